"""Means and confidence intervals, in which an undecided game is counted and never just dropped."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, fields
from math import fsum, inf, sqrt
from typing import NamedTuple

from hdg_exact.experiments.rows import GAVE_UP, Key, Row, format_csv
from hdg_exact.experiments.sizes import Sizes, format_sizes, red_and_blue
from hdg_exact.experiments.sweep import (
    BEST,
    WORST,
    Setting,
    Sweep,
    is_exact,
    promised,
    setting_of,
    split_method,
)
from hdg_exact.games.question import ABOUT_CLASSES, MAXIMIZE
from hdg_exact.generators.families import FAMILIES

FORMAT = "hdg-summary/2"
SHARES = ("exists", "success")
PRICES = {BEST: "price_of_stability", WORST: "price_of_anarchy"}
_NORMAL_975 = 1.959963984540054


@dataclass(frozen=True)
class Estimate:
    """One measure of one method, over the games of one family and size.

    `pandas.DataFrame(experiment.estimates)` makes a table.

    Attributes:
        family, method: As in the `Sweep`.
        agents, class_sizes: The size of the games, such as 12 and "4+4+4".
        red, blue: The two class sizes; None unless there are two classes.
        measure: What is measured, such as "welfare" or "price_of_anarchy". "value" is that of an
            objective other than welfare.
        games: How many games there are. One that is proven to have no stable partition has no best
            one, and does not count for a method that asks for it. Nor does one on which a
            heuristic gave up, except for its "success".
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

        for measure, games in _measures(sweep, method, of):
            if games:
                estimates.append(
                    _estimate(setting_of(sweep, family, sizes), method, measure, games)
                )
    return estimates


def format_summary(estimates: Sequence[Estimate]) -> str:
    rows = ([f"{c:.6g}" if isinstance(c, float) else c for c in astuple(e)] for e in estimates)
    return format_csv(FORMAT, rows, [field.name for field in fields(Estimate)])


def _measures(
    sweep: Sweep, method: str, of: Callable[[str], list[Row]]
) -> Iterator[tuple[str, list[_Known]]]:
    """Ratios pair the rows of the same games, which the exact methods take from the start."""
    rows, prefix = of(method), split_method(method)[0]
    is_only_existence = is_exact(method) and not prefix
    if is_only_existence or method in sweep.functions or any(r.status == GAVE_UP for r in rows):
        found = [_known(row, float(row.status == "found"), 0, 1) for row in rows]
        yield "exists" if is_only_existence else "success", found
    if is_only_existence:
        return
    own = list(filter(_counts, rows))
    if sweep.maximize == "welfare":
        yield "welfare", list(map(_value, own))
    else:
        yield "value", list(map(_value, own))
        yield "welfare", [_known(r, r.welfare, *_range("welfare", r.setting)) for r in own]
    yield "size", [_known(row, row.size, *_range("size", row.setting)) for row in own]
    mixed = [row for row in own if len(row.setting.sizes) > 1]
    yield "diversity", [_known(row, row.diversity, 0, 1) for row in mixed]
    if method == "dynamics":
        yield "steps", [_known(row, row.steps, row.steps or 0, inf) for row in own]
    if not is_exact(method):
        yield "share_of_optimum", _ratios(rows, of(BEST + promised(sweep, method)), 0, 1)
    elif method != "best-any":
        yield PRICES[prefix], _ratios(of("best-any"), rows, 1, inf)


def _counts(row: Row) -> bool:
    return row.status not in ("none", GAVE_UP)


def _range(measure: str, setting: Setting) -> tuple[float, float]:
    """What the measure can be. Only the built-in families keep utilities between 0 and 1."""
    if measure == "value" and setting.objective not in MAXIMIZE:
        return -inf, inf
    is_of_utilities = measure == "welfare" or (
        measure == "value" and MAXIMIZE[setting.objective] not in ABOUT_CLASSES
    )
    if is_of_utilities and setting.family not in FAMILIES:
        return -inf, inf
    if measure in PRICES.values():
        return 1, inf
    return {"size": (1, sum(setting.sizes)), "steps": (0, inf)}.get(measure, (0, 1))


def _known(row: Row, value: float | None, least: float, most: float) -> _Known:
    if row.is_decided and value is not None:
        return _Known(value, value, True)
    return _Known(least, most, False)


def _value(row: Row) -> _Known:
    """Of the objective. A game with no partition yet may have none and drop out of the mean, so
    its bound does not bound that."""
    value = row.welfare if row.setting.objective == "welfare" else row.value
    least, most = _range("value", row.setting)
    if value is not None and row.method.startswith(WORST):
        least, most = least if row.bound is None else max(least, row.bound), value
    elif value is not None:
        least, most = value, most if row.bound is None else min(most, row.bound)
    return _known(row, value, least, most)


def _ratios(tops: list[Row], bottoms: list[Row], floor: float, ceiling: float) -> list[_Known]:
    """A ratio of negative values means nothing, and a mean over the other games would mislead."""
    rows = (pair for pair in zip(tops, bottoms, strict=False) if all(map(_counts, pair)))
    pairs = [(_value(top), _value(bottom)) for top, bottom in rows]
    if any(known.most < 0 for pair in pairs for known in pair):
        return []
    return [_ratio(top, bottom, floor, ceiling) for top, bottom in pairs]


def _ratio(top: _Known, bottom: _Known, floor: float, ceiling: float) -> _Known:
    def divided(x: float, y: float) -> float:
        return x / y if y else inf if x else 1

    if min(top.least, bottom.least) < 0 or inf in (top.most, bottom.most):
        return _Known(floor, ceiling, False)
    least, most = divided(top.least, bottom.most), divided(top.most, bottom.least)
    if top.decided and bottom.decided:
        return _Known(least, most, True)
    return _Known(min(max(least, floor), ceiling), min(max(most, floor), ceiling), False)


def _estimate(setting: Setting, method: str, measure: str, games: list[_Known]) -> Estimate:
    family, sizes = setting.family, setting.sizes
    values = [game.least for game in games if game.decided]
    mean = fsum(values) / len(values) if values else None
    low = high = None
    if mean is not None and measure in SHARES:
        low, high = _wilson_interval(mean, len(values))
    elif mean is not None and mean < inf and len(values) > 1:
        low, high = _student_interval(mean, values)
        # With few games the interval reaches past what the measure can be.
        floor, ceiling = _range(measure, setting)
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
