"""`hdg-exact check`."""

import warnings
from dataclasses import asdict

import click

from hdg_exact.analysis import check_pareto
from hdg_exact.cli import options
from hdg_exact.cli.output import ANSWERED, CHECK_FAILED, STOPPED, for_each_file, print_json
from hdg_exact.cli.reading import Reader, reads_games
from hdg_exact.formats.loading import InputWarning, load_partition, load_saved_rules
from hdg_exact.games.measures import welfare
from hdg_exact.games.rules import Rules
from hdg_exact.games.stability import deviations, misfits
from hdg_exact.reports.analysis import describe_pareto
from hdg_exact.reports.text import describe_check


@click.command("check", short_help="Say whether a partition is stable, and who would move.")
@click.argument("game_path", metavar="GAME")
@click.argument("partition_path", metavar="PARTITION")
@options.stability
@options.min_size
@options.max_size
@click.option("--all", "every", is_flag=True, help="List every deviation, not each agent's best.")
@click.option("--pareto", is_flag=True, help="Also test Pareto optimality, which takes a search.")
@options.time_limit
@options.as_json
@reads_games
def command(
    game_path: str,
    partition_path: str,
    stability: str,
    min_size: int | None,
    max_size: int | None,
    every: bool,
    pareto: bool,
    time_limit: float | None,
    as_json: bool,
    read: Reader,
) -> None:
    """Say whether a partition is stable, and who would move where and why.

    PARTITION is a JSON list of lists of names, a saved reply of solve, or a file from solve -o.

    \b
    Examples:
      hdg-exact check game.json groups.json --stability individual
      hdg-exact check game.json groups.json --stability core --pareto
      hdg-exact check class.csv groups.csv --min-size 3 --max-size 5
    """

    def answer(path: str) -> int:
        game, rules = read(path), Rules.of(stability, min_size, max_size)
        partition = load_partition(game, partition_path)
        asked = {"stability": stability, "min_size": min_size, "max_size": max_size}
        for key, value in load_saved_rules(partition_path).items():
            if value != asked[key]:
                option = f"--{key.replace('_', '-')} {value}"
                warnings.warn(f"the partition was made with {option}", InputWarning, stacklevel=1)
        outside = misfits(partition, rules)
        limits = {"min_size": min_size, "max_size": max_size}
        found = (
            [] if outside else deviations(game, partition, stability, **limits, best_only=not every)
        )
        verdict = None
        if pareto and not outside:
            verdict = check_pareto(game, partition, **limits, time_limit=time_limit)
        if as_json:
            print_json(
                {
                    "game": path,
                    "stability": stability,
                    "stable": not (found or outside),
                    "welfare": welfare(game, partition),
                    "deviations": [asdict(deviation) for deviation in found],
                    "outside_limits": outside,
                    "pareto": verdict and asdict(verdict),
                }
            )
        else:
            click.echo(describe_check(game, partition, rules, found))
            if verdict:
                click.echo(describe_pareto(game, verdict))
        if found or outside or (verdict and verdict.dominating):
            return CHECK_FAILED
        return STOPPED if verdict and verdict.optimal is None else ANSWERED

    for_each_file([game_path], as_json, answer)
