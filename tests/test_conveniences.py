"""The small things that a definition of one's own needs."""

import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from click.testing import CliRunner

import hdg_exact as hdg
from hdg_exact.cli.main import cli
from hdg_exact.methods.base import Settings

ROOT = Path(__file__).parents[1]
AGENTS = [hdg.Agent("ann", "red", peak="1/2"), hdg.Agent("bo", "blue", peak=0, count=2)]
GAME = hdg.Game("hdg", ["red", "blue"], AGENTS)
MEASURES = [hdg.welfare, hdg.egalitarian_welfare, hdg.agent_utilities, hdg.average_size]
MEASURES += [hdg.average_diversity, hdg.average_balance, hdg.to_latex]


def test_a_utility_by_names_counts_the_agent_once():
    assert GAME.utility("ann", ["ann", "bo#1"]) == GAME.utility("ann", {"bo#2"}) == 1
    assert GAME.utility("bo#1", iter(GAME.names)) == GAME.utility(1, (1, 2)) == Fraction(2, 3)
    assert GAME.utility("ann", []) == Fraction(1, 2)


@pytest.mark.parametrize(
    ("name", "coalition", "words"),
    [
        ("an", [], 'did you mean "ann"'),
        ("ann", (1, 1), "unknown agent 1"),
        ("ann", "bo#1", "list of names"),
        ("ann", ["bo#1", "bo#1"], "twice"),
    ],
)
def test_a_bad_coalition_is_refused(name, coalition, words):
    with pytest.raises(hdg.InputError, match=words):
        GAME.utility(name, coalition)


@pytest.mark.parametrize("measure", MEASURES)
def test_a_result_stands_for_its_game_and_its_groups(measure):
    result = hdg.solve(GAME, "individual", threads=1)
    assert measure(result) == measure(GAME, result) == measure(GAME, result.partition)
    assert measure(result, [GAME.names]) == measure(GAME, [GAME.names]) != measure(result)


@pytest.mark.parametrize("function", [*MEASURES, hdg.is_stable, hdg.deviations])
def test_a_result_without_groups_is_refused(function):
    none = hdg.Result(status="none", method="", seconds=0, stability="nash", game=GAME)
    with pytest.raises(hdg.InputError, match='its status is "none"'):
        function(none)
    if function is not hdg.to_latex:
        with pytest.raises(hdg.InputError, match="groups after the game"):
            function(GAME)


def test_a_result_is_checked_under_its_own_rules_unless_others_are_given():
    lenient = hdg.solve(GAME, "individual", threads=1)
    assert hdg.is_stable(lenient) and hdg.is_stable(GAME, lenient) and not hdg.deviations(lenient)
    assert not hdg.is_stable(lenient, stability="nash") and hdg.deviations(GAME, lenient, "nash")
    ruled = hdg.solve(GAME, apart=[("ann", "bo#1"), ("ann", "bo#2")], threads=1)
    assert hdg.is_stable(ruled) and not hdg.is_stable(GAME, ruled.partition)
    assert not hdg.is_stable(ruled, apart=[]) and not hdg.is_stable(ruled, min_size=2)


def test_balance_is_the_objectives_value_and_needs_classes():
    result = hdg.solve(GAME, "any", maximize="balance", max_size=2, threads=1)
    assert hdg.average_balance(result) == result.value == Fraction(17, 18)
    with pytest.raises(hdg.InputError, match="two classes"):
        hdg.average_balance(hdg.Game("anonymous", None, [hdg.Agent("a", peak=1)]), [["a"]])


def test_public_modules_are_offered_but_imported_only_on_use():
    names = [page.stem for page in ROOT.glob("docs/reference/*.rst") if page.stem != "hdg_exact"]
    code = f"""if True:
        import sys, hdg_exact as hdg
        assert set({names}) <= set(dir(hdg)) and not hasattr(hdg, "generator")
        assert not {{"hdg_exact.experiments", "hdg_exact.search"}} & set(sys.modules)
        assert all(getattr(hdg, name).__all__ for name in {names})
    """
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)


def test_prices_show_themselves():
    game = hdg.Game("anonymous", None, [hdg.Agent("a", peak=2, count=4)])
    shown = repr(hdg.prices(game, "rational", threads=1))
    assert shown.startswith("Prices(of_stability=Fraction(1, 1), of_anarchy=Fraction(4, 3), ")


@pytest.mark.parametrize(
    "words",
    [
        "prices game.json",
        "check game.json groups.json --pareto",
        "report game.json -o page.html",
        "validate x3c.txt --to nash",
    ],
)
def test_threads_reach_every_solve(words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hdg.save(GAME, "game.json")
    Path("groups.json").write_text('[["ann"], ["bo#1", "bo#2"]]')
    Path("x3c.txt").write_text("1 2 3\n")
    seen, real = [], Settings.of

    def spy(start, time_limit, threads=1, seed=0):
        seen.append(threads)
        return real(start, time_limit, 1, seed)

    monkeypatch.setattr(Settings, "of", spy)
    CliRunner().invoke(cli, [*words.split(), "--threads", "5"])
    assert set(seen) == {5}
    if "--pareto" in words:
        refused = CliRunner().invoke(cli, [*words.split()[:-1], "--threads", "5"])
        assert refused.exit_code == 2 and "leave out --threads" in refused.output


@pytest.mark.parametrize(
    "call",
    [
        lambda goal: hdg.export(GAME, "unwritten.lp", "lp", maximize=goal),
        lambda goal: hdg.validation.crosscheck(GAME, maximize=goal),
        lambda goal: hdg.experiments.Sweep("2", maximize=goal),
    ],
)
def test_a_list_is_no_objective(call):
    with pytest.raises(hdg.InputError, match=r"one objective.*not a list"):
        call(["welfare", "balance"])
