"""Time a series in this process, and watch the memory of it and its workers."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import psutil

from benchmarks.suites import FAMILIES, ONE_THREAD, Series, run
from hdg_exact.generators import generate


@dataclass(frozen=True)
class Row:
    """`gap` is |bound − value| over the larger. A skipped game has no `seconds`."""

    suite: str
    method: str
    family: str
    task: str
    agents: int
    seed: int
    limit: float
    status: str = "skipped"
    decided: bool = False
    seconds: float | None = None
    megabytes: float | None = None
    gap: float | None = None
    value: str | None = None


def measure(series: Series, first_seed: int) -> Iterator[Row]:
    """Imports and the start of a worker are left out, by solving other small games first."""
    plain = series.task.rpartition(":")[2]
    if series.method not in ("xp", "balanced"):
        run(series.method, generate("upsp", (6, 6)), plain, 60)
    if series.method in ("auto", ONE_THREAD):
        for family in ("approval", "symsp"):
            run("auto", generate(family, (12, 12), seed=first_seed + 1000), plain, 60)
    has_given_up = False
    for agents in series.sizes:
        for seed in range(first_seed, first_seed + series.games):
            key = (
                series.suite,
                series.method,
                series.family,
                series.task,
                agents,
                seed,
                series.limit,
            )
            if has_given_up:
                yield Row(*key)
                continue
            game = FAMILIES[series.family](agents, seed)
            with _peak_memory() as peak:
                result = run(series.method, game, series.task, series.limit)
            has_given_up = series.gives_up and not result.is_complete
            gap = None
            if result.bound is not None and result.value is not None:
                low, high = sorted((result.value, result.bound))
                gap = float(1 - low / high) if high else 0.0
            value = None if result.bound is None or result.value is None else str(result.value)
            figures = result.seconds, peak[0] / 2**20, gap, value
            yield Row(*key, result.status, result.is_complete, *figures)


@contextmanager
def _peak_memory() -> Iterator[list[int]]:
    """The most resident memory of all processes together, sampled ten times a second."""
    peak, done, own = [0], threading.Event(), psutil.Process()

    def sample() -> None:
        with suppress(psutil.Error):
            family = own, *own.children(recursive=True)
            peak[0] = max(peak[0], sum(process.memory_info().rss for process in family))

    def watch() -> None:
        while not done.wait(0.1):
            sample()

    gc.collect()
    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peak
    finally:
        done.set()
        watcher.join()
        sample()
