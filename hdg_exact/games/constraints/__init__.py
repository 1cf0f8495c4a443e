"""The rules for groups beyond their sizes: what each means, and when they cannot be met."""
