"""The choice of method, its limits, and the exact check on whatever it returns."""
