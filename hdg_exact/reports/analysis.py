"""Prices and Pareto optimality in words."""

from fractions import Fraction

from hdg_exact.analysis import Pareto, Prices
from hdg_exact.analysis.prices import is_known
from hdg_exact.games.game import Game
from hdg_exact.games.result import Result
from hdg_exact.games.wording.tolerance import rounded_up
from hdg_exact.reports.text import describe_groups, headline, listing, number


def describe_prices(prices: Prices) -> str:
    if prices.best.status == "none":
        return f"{headline(prices.best)} The prices are not defined."
    lines = [
        f"Price of stability: {_price(prices.of_stability, prices.optimum, prices.best)}",
        f"Price of anarchy: {_price(prices.of_anarchy, prices.optimum, prices.worst)}",
        "",
        f"Highest welfare of any partition: {_welfare(prices.optimum, 'at least')}",
        f"Highest welfare of a stable one: {_welfare(prices.best, 'at least')}",
        f"Lowest welfare of a stable one: {_welfare(prices.worst, 'at most')}",
    ]
    if any(r.is_complete and not r.exact for r in (prices.optimum, prices.best, prices.worst)):
        lines.insert(0, "These figures rest on rounded utilities, and are not proven exactly.")
    return "\n".join(lines)


def _price(price: Fraction | None, optimum: Result, stable: Result) -> str:
    if price is not None:
        return number(price)
    if is_known(optimum) and is_known(stable):
        return "not defined, since the welfare is not positive"
    return "undecided"


def _welfare(result: Result, side: str) -> str:
    if result.welfare is None:
        return "undecided"
    if result.is_complete and result.bound is not None and not result.exact:
        return (
            f"{number(result.welfare)}, to within {rounded_up(abs(result.bound - result.welfare))}"
        )
    return number(result.welfare) if result.is_complete else f"{side} {number(result.welfare)}"


def describe_pareto(game: Game, pareto: Pareto) -> str:
    if pareto.dominating is not None:
        gainers = listing(pareto.gainers, 12)
        verdict = f"It is not Pareto optimal. Here {gainers} would gain, and nobody would lose:"
        return "\n".join([verdict, *describe_groups(game, pareto.dominating)])
    return "It is Pareto optimal." if pareto.optimal else "Pareto optimality is undecided."
