"""What the engine can tell a named solver. `encodings/presolve.md` gives the argument."""
