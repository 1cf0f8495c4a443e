"""Draw docs/survey.png from the files in instances/survey/."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

import hdg_exact as hdg
from hdg_exact.reports.palette import mark_of

ROOT = Path(__file__).parents[1]
_AREA = 2.5  # square points for each person


def shares(game: hdg.Game, cls: str) -> Iterator[tuple[Fraction, Fraction]]:
    """For each respondent of the class: the share of it that she asked for, and that she gets."""
    agents = {agent.name: agent for agent in game.agents}
    for names in hdg.load_partition(game, ROOT / "instances/survey/groups.json"):
        group = [agents[name.partition("#")[0]] for name in names]
        own = [agent for agent in group if agent.class_ == cls]
        yield from ((Fraction(str(agent.peak)), Fraction(len(own), len(group))) for agent in own)


def draw(game: hdg.Game) -> Figure:
    figure = Figure(figsize=(10, 3.2), layout="constrained")
    panels = figure.subplots(1, len(game.classes), sharex=True, sharey=True)
    for index, (axes, cls) in enumerate(zip(panels, game.classes, strict=True)):
        people = Counter(shares(game, cls))
        asked, got = zip(*people, strict=True)
        areas = [_AREA * count for count in people.values()]
        axes.axline((0, 0), slope=1, color="#999999", linestyle=":", zorder=0)
        axes.scatter(asked, got, areas, color=mark_of(index).colour, alpha=0.75)
        axes.set(title=f"{cls.title()} ({people.total()})", xlim=(0, 1.1), ylim=(0, 1.1))
        axes.spines[["top", "right"]].set_visible(False)
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.supxlabel("Share of own class asked for", fontsize="medium")
    figure.supylabel("Share of own class in the group", fontsize="medium")
    return figure


if __name__ == "__main__":
    draw(hdg.load(ROOT / "instances/survey/neighbours.json")).savefig(
        ROOT / "docs/survey.png", dpi=130
    )
