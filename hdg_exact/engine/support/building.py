"""Compile many kernels at once. Each is saved as soon as it is done, so a stop loses little."""

import os
from collections.abc import Callable, Iterable, Sequence
from random import Random
from typing import Any

from hdg_exact.engine.support.compiling import Kernel
from hdg_exact.processes.executor import Executor


def needed_by(*entries: Any) -> list[Kernel]:
    """These kernels, and all that they call."""
    return list(dict.fromkeys(kernel for entry in entries for kernel in entry.needs))


def are_compiled(kernels: Iterable[Kernel]) -> bool:
    return all(kernel.load() for kernel in kernels)


def build(
    kernels: Sequence[Kernel],
    processes: int = 1,
    others: Sequence[Callable[[], None]] = (),
    progress: Callable[[str], None] | None = None,
) -> None:
    """Make the kernels ready in this process. The `others` compile something else when called."""
    missing = [kernel for kernel in kernels if not kernel.load()]
    # Processes that start together, as on a cluster, then find each other's work on the disk.
    Random(os.getpid()).shuffle(missing)
    if processes > 1:
        missing.sort(key=lambda kernel: kernel.size, reverse=True)
    is_shared = len(missing) > 1 and all(kernel.is_saved for kernel in missing)
    jobs = [*others, *(kernel.compile for kernel in missing)]
    with Executor(min(processes, len(jobs)) if is_shared else 1) as executor:
        for done, _ in enumerate(executor.map(_run, jobs), 1):
            if progress:
                progress(f", {done} of {len(jobs)} parts")
    for kernel in kernels:
        kernel.compile()  # from the disk, unless it could not be saved


def _run(job: Callable[[], None]) -> None:
    job()
