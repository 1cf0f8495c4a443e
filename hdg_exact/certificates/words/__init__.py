"""A proof of "none" in words: an outline, its tree for the checker, its facts, their sentences."""
