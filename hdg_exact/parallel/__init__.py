"""Runs independent tasks on local processes or on a Dask cluster."""

from hdg_exact.parallel.executor import Executor

__all__ = ["Executor"]
