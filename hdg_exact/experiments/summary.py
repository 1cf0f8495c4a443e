"""Means and confidence intervals, in which an undecided game is counted and never just dropped."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, fields
from math import fsum, inf, sqrt
from typing import NamedTuple

from hdg_exact.experiments.rows import Key, Row, format_csv
from hdg_exact.experiments.sizes import Sizes, format_sizes, red_and_blue
from hdg_exact.experiments.sweep import BEST, HEURISTICS, Sweep, setting_of

FORMAT = "hdg-summary/2"
_NORMAL_975 = 1.959963984540054


@dataclass(frozen=True)
class Estimate:
    """One measure of one method, over the games of one family and size.

    `pandas.DataFrame(experiment.estimates)` makes a table.

    Attributes:
        family, method: As in the `Sweep`.
        agents, class_sizes: The size of the games, such as 12 and "4+4+4".
        red, blue: The two class sizes; None unless there are two classes.
        measure: What is measured, such as "welfare".
        games: How many games there are. One that is proven to have no stable partition has no best
            one, and does not count for a method that asks for it.
        undecided: How many of them a limit or a failure left without an answer.
        mean, largest: Over the decided games.
        low, high: The mean's 95% confidence interval.
        at_least, at_most: Where the mean of all games lies, whatever the undecided ones give.

    Examples:
        >>> from hdg_exact.experiments import Sweep, run_experiment
        >>> sweep = Sweep("2+2", families="usp", methods="balanced", games=5)
        >>> first = run_experiment(sweep, "results", workers=1, figures=[]).estimates[0]
        >>> first.measure, first.games, first.low <= first.mean <= first.high
        ('welfare', 5, True)
    """

    family: str
    red: int | None
    blue: int | None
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
    agents: int = 0
    class_sizes: str = ""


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
            setting = setting_of(sweep, family, sizes)
            return [rows[setting, seed, method] for seed in sweep.seeds(family, sizes, method)]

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
    if method not in HEURISTICS and not method.startswith(BEST):
        yield "exists", [_known(row, float(row.status == "found"), 0, 1) for row in rows]
        return
    own = [row for row in rows if row.status != "none"]
    yield "welfare", list(map(_welfare, own))
    yield "size", [_known(row, row.size, 1, sum(row.setting.sizes)) for row in own]
    mixed = [row for row in own if len(row.setting.sizes) > 1]
    yield "diversity", [_known(row, row.diversity, 0, 1) for row in mixed]
    if method == "dynamics":
        yield "steps", [_known(row, row.steps, row.steps or 0, inf) for row in own]
    if method in HEURISTICS:
        yield "share_of_optimum", _ratios(rows, stable, 0, 1)
    elif method != "best-any":
        yield "price_of_stability", _ratios(unconstrained, rows, 1, inf)


def _known(row: Row, value: float | None, least: float, most: float) -> _Known:
    if row.is_decided and value is not None:
        return _Known(value, value, True)
    return _Known(least, most, False)


def _welfare(row: Row) -> _Known:
    # Every family's utilities lie between 0 and 1. A game with no partition yet may have none and
    # drop out of the mean, so its bound does not bound that.
    most = 1 if row.bound is None or row.welfare is None else min(1, row.bound)
    return _known(row, row.welfare, row.welfare or 0, most)


def _ratios(tops: list[Row], bottoms: list[Row], floor: float, ceiling: float) -> list[_Known]:
    return [
        _ratio(_welfare(top), _welfare(bottom), floor, ceiling)
        for top, bottom in zip(tops, bottoms, strict=False)
        if bottom.status != "none"
    ]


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
        *red_and_blue(sizes),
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
        agents=sum(sizes),
        class_sizes=format_sizes(sizes),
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
