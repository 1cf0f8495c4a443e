"""Random strict orders of an axis, as ranks: one row an agent, 0 for her worst value.

All randomness is raw bytes from `random.Random`, so a seed outlives changes to NumPy's samplers.
"""

from random import Random

import numpy as np
from numpy.typing import NDArray

Ranks = NDArray[np.int32]


def uniform_single_peaked(agents: int, values: int, rng: Random) -> Ranks:
    """Walsh: all single-peaked orders are equally likely, one for each run of coin tosses."""
    steps_left = _heads_so_far(agents, values, rng)
    return _spread(steps_left[:, -1:], steps_left)


def uniform_peak(agents: int, values: int, rng: Random) -> Ranks:
    """Conitzer: a uniform peak, then a coin for the next value while both sides have one."""
    peaks = np.array([rng.randrange(values) for _ in range(agents)], np.int32).reshape(-1, 1)
    on_the_right = values - 1 - peaks
    fewest = np.arange(values, dtype=np.int32) - on_the_right
    return _spread(peaks, np.minimum(np.maximum(_heads_so_far(agents, values, rng), fewest), peaks))


def impartial(agents: int, values: int, rng: Random) -> Ranks:
    """All orders are equally likely."""
    keys = np.frombuffer(_random_bytes(8 * agents * values, rng), "<u8").reshape(agents, values)
    return np.argsort(keys, axis=1, kind="stable").astype(np.int32)


def _heads_so_far(agents: int, values: int, rng: Random) -> Ranks:
    """Column k counts the heads in an agent's first k tosses."""
    packed = np.frombuffer(_random_bytes((agents * values + 7) // 8, rng), np.uint8)
    tosses = np.unpackbits(packed, count=agents * values).reshape(agents, values)
    tosses[:, 0] = 0
    return np.cumsum(tosses, axis=1, dtype=np.int32)


def _spread(peaks: Ranks, steps_left: Ranks) -> Ranks:
    """The orders in which `steps_left[agent, k]` of the k values after the peak lie left of it."""
    agents, values = steps_left.shape
    steps = np.arange(values, dtype=np.int32)
    goes_right = np.ones(steps_left.shape, np.bool_)
    goes_right[:, 1:] = steps_left[:, 1:] == steps_left[:, :-1]
    row_starts = np.arange(0, agents * values, values, dtype=np.int32).reshape(-1, 1)
    ranks = np.empty(agents * values, np.int32)
    ranks[row_starts + peaks - steps_left + goes_right * steps] = steps[::-1]
    return ranks.reshape(agents, values)


def _random_bytes(count: int, rng: Random) -> bytes:
    piece = 2**24  # one call holds only so many bits
    return b"".join(rng.randbytes(min(piece, count - done)) for done in range(0, count, piece))
