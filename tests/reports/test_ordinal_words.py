"""A move is explained in the terms that the agent gave, and a cycle can be LaTeX."""

import re

import pytest

import hdg_exact as hdg
from hdg_exact.reports.text import describe_deviation


def pair(name="b", **wish):
    agents = [hdg.Agent("r", "red", ranking=[1]), hdg.Agent(name, "blue", **wish)]
    return hdg.Game("hdg", ["red", "blue"], agents)


@pytest.mark.parametrize(
    ("wish", "said", "on_page"),
    [
        ({"ranking": ["1/2"]}, "she prefers red share 1/2 to red share 0", "she prefers 50% red"),
        ({"approves": ["1/2"]}, "she approves red share 1/2, and not red share 0", "she approves"),
        ({"utilities": {"1/2": 7}}, "red share 1/2 is worth 7, against 0", "is worth 7"),
    ],
)
def test_only_numbers_that_were_given_explain_a_move(wish, said, on_page, tmp_path):
    game, alone = pair(**wish), [["r"], ["b"]]
    (move,) = hdg.deviations(game, alone)
    assert describe_deviation(game, move).startswith(f"b would join r: {said}")
    hdg.save_partition_report(game, alone, tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert on_page in page and ("is worth" in page) == ("utilities" in wish)


def test_a_cycle_as_latex_has_every_step_and_escapes_names(tmp_path):
    answer = hdg.convergence(pair("b_%", ranking=["1/2"]), start="singletons")
    hdg.save_convergence(answer, tmp_path / "cycle.tex")
    latex = (tmp_path / "cycle.tex").read_text("utf-8")
    assert r"0.~$\{$\textit{r}$\}$ $\{$\textbf{\textit{b\_\%}}$\}$\par" in latex
    assert r"b\_\% would join r: she prefers red share 1/2 to red share 0." in latex
    assert "r would rather be alone" in latex and "(as in 0)" in latex
    assert not re.search(r"(?<!\\)[_%]", latex)
