"""Numba, with its machine code kept on disk where that is possible."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

from numba import njit

_P = ParamSpec("_P")
_R = TypeVar("_R")


def kernel(function: Callable[_P, _R]) -> Callable[_P, _R]:
    compiled: Callable[_P, _R]
    try:
        compiled = njit(cache=True, nogil=True)(function)
    except RuntimeError:  # no folder is writable
        compiled = njit(nogil=True)(function)
    return compiled
