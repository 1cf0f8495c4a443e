"""The ways to answer a question, one a file. Each loads NumPy or a solver only when it runs."""
