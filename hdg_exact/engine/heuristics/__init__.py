"""Ways to a good partition early. None of them proves anything."""
