"""The polynomial and XP algorithms, and better-response dynamics."""
