"""The command line of `scripts/benchmark`."""

import json
from dataclasses import asdict
from pathlib import Path

import click

from benchmarks import plots, tables
from benchmarks.ablation import ABLATIONS
from benchmarks.measuring import Row, measure
from benchmarks.suites import FAMILIES, SUITES
from benchmarks.tools import TOOLS
from hdg_exact.processes.worker import kill_all


@click.command()
@click.argument("suites", nargs=-1, type=click.Choice([*SUITES, *TOOLS]))
@click.option("--family", "families", multiple=True, type=click.Choice(list(FAMILIES)))
@click.option("--seed", default=1, show_default=True, help="Of each series' first game.")
@click.option("-o", "--output", default="benchmark", show_default=True, type=Path, metavar="FOLDER")
@click.option(
    "--ablation",
    type=click.Choice(list(ABLATIONS)),
    help="Instead, print what each of these is worth, by switching it off.",
)
@click.option(
    "--only", multiple=True, metavar="NAME", help="With --ablation: a technique, or a row's number."
)
def main(
    suites: tuple[str, ...],
    families: tuple[str, ...],
    seed: int,
    output: Path,
    ablation: str | None,
    only: tuple[str, ...],
) -> None:
    """Run these suites, or all, and write rows.jsonl, tables.md, cactus.png and growth.png."""
    if only and not ablation:
        raise click.UsageError("--only goes with --ablation")
    if ablation:
        if suites or families:
            raise click.UsageError("--ablation has games of its own")
        for line in ABLATIONS[ablation](seed, only):
            click.echo(line)
        return
    output.mkdir(parents=True, exist_ok=True)
    rows: list[Row] = []
    names = suites or [*SUITES, *([] if families else TOOLS)]
    if families and (tools := [name for name in names if name in TOOLS]):
        raise click.UsageError(f"{tools[0]} has games of its own")
    plan = [s for name in names if name in SUITES for s in SUITES[name]()]
    plan = [series for series in plan if series.family in (families or FAMILIES)]
    with (output / "rows.jsonl").open("w") as file:
        for number, series in enumerate(plan, start=1):
            click.echo(
                f"{number}/{len(plan)} {series.method} {series.family} {series.task}", err=True
            )
            for row in measure(series, seed):
                rows.append(row)
                print(json.dumps(asdict(row)), file=file, flush=True)
            kill_all()  # idle workers would count against the next series' memory
    sections = [tables.report(rows)]
    for name in (name for name in names if name in TOOLS):
        click.echo(name, err=True)
        sections.append(tables.section(name, TOOLS[name](seed)))
    report = "\n".join(filter(None, sections))
    (output / "tables.md").write_text(report, encoding="utf-8")
    if growth := [row for row in rows if row.suite == "growth"]:
        plots.draw(growth, output)
    click.echo(report)
    if wrong := tables.disagreements(rows):
        raise click.ClickException(f"methods disagree on {wrong}")


main(prog_name="scripts/benchmark")
