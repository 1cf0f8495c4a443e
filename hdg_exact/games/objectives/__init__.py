"""What a partition is worth, in exact numbers."""
