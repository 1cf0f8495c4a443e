"""The rows that a sweep still lacks, cut into tasks for the workers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from hdg_exact.experiments.rows import Key, Row
from hdg_exact.experiments.sizes import Sizes
from hdg_exact.experiments.sweep import EXACT, HEURISTICS, Sweep

AGENTS_IN_A_BATCH = 2_000  # a tenth of a second or so


@dataclass(frozen=True)
class Batch:
    """Games of one family and size: each seed with the methods that it still lacks."""

    family: str
    sizes: Sizes
    jobs: tuple[tuple[int, tuple[str, ...]], ...]
    time_limit: float


def keys(sweep: Sweep, methods: Sequence[str]) -> Iterator[Key]:
    for family, sizes, method in sweep.cells():
        if method in methods:
            yield from ((family, *sizes, s, method) for s in sweep.seeds(family, sizes, method))


def count(sweep: Sweep, methods: Sequence[str], rows: Mapping[Key, Row]) -> tuple[int, int]:
    present = [key in rows for key in keys(sweep, methods)]
    return sum(present), len(present)


def heuristic_batches(sweep: Sweep, rows: Mapping[Key, Row]) -> Iterator[Batch]:
    """In rounds over all sizes, which keeps the pace even and so the time remaining true."""
    step = max(1, AGENTS_IN_A_BATCH * len(sweep.sizes) // sum(map(sum, sweep.sizes)))
    for first in range(0, sweep.games, step):
        for sizes in sweep.sizes:
            for family in sweep.families:
                jobs: dict[int, tuple[str, ...]] = {}
                for method in HEURISTICS:
                    for seed in sweep.seeds(family, sizes, method)[first : first + step]:
                        if (family, *sizes, seed, method) not in rows:
                            jobs[seed] = (*jobs.get(seed, ()), method)
                if jobs:
                    yield Batch(family, sizes, tuple(jobs.items()), sweep.time_limit)


def exact_batches(sweep: Sweep, rows: Mapping[Key, Row]) -> Iterator[Batch]:
    missing = [key for key in keys(sweep, EXACT) if key not in rows]
    for family, red, blue, seed, method in sorted(missing, key=lambda key: key[3]):
        yield Batch(family, (red, blue), ((seed, (method,)),), sweep.time_limit)
