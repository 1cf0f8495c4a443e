"""Rosters: a game as a table with one person a row."""
