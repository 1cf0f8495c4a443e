"""Games and numbers as text, for messages and a `repr`."""
