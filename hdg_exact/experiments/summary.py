"""Means and confidence intervals, in which an undecided game is counted and never just dropped."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, fields
from math import fsum, inf, sqrt
from typing import NamedTuple

from hdg_exact.experiments.rows import Key, Row, format_csv
from hdg_exact.experiments.sizes import Sizes
from hdg_exact.experiments.sweep import HEURISTICS, Sweep

FORMAT = "hdg-summary/1"
_NORMAL_975 = 1.959963984540054


@dataclass(frozen=True)
class Estimate:
    """One measure of one method, over the games of one family and size.

    `mean`, its 95% confidence interval from `low` to `high`, and `largest` cover the decided
    games. Whatever the `undecided` ones would give, the mean of all `games` lies between
    `at_least` and `at_most`.
    """

    family: str
    red: int
    blue: int
    method: str
    measure: str
    games: int
    undecided: int
    mean: float | None
    low: float | None
    high: float | None
    largest: float | None
    at_least: float
    at_most: float


class _Known(NamedTuple):
    """What is known of one game's measure."""

    least: float
    most: float
    decided: bool


def summarise(sweep: Sweep, rows: Mapping[Key, Row]) -> list[Estimate]:
    """Takes a row for each game and method of the sweep, and ignores any others."""
    estimates = []
    for family, sizes, method in sweep.cells():

        def of(method: str, family: str = family, sizes: Sizes = sizes) -> list[Row]:
            seeds = sweep.seeds(family, sizes, method)
            return [rows[family, *sizes, seed, method] for seed in seeds]

        for measure, games in _measures(method, of(method), of("best-individual"), of("best-any")):
            if games:
                estimates.append(_estimate(family, sizes, method, measure, games))
    return estimates


def format_summary(estimates: Sequence[Estimate]) -> str:
    rows = ([f"{c:.6g}" if isinstance(c, float) else c for c in astuple(e)] for e in estimates)
    return format_csv(FORMAT, rows, [field.name for field in fields(Estimate)])


def _measures(
    method: str, rows: list[Row], stable: list[Row], unconstrained: list[Row]
) -> Iterator[tuple[str, list[_Known]]]:
    """Ratios pair the rows of the same games, which the exact methods take from the start."""
    if method == "nash":
        yield "exists", [_known(row, float(row.status == "found"), 0, 1) for row in rows]
        return
    welfare = list(map(_welfare, rows))
    yield "welfare", welfare
    yield "size", [_known(row, row.size, 1, row.red + row.blue) for row in rows]
    yield "diversity", [_known(row, row.diversity, 0, 1) for row in rows]
    if method == "dynamics":
        yield "steps", [_known(row, row.steps, row.steps or 0, inf) for row in rows]
    if method in HEURISTICS:
        optima = zip(welfare, map(_welfare, stable), strict=False)
        yield "share_of_optimum", [_ratio(found, best, 0, 1) for found, best in optima]
    if method == "best-individual":
        optima = zip(map(_welfare, unconstrained), welfare, strict=False)
        yield "price_of_stability", [_ratio(free, best, 1, inf) for free, best in optima]


def _known(row: Row, value: float | None, least: float, most: float) -> _Known:
    if row.is_decided and value is not None:
        return _Known(value, value, True)
    return _Known(least, most, False)


def _welfare(row: Row) -> _Known:
    # Every family's utilities lie between 0 and 1.
    return _known(row, row.welfare, row.welfare or 0, 1 if row.bound is None else min(1, row.bound))


def _ratio(top: _Known, bottom: _Known, floor: float, ceiling: float) -> _Known:
    def divided(x: float, y: float) -> float:
        return x / y if y else inf if x else 1

    least, most = divided(top.least, bottom.most), divided(top.most, bottom.least)
    if top.decided and bottom.decided:
        return _Known(least, most, True)
    return _Known(min(max(least, floor), ceiling), min(max(most, floor), ceiling), False)


def _estimate(
    family: str, sizes: Sizes, method: str, measure: str, games: list[_Known]
) -> Estimate:
    values = [game.least for game in games if game.decided]
    mean = fsum(values) / len(values) if values else None
    low = high = None
    if mean is not None and measure == "exists":
        low, high = _wilson_interval(mean, len(values))
    elif mean is not None and mean < inf and len(values) > 1:
        low, high = _student_interval(mean, values)
        # With few games the interval reaches past what the measure can be.
        ranges = {"size": (1, sum(sizes)), "steps": (0, inf), "price_of_stability": (1, inf)}
        floor, ceiling = ranges.get(measure, (0, 1))
        low, high = max(low, min(floor, mean)), min(high, max(ceiling, mean))
    return Estimate(
        family,
        *sizes,
        method,
        measure,
        games=len(games),
        undecided=len(games) - len(values),
        mean=mean,
        low=low,
        high=high,
        largest=max(values, default=None),
        at_least=fsum(game.least for game in games) / len(games),
        at_most=fsum(game.most for game in games) / len(games),
    )


def _student_interval(mean: float, values: list[float]) -> tuple[float, float]:
    from scipy.special import stdtrit

    count = len(values)
    variance = fsum((value - mean) ** 2 for value in values) / (count - 1)
    reach = float(stdtrit(count - 1, 0.975)) * sqrt(variance / count)
    return mean - reach, mean + reach


def _wilson_interval(share: float, count: int) -> tuple[float, float]:
    pull = _NORMAL_975**2 / count
    centre = (share + pull / 2) / (1 + pull)
    reach = sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return max(0.0, centre - reach), min(1.0, centre + reach)
