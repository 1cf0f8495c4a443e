"""Starts, talks to, times out and kills every child process. It knows nothing about games.

`pool` runs jobs in workers, and `executor` maps a function over tasks, here or on a Dask cluster.
"""
