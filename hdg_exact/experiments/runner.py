"""Runs a sweep into a folder, resuming from the rows that are already there."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from hdg_exact.errors import InputError, require_known
from hdg_exact.experiments import plan
from hdg_exact.experiments import rows as table
from hdg_exact.experiments.rows import Key, Row
from hdg_exact.experiments.summary import Estimate, format_summary, summarise
from hdg_exact.experiments.sweep import HEURISTICS, Sweep, setting_of
from hdg_exact.experiments.sweep_file import format_sweep
from hdg_exact.formats.files import PathLike, write_text
from hdg_exact.games.reprs import short_repr
from hdg_exact.processes.executor import Executor

FIGURE_FORMATS = ("png", "pdf", "svg")

Progress = Callable[[str, int, int], None]


@dataclass(frozen=True)
class Experiment:
    """A finished sweep. Of its `rows`, this run made `new_rows`; `errors` are among `undecided`."""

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
    scheduler: str | None = None,
    figures: Sequence[str] = FIGURE_FORMATS,
    progress: Progress | None = None,
) -> Experiment:
    """Add the sweep's missing rows to `folder`/rows.csv, then write its summary and figures there.

    It uses `workers` local processes, by default one a core, or the Dask cluster at `scheduler`.
    `progress` is called with "heuristics" or "exact", the rows done and the rows in all.
    Rows that failed, or were undecided under a shorter time limit, are run again.
    """
    from hdg_exact.experiments.batches import run_batch

    _check(sweep, figures)
    folder = Path(folder)
    path, new_rows = folder / "rows.csv", 0
    with Executor(workers, scheduler) as executor, table.owning(folder):
        rows = _resumed(sweep, path)
        write_text(folder / "summary.toml", format_sweep(sweep))
        for stage, methods, batches in (
            ("heuristics", HEURISTICS, plan.heuristic_batches(sweep, rows)),
            ("exact", plan.exact_methods(sweep), plan.exact_batches(sweep, rows)),
        ):
            done, total = plan.count(sweep, methods, rows)
            if progress and total:
                progress(stage, done, total)
            for _, finished in executor.map(run_batch, batches):
                table.append_rows(path, finished)
                rows.update((row.key, row) for row in finished)
                done, new_rows = done + len(finished), new_rows + len(finished)
                if progress:
                    progress(stage, done, total)
        estimates = summarise(sweep, rows)
        write_text(folder / "summary.csv", format_summary(estimates))
        files = [path, folder / "summary.csv", folder / "summary.toml"]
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
        for family in sweep.families:
            require_room(family, skeleton(setting_of(sweep, family, sizes).model, sizes))


def _resumed(sweep: Sweep, path: Path) -> dict[Key, Row]:
    """Writing the file afresh also drops a line that a kill cut short, and updates its version."""
    rows = table.read_rows(path)
    for key in plan.keys(sweep, sweep.methods):
        if key in rows and _deserves_another_try(rows[key], sweep.time_limit):
            del rows[key]
    table.write_rows(path, rows.values())
    return rows


def _deserves_another_try(row: Row, time_limit: float) -> bool:
    had_less_time = row.time_limit is not None and row.time_limit < time_limit
    return row.status == "error" or (had_less_time and not row.is_decided)
