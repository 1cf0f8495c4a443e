"""Search over shapes, on dense integer arrays: the fast path for games with few classes."""
