"""A model as an object of a solver library, which its user may add to. One module a library."""
