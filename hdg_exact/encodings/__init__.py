"""From a question to a solver-neutral model, and from its solution back to a partition."""
