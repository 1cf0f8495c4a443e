"""The rows that a sweep still lacks, cut into tasks for the workers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from hdg_exact.experiments.parcels import Parcel
from hdg_exact.experiments.rows import Key, Row
from hdg_exact.experiments.sweep import Setting, Sweep, heuristics, is_exact, setting_of

AGENTS_IN_A_BATCH = 2_000  # a tenth of a second or so
AGENTS_IN_AN_OWN_BATCH = 50  # the user's functions may be slow, and an error loses the batch


@dataclass(frozen=True)
class Batch:
    """Games of one setting: each seed with the heuristics, or the exact methods, that it lacks."""

    setting: Setting
    jobs: tuple[tuple[int, tuple[str, ...]], ...]
    time_limit: float
    stability: str | None = None
    functions: Parcel = field(default_factory=lambda: Parcel({}))


def keys(sweep: Sweep, methods: Sequence[str]) -> Iterator[Key]:
    for family, sizes, method in sweep.cells():
        if method in methods:
            setting = setting_of(sweep, family, sizes)
            yield from ((setting, seed, method) for seed in sweep.seeds(family, sizes, method))


def count(sweep: Sweep, methods: Sequence[str], rows: Mapping[Key, Row]) -> tuple[int, int]:
    present = [key in rows for key in keys(sweep, methods)]
    return sum(present), len(present)


def heuristic_batches(sweep: Sweep, rows: Mapping[Key, Row], functions: Parcel) -> Iterator[Batch]:
    """In rounds over all sizes, which keeps the pace even and so the time remaining true."""
    agents = AGENTS_IN_AN_OWN_BATCH if sweep.functions else AGENTS_IN_A_BATCH
    step = max(1, agents * len(sweep.sizes) // sum(map(sum, sweep.sizes)))
    for first in range(0, sweep.games, step):
        for sizes in sweep.sizes:
            for family in sweep.families:
                setting = setting_of(sweep, family, sizes)
                jobs: dict[int, tuple[str, ...]] = {}
                for method in heuristics(sweep):
                    for seed in sweep.seeds(family, sizes, method)[first : first + step]:
                        if (setting, seed, method) not in rows:
                            jobs[seed] = (*jobs.get(seed, ()), method)
                if jobs:
                    yield Batch(
                        setting, tuple(jobs.items()), sweep.time_limit, sweep.stability, functions
                    )


def exact_methods(sweep: Sweep) -> list[str]:
    return [method for method in sweep.methods if is_exact(method)]


def exact_batches(sweep: Sweep, rows: Mapping[Key, Row], functions: Parcel) -> Iterator[Batch]:
    missing = [key for key in keys(sweep, exact_methods(sweep)) if key not in rows]
    for setting, seed, method in sorted(missing, key=lambda key: key[1]):
        yield Batch(setting, ((seed, (method,)),), sweep.time_limit, sweep.stability, functions)
