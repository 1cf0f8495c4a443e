"""The exact checker: who could move, swap or block, and what stands in their way."""
