"""The survey in `instances/survey/`, and what the manual says of it."""

from fractions import Fraction
from pathlib import Path
from runpy import run_path
from statistics import mean

import hdg_exact as hdg

ROOT = Path(__file__).parents[1]
GAME = hdg.load(ROOT / "instances/survey/neighbours.json")
PAGE = (ROOT / "docs/survey.md").read_text("utf-8")
SCRIPT = run_path(str(ROOT / "scripts/survey_figure.py"))
# How many respondents chose 0, 1, ..., 14 neighbours of their own class.
COUNTS = {
    "white": (0, 0, 13, 77, 102, 98, 89, 57, 94, 40, 46, 40, 20, 8, 174),
    "black": (2, 0, 3, 13, 28, 32, 23, 23, 11, 0, 2, 0, 2, 0, 10),
    "hispanic": (2, 2, 7, 13, 21, 10, 8, 5, 5, 2, 0, 1, 1, 0, 1),
    "asian": (0, 1, 1, 4, 7, 3, 3, 0, 1, 0, 0, 0, 0, 0, 0),
}


def test_the_counts_and_their_credit():
    assert (GAME.n, len(GAME.types)) == (1105, 44)
    assert {(a.class_, Fraction(a.peak)): a.count for a in GAME.agents} == {
        (cls, Fraction(chosen + 1, 15)): count
        for cls, row in COUNTS.items()
        for chosen, count in enumerate(row)
        if count
    }
    assert "General Social Survey 2000" in GAME.description and "assumption" in GAME.description


def test_the_stored_groups_are_stable_and_best():
    groups = hdg.load_partition(GAME, ROOT / "instances/survey/groups.json")
    assert hdg.is_stable(GAME, groups, "individual", max_size=15)
    best = hdg.solve(GAME, "individual", maximize="welfare", max_size=15, threads=1)
    assert (best.status, best.welfare) == ("optimal", hdg.welfare(GAME, groups))
    assert f"a welfare of {best.welfare}:" in PAGE


def test_the_table_of_the_manual():
    for cls in GAME.classes:
        asked, got = zip(*SCRIPT["shares"](GAME, cls), strict=True)
        means = (f"{float(mean(shares)):.0%}" for shares in (asked, got))
        cells = cls.title(), len(asked), *means, asked.count(1), got.count(1)
        assert f"| {' | '.join(map(str, cells))} |" in PAGE


def test_the_figure_has_everyone():
    for axes, size in zip(SCRIPT["draw"](GAME).axes, GAME.class_sizes, strict=True):
        assert axes.collections[0].get_sizes().sum() == SCRIPT["_AREA"] * size
