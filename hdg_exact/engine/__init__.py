"""A game with few classes as dense integer arrays, and the routines that methods share."""
