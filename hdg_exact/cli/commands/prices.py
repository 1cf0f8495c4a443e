"""`hdg-exact prices`."""

from typing import Any

from hdg_exact.analysis import prices
from hdg_exact.cli import options
from hdg_exact.cli.output import ANSWERED, STOPPED, reply
from hdg_exact.cli.reading import Reader, for_each_game
from hdg_exact.errors import place
from hdg_exact.formats.result_json import to_reply
from hdg_exact.reports.analysis import describe_prices


@options.command("prices", short_help="Compute the prices of stability and anarchy.")
@options.games
@options.rules
@options.time_limit
@options.solver_threads
@for_each_game
def command(path: str, read: Reader, **settings: Any) -> int:
    """Divide the highest welfare of any partition by that of the best, and the worst, stable one.

    \b
    Example:
      hdg-exact prices game.json --stability individual
    """
    game = read(path)
    with place(path):
        found = prices(game, **settings)
    results = {"optimum": found.optimum, "best": found.best, "worst": found.worst}
    fields = {
        "game": path,
        "price_of_stability": found.of_stability,
        "price_of_anarchy": found.of_anarchy,
        "complete": found.is_complete,
        "exact": found.is_exact,
        **{name: to_reply(result, path) for name, result in results.items()},
    }
    reply(fields, describe_prices(found))
    return ANSWERED if found.is_complete else STOPPED
