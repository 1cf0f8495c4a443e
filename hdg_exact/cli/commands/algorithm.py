"""`hdg-exact algorithm`."""

from typing import Any

import click

from hdg_exact.algorithms import ALGORITHMS, Run, run_algorithm, run_dynamics
from hdg_exact.algorithms.catalogue import Algorithm
from hdg_exact.algorithms.dynamics import STARTS
from hdg_exact.cli import group_tables, options
from hdg_exact.cli.output import ANSWERED, STOPPED, for_each_file, reply
from hdg_exact.cli.reading import Reader, read_start, reads_games
from hdg_exact.cli.saved import given
from hdg_exact.errors import InputError, place
from hdg_exact.formats.result_json import to_reply
from hdg_exact.games.rules import Rules
from hdg_exact.reports.text import describe_deviation, describe_groups, describe_result

_STABILITY = {"balanced": "individual", "bei": "individual", "xp": "nash", "one-size": "nash"}


@options.command("algorithm", short_help="Run one of the paper's algorithms, or the dynamics.")
@click.argument("name", type=click.Choice(ALGORITHMS), metavar="NAME")
@options.games
@click.option(
    "--stability",
    metavar="NOTION",
    help="The dynamics follow individual (the default) or nash deviations.",
)
@click.option(
    "--start",
    default="random",
    show_default=True,
    metavar="PARTITION",
    help=f"Where the dynamics start: {', '.join(STARTS)}, or a partition file.",
)
@options.number(
    "--max-steps",
    "Stop the dynamics after N steps.  [default: 100 an agent, at least 10,000]",
    least=0,
)
@click.option("--trace", is_flag=True, help="Show every step of the dynamics.")
@options.seed
@options.time_limit
@group_tables.options
@reads_games
def command(
    name: Algorithm,
    games: tuple[str, ...],
    stability: str | None,
    start: str,
    time_limit: float | None,
    read: Reader,
    **steering: Any,
) -> None:
    """Run the algorithm NAME on each GAME. None of them calls a SAT or ILP solver.

    \b
      balanced  Algorithm 1: an individually stable partition of any two-class game
      bei       the same for single-peaked games; a reconstruction of BEI19
      dynamics  random better responses until nobody would move; any game
      xp        whether a Nash-stable partition exists; fast when one class holds nearly all
      one-size  the same for anonymous games in which each agent approves one size

    \b
    Examples:
      hdg-exact algorithm balanced game.json
      hdg-exact algorithm dynamics game.json --start singletons --seed 3 --trace
      hdg-exact algorithm xp game.json --time-limit 60 --json
    """
    if name != "dynamics":
        _refuse_options_of_dynamics(name, stability)

    def answer(path: str) -> int:
        game, run = read(path), None
        if name == "dynamics":
            first = read_start(game, start, STARTS)
            notion = stability or "individual"
            run = run_dynamics(game, notion, start=first, time_limit=time_limit, **steering)
            result = run.result
        else:
            with place(path):
                result = run_algorithm(game, name, time_limit=time_limit)
        reply(
            to_reply(result, path) | (_fields(run) if run else {}),
            lambda: "\n".join([*(_story(run) if run else []), describe_result(result)]),
        )
        return ANSWERED if result.is_complete else STOPPED

    for_each_file(games, answer)


def _refuse_options_of_dynamics(name: str, stability: str | None) -> None:
    for option in given(dict.fromkeys(("start", "max_steps", "trace"))):
        raise InputError(f"--{option.replace('_', '-')} applies only to dynamics, not {name}")
    if stability and Rules.of(stability).notion.name != _STABILITY[name]:
        raise InputError(f'{name} answers only for "{_STABILITY[name]}" stability')


def _fields(run: Run) -> dict[str, object]:
    fields: dict[str, object] = {"steps": run.steps, "converged": run.converged}
    if not run.converged:
        fields["end"] = run.end
    if run.trace is not None:
        fields |= {"start": run.start, "trace": [vars(step) for step in run.trace]}
    return fields


def _story(run: Run) -> list[str]:
    if run.trace is None:
        return []
    game = run.result.game
    lines = ["Start:", *describe_groups(game, run.start), ""]
    lines += [f"Step {k}: {describe_deviation(game, step)}" for k, step in enumerate(run.trace, 1)]
    if not run.converged:
        lines += ["", "Stopped at:", *describe_groups(game, run.end)]
    return [*lines, ""] if lines[-1] else lines
