"""`hdg-exact experiment`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from pathlib import Path
from typing import Any

import click

from hdg_exact.cli import options
from hdg_exact.cli.output import ANSWERED, SOLVER_FAILED, STOPPED, reply
from hdg_exact.clock import now
from hdg_exact.errors import InputError, printable

SECONDS_BETWEEN_LOG_LINES = 30


@options.command("experiment", short_help="Compare heuristics and optima on random games.")
@click.argument("source", required=False, metavar="[PRESET|FILE.toml]")
@click.option(
    "--sizes",
    metavar="LIST",
    help='Such as "10+20", "4+4+4", "2..50" (two equal classes), "2..9 in 3 classes", '
    '"0..25 of 50" or "12..48 by 12 at 1:1, 1:2" (totals by class ratios).',
)
@click.option(
    "--families", metavar="LIST", help="Of usp, upsp, symsp, impartial, approval, and FILE.py:NAME."
)
@click.option(
    "--methods",
    metavar="LIST",
    help="Of balanced, bei, dynamics, any NOTION (is there a stable partition?), best-NOTION, "
    "worst-NOTION, and FILE.py:NAME.  "
    "[default: the first three, best-individual, best-any and nash]",
)
@click.option(
    "--maximize",
    metavar="OBJECTIVE",
    help="As for solve, or FILE.py:NAME.  [default: welfare]",
)
@click.option(
    "--stability",
    metavar="NOTION",
    help="What the partitions of your own methods must meet.  [default: individual]",
)
@options.model
@options.min_size
@options.max_size
@click.option("--games", type=int, metavar="N", help="For each family and size.")
@click.option(
    "--exact-games",
    type=int,
    metavar="N",
    help="How many of them are solved exactly.  [default: 10; all --games if no heuristic runs]",
)
@click.option("--exact-sizes", metavar="LIST", help="The sizes at which they are.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="For each exact solve.")
@click.option("--seed", type=int, metavar="N", help="Another seed gives other games.")
@click.option("-o", "--output", metavar="FOLDER", help="[default: results/<preset or file>]")
@click.option(
    "--figures",
    default="png,pdf,svg",
    show_default=True,
    metavar="LIST",
    help='The formats to draw, or "none".',
)
@click.option(
    "--redo-changed", is_flag=True, help="Replace the rows of a function that you have changed."
)
@options.threads("workers", "all")
@options.scheduler
@options.as_json
def command(
    source: str | None,
    output: str | None,
    figures: str,
    redo_changed: bool,
    workers: int | None,
    scheduler: str | None,
    **settings: Any,
) -> None:
    """Run a sweep of random games, and write its rows, summary and figures to a folder.

    Options override the preset or the file. Repeat a command to resume it.

    \b
    Presets:
      quick          small games, in a minute or less
      equal-classes  the paper's first sweep: s + s agents for s = 2..50, 1,000 games each
      red-share      its second: 50 agents, of whom 0 to 25 are red

    \b
    Examples:
      hdg-exact experiment quick
      hdg-exact experiment equal-classes --exact-games 0
      hdg-exact experiment --sizes "5..20 by 5" --families impartial --methods nash
      hdg-exact experiment --sizes "2..4 in 3 classes" --methods core,best-exchange --max-size 3
      hdg-exact experiment --sizes "6..18 by 6 at 1:1, 1:2" --methods worst-nash,best-any
      hdg-exact experiment --sizes 2..8 --methods mine.py:greedy,best-individual
      hdg-exact experiment sweep.toml --scheduler tcp://127.0.0.1:8786
    """
    from hdg_exact.experiments import Sweep, load_sweep, run_experiment
    from hdg_exact.experiments.sweep import settings_of
    from hdg_exact.experiments.text import describe_experiment

    changes = {key: value for key, value in settings.items() if value is not None}
    if source is None and "sizes" not in changes:
        raise InputError('give a preset such as "quick", a TOML file, or --sizes')
    sweep = Sweep(**changes) if source is None else load_sweep(source, **changes)
    folder = output or str(Path("results", Path(source or "sweep").stem))
    kinds: list[Any] = (
        [] if figures == "none" else [kind.strip().lower() for kind in figures.split(",")]
    )
    try:
        with _progress() as show:
            done = run_experiment(
                sweep,
                folder,
                workers=workers,
                scheduler=scheduler,
                figures=kinds,
                progress=show,
                redo_changed=redo_changed,
            )
    except KeyboardInterrupt:
        click.echo(f"Finished rows are in {printable(folder)}; run again to resume.", err=True)
        raise
    # JSON has no infinity, so a bound that does not exist is null.
    estimates = [
        {k: None if v in (inf, -inf) else v for k, v in vars(e).items()} for e in done.estimates
    ]
    fields = vars(done) | {"sweep": settings_of(sweep), "estimates": estimates}
    reply({"format": "hdg-experiment/1", "folder": folder, **fields}, describe_experiment(done))
    code = SOLVER_FAILED if done.errors else STOPPED if done.undecided else ANSWERED
    click.get_current_context().exit(code)


@contextmanager
def _progress() -> Iterator[Callable[[str, int, int], None]]:
    """A bar for each stage on standard error; in a log, a line now and then instead."""
    from rich import progress
    from rich.console import Console

    console, remaining = Console(stderr=True), progress.TimeRemainingColumn()
    columns = ("{task.description}", progress.BarColumn(), progress.MofNCompleteColumn(), remaining)
    bars = progress.Progress(
        *columns,
        "left",
        console=console,
        speed_estimate_period=120,
        disable=not console.is_terminal,
    )
    stages: dict[str, progress.TaskID] = {}
    logged = now()

    def show(stage: str, done: int, total: int) -> None:
        nonlocal logged
        if stage not in stages:
            stages[stage] = bars.add_task(stage, total=total, completed=done)
        bars.update(stages[stage], completed=done)
        if bars.disable and now() - logged > SECONDS_BETWEEN_LOG_LINES:
            logged, left = now(), remaining.render(bars.tasks[-1]).plain
            click.echo(f"{stage}: {done:,} of {total:,} rows, {left} left", err=True)

    with bars:
        yield show
