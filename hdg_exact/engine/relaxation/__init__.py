"""The Lagrangian bound of a node. `encodings/lagrangian.md` gives the argument."""
