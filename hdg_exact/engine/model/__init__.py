"""A question as arrays of integers."""
