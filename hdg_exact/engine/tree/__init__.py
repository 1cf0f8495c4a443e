"""Nodes, and the walk over them."""
