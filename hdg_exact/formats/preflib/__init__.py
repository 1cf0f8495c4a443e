"""PrefLib files whose alternatives are shares, mixes or sizes."""
