"""`hdg-exact search`."""

from typing import Any

import click

from hdg_exact.algorithms.convergence import STARTS
from hdg_exact.cli import options, searching
from hdg_exact.clock import now
from hdg_exact.errors import InputError, place
from hdg_exact.games.values import MODELS, ModelName
from hdg_exact.search import CaseResult, GameClass, find_counterexample
from hdg_exact.search.case import DomainName
from hdg_exact.search.running import REFINEMENTS
from hdg_exact.search.text import describe_case, describe_search

QUIET_SECONDS = 3


@options.command(
    "search", short_help="Find a game without a stable partition, or prove none exists."
)
@click.argument("model", type=click.Choice(MODELS))
@click.option("--sizes", metavar="A+B+...", help="The agents in each class, such as 3+3+2.")
@options.number("--agents", "All class sizes that total N.")
@options.number("--up-to", "All that total at most N, smallest first.")
@options.number("--classes", "At most N classes.  [default: any]")
@searching.domain
@options.number("--types", "At most N types: agents who share a class and a preference.")
@options.stability
@options.min_size
@options.max_size
@click.option(
    "--cycle-from",
    type=click.Choice(STARTS),
    help="Look instead for a game whose dynamics can cycle from this start.",
)
@click.option(
    "--stuck-from",
    type=click.Choice(STARTS),
    help="Or for one whose dynamics cannot reach a stable partition from it (any: from some).",
)
@searching.output
@click.option(
    "--no-minimize", is_flag=True, help="Keep a found game as it is, with all its agents."
)
@searching.proofs
@click.option("--checkpoint", metavar="FILE", help="Resume from this file, and keep it up to date.")
@options.seconds("--time-limit", "For this run.")
@click.option(
    "--refine",
    type=click.Choice(REFINEMENTS),
    default="auto",
    show_default=True,
    help="Forbid each stable partition alone, or with all its reseatings.",
)
@options.threads("workers", "all")
@options.scheduler
@options.as_json
def command(
    model: ModelName,
    sizes: str | None,
    agents: int | None,
    up_to: int | None,
    classes: int | None,
    domain: DomainName,
    types: int | None,
    output: str | None,
    no_minimize: bool,
    **settings: Any,
) -> None:
    """Find a game of a class that has no stable partition, or prove that there is none.

    Give one of --sizes, --agents and --up-to. A found game is minimised and confirmed by solve;
    a "none" comes with a checked proof.

    \b
    Examples:
      hdg-exact search hdg --up-to 4 --stability core -o empty-core.json
      hdg-exact search k-tuple --sizes 1+1+1 --stability individual
      hdg-exact search hdg --up-to 9 --stability exchange --min-size 3 --max-size 3
      hdg-exact search hdg --up-to 5 --stability individual --cycle-from any
      hdg-exact search anonymous --up-to 7 --stability individual --proofs proofs
      hdg-exact search k-hdg --classes 3 --up-to 10 --stability individual \\
          --checkpoint three.json --time-limit 3600
    """
    if [sizes, agents, up_to].count(None) != 2:
        raise InputError("give exactly one of --sizes, --agents and --up-to")
    with place("--sizes"):
        split = None if sizes is None else options.class_sizes(sizes)
    games = GameClass(
        model, sizes=split, agents=agents, up_to=up_to, classes=classes, domain=domain, types=types
    )
    searching.require_usable(output, settings["checkpoint"], "checkpoint")
    started = now()

    def show(case: CaseResult) -> None:
        if now() - started > QUIET_SECONDS:
            click.echo(describe_case(case), err=True)

    resume = settings["checkpoint"] and "Run the same command again to resume."
    try:
        result = find_counterexample(games, minimize=not no_minimize, progress=show, **settings)
    except KeyboardInterrupt:
        if resume:
            click.echo(resume, err=True)
        raise
    fields = {"games": vars(result.games), "format": "hdg-search-result/1"}
    code = searching.answer(result, fields, describe_search(result), output)
    if result.status == "unknown" and resume:
        click.echo(resume, err=True)
    click.get_current_context().exit(code)
