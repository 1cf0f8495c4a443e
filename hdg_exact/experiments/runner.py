"""Runs a sweep into a folder, resuming from the rows that are already there."""

import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from hdg_exact.errors import InputError, place, require_known
from hdg_exact.experiments import plan
from hdg_exact.experiments import rows as table
from hdg_exact.experiments.folder import ROWS, SUMMARY, SWEEP, is_read_from, owning, write_sweep
from hdg_exact.experiments.parcels import Parcel
from hdg_exact.experiments.provenance import Provenance
from hdg_exact.experiments.rows import Key, Row
from hdg_exact.experiments.summary import Estimate, format_summary, summarise
from hdg_exact.experiments.sweep import Sweep, heuristics, setting_of
from hdg_exact.formats.files import PathLike, write_text
from hdg_exact.games.wording.reprs import short_repr
from hdg_exact.generators.families import FAMILIES
from hdg_exact.methods.compiler import compile_before_timing
from hdg_exact.processes.executor import Executor, either_count

FigureFormat = Literal["png", "pdf", "svg"]
FIGURE_FORMATS: tuple[FigureFormat, ...] = get_args(FigureFormat)

Progress = Callable[[str, int, int], None]


@dataclass(frozen=True)
class Experiment:
    """A finished sweep.

    Attributes:
        sweep: What was run.
        estimates: Its summary, with one `Estimate` for each family, size, method and measure.
        rows: The number of rows, each for one game and one method.
        new_rows: How many of them this run made.
        undecided: How many have no answer.
        errors: How many of those are due to a failure.
        files: What was written.

    Examples:
        >>> from hdg_exact.experiments import Sweep, run_experiment
        >>> sweep = Sweep("2+2", families="usp", methods="balanced", games=5)
        >>> [path.name for path in run_experiment(sweep, "results", workers=1, figures=[]).files]
        ['rows.csv', 'summary.csv', 'summary.toml']
    """

    sweep: Sweep
    estimates: tuple[Estimate, ...]
    rows: int
    new_rows: int
    undecided: int
    errors: int
    files: tuple[Path, ...]

    __repr__ = short_repr


def run_experiment(
    sweep: Sweep,
    folder: PathLike,
    *,
    workers: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    figures: Sequence[FigureFormat] = FIGURE_FORMATS,
    progress: Progress | None = None,
    redo_changed: bool = False,
) -> Experiment:
    """Add the sweep's missing rows to a folder's rows.csv, then write its summary and figures.

    Rows that failed, or were undecided under a shorter time limit, are run again.

    Args:
        sweep: The games and the methods.
        folder: Where to write. Name the same one again to resume or extend the sweep.
        workers, threads: How many local processes to use; by default one a core.
        scheduler: The address of a Dask cluster to use instead.
        figures: The formats to draw; none for no figures.
        progress: Called with "heuristics" or "exact", the rows done and the rows in all.
        redo_changed: Drop the rows that another version of one of your functions made.

    Returns:
        An `Experiment`, with the summary and the files.

    Raises:
        InputError: The folder cannot be written or is in use, its rows cannot be read or come
            from another version of a function, or a file that no experiment wrote would be
            replaced. Or one of your functions failed; the message has its line.

    Examples:
        >>> from hdg_exact.experiments import Sweep, run_experiment
        >>> sweep = Sweep("2+2", families="usp", methods="balanced", games=5)
        >>> run_experiment(sweep, "results", workers=1, figures=[]).new_rows
        5
        >>> run_experiment(sweep, "results", workers=1, figures=[]).new_rows
        0
    """
    from hdg_exact.experiments.batches import run_batch

    _check(sweep, figures)
    folder = Path(folder)
    path, new_rows = folder / ROWS, 0
    workers, provenance = either_count(workers, threads), Provenance(sweep)
    functions = Parcel({name: own.function for name, own in sweep.functions.items()})
    if scheduler is not None:
        pickle.dumps(functions)  # Dask would bury the refusal under an error of its own
    is_input = is_read_from(folder, sweep)
    outputs = _figure_files(figures) + ([] if is_input else [SWEEP])
    with Executor(workers, scheduler) as executor, owning(folder, outputs):
        rows = table.read_rows(path)
        with place(path):
            rows = provenance.current(rows, redo_changed)
        _resume(sweep, rows, path)
        if not is_input:
            write_sweep(folder, sweep)
        for stage, methods, batches in (
            ("heuristics", heuristics(sweep), plan.heuristic_batches(sweep, rows, functions)),
            ("exact", plan.exact_methods(sweep), plan.exact_batches(sweep, rows, functions)),
        ):
            done, total = plan.count(sweep, methods, rows)
            if stage == "exact" and done < total and scheduler is None:
                compile_before_timing(workers)
            if progress and total:
                progress(stage, done, total)
            for _, made in executor.map(run_batch, batches):
                finished = provenance.stamped(made)
                table.append_rows(path, finished)
                rows.update((row.key, row) for row in finished)
                done, new_rows = done + len(finished), new_rows + len(finished)
                if progress:
                    progress(stage, done, total)
        estimates = summarise(sweep, rows)
        write_text(folder / SUMMARY, format_summary(estimates))
        files = [path, folder / SUMMARY, folder / SWEEP]
        if figures:
            from hdg_exact.experiments.figures import save_figures

            files += save_figures(sweep, estimates, folder, figures)
    own = [rows[key] for key in plan.keys(sweep, sweep.methods)]
    undecided = sum(not row.is_decided for row in own)
    errors = sum(row.status == "error" for row in own)
    return Experiment(sweep, tuple(estimates), len(own), new_rows, undecided, errors, tuple(files))


def _check(sweep: Sweep, figures: Sequence[str]) -> None:
    """Refuse now what would otherwise fail hours into the run."""
    from hdg_exact.generators.draws import require_room, skeleton

    if not isinstance(sweep, Sweep):
        raise InputError("expected a Sweep; read a preset or a file with load_sweep() first")
    require_known("figure format", FIGURE_FORMATS, *figures)
    for sizes in sweep.sizes:
        for family in (family for family in sweep.families if family in FAMILIES):
            require_room(family, skeleton(setting_of(sweep, family, sizes).model, sizes))


def _figure_files(formats: Sequence[str]) -> list[str]:
    if not formats:
        return []
    from hdg_exact.experiments.figures import NAMES

    return [f"{name}.{kind}" for name in NAMES for kind in formats]


def _resume(sweep: Sweep, rows: dict[Key, Row], path: Path) -> None:
    """Writing the file afresh also drops a line that a kill cut short, and updates its version."""
    for key in plan.keys(sweep, sweep.methods):
        if key in rows and _deserves_another_try(rows[key], sweep.time_limit):
            del rows[key]
    table.write_rows(path, rows.values())


def _deserves_another_try(row: Row, time_limit: float) -> bool:
    had_less_time = row.time_limit is not None and row.time_limit < time_limit
    return row.status == "error" or (had_less_time and not row.is_decided)
