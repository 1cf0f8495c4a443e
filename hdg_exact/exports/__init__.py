"""Models written out for other solvers."""
