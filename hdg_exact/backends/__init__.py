"""One module for each solver: it takes a model and returns a status, knowing nothing of games."""
