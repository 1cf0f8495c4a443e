"""The best partition when every agent has a peak. `encodings/peaks.md` gives the argument."""
