"""The ways to split a node. Each lists branches, which `tree/branches.py` then takes."""
