"""The figures of a sweep: one for each measure, with a panel for each family."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from math import inf, nan
from pathlib import Path
from typing import Any, Literal, NamedTuple

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from hdg_exact.experiments.folder import SIGNATURE
from hdg_exact.experiments.sizes import Sizes, format_sizes, like_sizes
from hdg_exact.experiments.summary import SHARES, Estimate
from hdg_exact.experiments.sweep import Sweep, is_exact, split_method
from hdg_exact.formats.files import replacing
from hdg_exact.games.rules import Notion
from hdg_exact.generators.families import LABELS


class _Style(NamedTuple):
    label: str
    colour: str
    dashes: Literal["-", "--", "-.", ":"]
    marker: str


# Okabe and Ito's colours, with dashes and markers that also work in grey.
_STYLES = {
    "balanced": _Style("Algorithm 1", "#D55E00", "--", "s"),
    "bei": _Style("BEI19 (reconstruction)", "#0072B2", "-", "^"),
    "dynamics": _Style("IS dynamics", "#009E73", "-.", "v"),
    "best-individual": _Style("best individually stable", "#000000", "-", "o"),
    "best-any": _Style("best without stability", "#CC79A7", ":", "D"),
    "nash": _Style("Nash-stable", "#000000", "-", "o"),
}
_OTHER_STYLES = [
    _Style("", "#E69F00", "--", "P"),
    _Style("", "#56B4E9", "-.", "X"),
    _Style("", "#777777", ":", "<"),
    *(_STYLES[method] for method in ("bei", "balanced", "dynamics")),
]
# By measure: the file's name and the label of the axis.
_MEASURES = {
    "welfare": ("welfare", "average welfare"),
    "size": ("size", "average coalition size"),
    "diversity": ("diversity", "average diversity"),
    "steps": ("steps", "steps to converge"),
    "share_of_optimum": ("share-of-optimum", "{objective} ÷ best stable {objective}"),
    "exists": ("nash", "share of games with a\nstable partition"),
    "price_of_stability": ("price-of-stability", "price of stability"),
    "price_of_anarchy": ("price-of-anarchy", "price of anarchy"),
    "value": ("objective", "{objective}"),
    "success": ("success", "share of games in which\na partition was found"),
}
NAMES = (*(name for name, _ in _MEASURES.values()), "exists")
_LOOK: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "hdg-exact",
}
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
MOST_MARKERS = 12
MOST_TICKS = 16
MOST_PANELS_ABREAST = 3


def save_figures(
    sweep: Sweep, estimates: Sequence[Estimate], folder: Path, formats: Sequence[str]
) -> list[Path]:
    paths = []
    with rc_context(_LOOK):
        for measure, (name, _) in _MEASURES.items():
            if own := [estimate for estimate in estimates if estimate.measure == measure]:
                drawn = figure(sweep, own)
                if name == "nash" and any(estimate.method != "nash" for estimate in own):
                    name = "exists"
                for kind in formats:
                    paths.append(folder / f"{name}.{kind}")
                    metadata = {"Creator": SIGNATURE, **_UNDATED.get(kind, {})}
                    with replacing(paths[-1]) as scratch:
                        drawn.savefig(scratch, format=kind, dpi=200, metadata=metadata)
    return paths


def figure(sweep: Sweep, estimates: Sequence[Estimate]) -> Figure:
    """The figure of one measure's estimates."""
    measure, families = estimates[0].measure, list(dict.fromkeys(e.family for e in estimates))
    abreast = min(len(families), MOST_PANELS_ABREAST)
    rows = -(-len(families) // abreast)
    drawn = Figure(figsize=(max(4.5, 2.35 * abreast), 0.8 + 2 * rows), layout="constrained")
    styles, kinds = _styles(estimates), like_sizes(sweep.sizes)
    grid = drawn.subplots(rows, abreast, sharey=True, squeeze=False)
    for panel in grid.flat[len(families) :]:
        panel.remove()
    for panel, family in zip(grid.flat, families, strict=False):
        panel.set_title(LABELS.get(family, family))
        panel.grid(alpha=0.25, linewidth=0.5)
        panel.set_ymargin(0.12 if any(e.undecided for e in estimates) else 0.04)
        places = _horizontal_axis(panel, kinds)
        shown = [estimate for estimate in estimates if estimate.family == family]
        for method, style in styles.items():
            for run in _runs([e for e in shown if e.method == method], kinds):
                _plot(panel, sorted((places[e.class_sizes], e) for e in run), style)
        _count_undecided(panel, places, shown)
    for panel in grid[:, 0]:
        panel.set_ylabel(_MEASURES[measure][1].format(objective=sweep.maximize))
    if measure in SHARES:
        grid[0, 0].update_datalim([(0, 0), (0, 1)], updatex=False)
    if measure == "size":  # Algorithm 1 would flatten the others
        grid[0, 0].set_yscale("log")
        grid[0, 0].yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        grid[0, 0].yaxis.set_major_formatter("{x:g}")
        grid[0, 0].yaxis.set_minor_formatter(NullFormatter())
    _legend(drawn, estimates, styles)
    return drawn


def _styles(estimates: Sequence[Estimate]) -> dict[str, _Style]:
    methods, others = dict.fromkeys(e.method for e in estimates), cycle(_OTHER_STYLES)
    styles = {method: style for method, style in _STYLES.items() if method in methods}
    for method in (method for method in methods if method not in styles):
        prefix, notion = split_method(method)
        label = (
            prefix.replace("-", " ") + Notion.of(notion).adjective if is_exact(method) else method
        )
        styles[method] = next(others)._replace(label=label)
    return styles


def _horizontal_axis(panel: Axes, kinds: list[list[Sizes]]) -> dict[str, float]:
    """Label the axis by what the sweep varies, and place each size on it."""
    sizes = [each for kind in kinds for each in kind]
    totals, texts = set(map(sum, sizes)), list(map(format_sizes, sizes))
    places: Sequence[float]
    if len(kinds) == 1 and len(totals) == len(sizes):
        panel.set_xlabel("number of agents")
        panel.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        places = list(map(sum, sizes))
    elif len(kinds) == 1 and len(sizes[0]) == 2:
        panel.set_xlabel(f"red share of the {min(totals)} agents")
        places = [red / (red + blue) for red, blue in sizes]
    else:
        panel.set_xlabel("agents in each class")
        gaps = [number for number, kind in enumerate(kinds) for _ in kind]
        places = [place + gap for place, gap in enumerate(gaps)]
        step = -(-len(sizes) // MOST_TICKS)
        panel.set_xticks(places[::step], texts[::step], rotation=90)
    return dict(zip(texts, places, strict=True))


def _runs(estimates: list[Estimate], kinds: list[list[Sizes]]) -> Iterator[list[Estimate]]:
    """The points to join. Games with one class are trivial, and say nothing of skipped sizes."""
    for kind in kinds:
        texts = set(map(format_sizes, kind))
        series = [e for e in estimates if e.class_sizes in texts]
        trivial = [e for e in series if len(series) < len(kind) and "0" in e.class_sizes.split("+")]
        yield from ([e] for e in trivial)
        if rest := [e for e in series if e not in trivial]:
            yield rest


def _plot(panel: Axes, series: Sequence[tuple[float, Estimate]], style: _Style) -> None:
    """The line joins only full means. A mean that lacks some games is drawn as its range."""
    places = [x for x, _ in series]
    means, lows, highs = (
        [nan if e.undecided or (y := getattr(e, name)) in (None, inf) else y for _, e in series]
        for name in ("mean", "low", "high")
    )
    has_markers = len(series) <= MOST_MARKERS or any(e.undecided for _, e in series)
    panel.fill_between(places, lows, highs, color=style.colour, alpha=0.16, linewidth=0)
    size = 2.2 if series[0][1].method == "best-any" else 3.2
    panel.plot(places, means, **_line(style, has_markers, size))
    for x, estimate in series:
        if estimate.undecided:
            _plot_range(panel, x, estimate, style)


def _line(style: _Style, has_markers: bool, size: float) -> dict[str, Any]:
    marker = {"marker": style.marker if has_markers else "", "markersize": size}
    return {"color": style.colour, "linestyle": style.dashes, "linewidth": 1.1, **marker}


def _plot_range(panel: Axes, x: float, estimate: Estimate, style: _Style) -> None:
    ends = [end for end in (estimate.at_least, estimate.at_most) if abs(end) < inf]
    marker = "_" if len(ends) == 2 else "2" if estimate.at_most == inf else "1"
    panel.update_datalim([(x, 0)], updatey=False)  # for the count, even if there is no end to draw
    panel.plot([x] * len(ends), ends, color=style.colour, linewidth=1, marker=marker)


def _count_undecided(panel: Axes, places: dict[str, float], shown: Sequence[Estimate]) -> None:
    """One number for each size, along the top, since the methods' ranges may lie close together."""
    for sizes, x in places.items():
        if most := max((e.undecided for e in shown if e.class_sizes == sizes), default=0):
            top = panel.get_xaxis_transform()
            panel.text(x, 1, str(most), transform=top, ha="center", va="top", fontsize=6)


def _legend(drawn: Figure, estimates: Sequence[Estimate], styles: dict[str, _Style]) -> None:
    handles = []
    for method, style in styles.items():
        own = [estimate for estimate in estimates if estimate.method == method]
        has_markers = len({e.class_sizes for e in own}) <= MOST_MARKERS
        counts = dict.fromkeys(f"{end(e.games for e in own):,}" for end in (min, max))
        label = f"{style.label}, {' to '.join(counts)} games a point"
        handles.append(Line2D([], [], label=label, **_line(style, has_markers, 3.2)))
    if any(estimate.undecided for estimate in estimates):
        label = "range of a mean; undecided games are counted at the top"
        handles.append(Line2D([], [], color="0.3", linestyle="", marker="|", ms=9, label=label))
    columns = 2 if drawn.get_figwidth() > 6 else 1
    drawn.legend(
        handles=handles, loc="outside lower center", ncols=columns, frameon=False, fontsize=7
    )
