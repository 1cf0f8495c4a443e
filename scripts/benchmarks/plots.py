"""The cactus plot and the growth plot."""

from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean

from matplotlib.figure import Figure

from benchmarks.measuring import Row
from benchmarks.tables import charged, grouped
from hdg_exact.generators import FAMILIES

_STYLES = {
    "auto": ("#0072B2", "o"),
    "sat": ("#E69F00", "s"),
    "cpsat": ("#009E73", "^"),
    "ilp": ("#CC79A7", "D"),
    "baseline": ("#555555", "x"),
}
_TITLES = {
    "nash": "Does a Nash-stable partition exist?",
    "individual-welfare": "Best individually stable partition",
}


def draw(rows: Sequence[Row], folder: Path) -> None:
    for name, curve, label in (
        ("cactus", _cactus, "Games decided"),
        ("growth", _growth, "Agents, in two equal classes"),
    ):
        figure = Figure(figsize=(9, 3.6), layout="constrained")
        panels = figure.subplots(1, len(_TITLES), sharey=True)
        for axes, (task, title) in zip(panels, _TITLES.items(), strict=True):
            for (method,), own in grouped((r for r in rows if r.task == task), "method").items():
                colour, marker = _STYLES[str(method)]
                axes.plot(*curve(own), color=colour, marker=marker, markersize=3.5, label=method)
            axes.axhline(rows[0].limit, color="#999999", linestyle=":", label="time limit")
            axes.set(title=title, xlabel=label, yscale="log")
            axes.spines[["top", "right"]].set_visible(False)
        panels[0].set_ylabel("Seconds for a game")
        figure.legend(
            *panels[0].get_legend_handles_labels(), loc="outside right center", frameon=False
        )
        figure.savefig(folder / f"{name}.png", dpi=130)


def _cactus(rows: Sequence[Row]) -> tuple[Sequence[object], Sequence[float]]:
    seconds = sorted(charged(row) for row in rows if row.decided)
    return range(1, len(seconds) + 1), seconds


def _growth(rows: Sequence[Row]) -> tuple[Sequence[object], Sequence[float]]:
    sizes = grouped((row for row in rows if row.family in FAMILIES), "agents")
    return [n for (n,) in sizes], [geometric_mean(map(charged, own)) for own in sizes.values()]
