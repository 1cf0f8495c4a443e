"""Games, preferences, partitions, stability and measures: exact, with no solver or I/O."""
