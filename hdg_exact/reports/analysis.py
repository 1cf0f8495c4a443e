"""Prices and Pareto optimality in words."""

from fractions import Fraction

from hdg_exact.analysis import Pareto, Prices
from hdg_exact.games.game import Game
from hdg_exact.games.result import Result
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
    if prices.is_complete and not prices.is_exact:
        lines.append("The utilities have many digits, so each is proven to within 1e-9.")
    return "\n".join(lines)


def _price(price: Fraction | None, optimum: Result, stable: Result) -> str:
    if price is not None:
        return number(price)
    if optimum.is_complete and stable.is_complete:
        return "not defined, since the welfare is not positive"
    return "undecided"


def _welfare(result: Result, side: str) -> str:
    if result.welfare is None:
        return "undecided"
    return number(result.welfare) if result.is_complete else f"{side} {number(result.welfare)}"


def describe_pareto(game: Game, pareto: Pareto) -> str:
    if pareto.dominating is not None:
        gainers = listing(pareto.gainers, 12)
        verdict = f"It is not Pareto optimal. Here {gainers} would gain, and nobody would lose:"
        return "\n".join([verdict, *describe_groups(game, pareto.dominating)])
    return "It is Pareto optimal." if pareto.optimal else "Pareto optimality is undecided."
