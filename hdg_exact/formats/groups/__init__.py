"""Tables that say who is in which group."""
