"""The rules by which stability prunes a node. `encodings/floors.md` gives their arguments."""
