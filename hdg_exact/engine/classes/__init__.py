"""Each class by itself, for small groups; see `encodings/class-profiles.md`."""
