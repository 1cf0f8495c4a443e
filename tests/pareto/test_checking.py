"""Checking, listing and counting under Pareto optimality."""

import json
import random

import pytest

import hdg_exact as hdg
from hdg_exact.games.partitions import named
from hdg_exact.games.rules import Rules
from hdg_exact.methods.model_solver import ModelSolver
from hdg_exact.reports.overview import overview_of_partition
from hdg_exact.solving.plan import Plan
from tests.agreement import with_fewest_moved
from tests.cli.commands import replies, run
from tests.oracle import PARETO, Oracle, random_earlier, random_game, random_rules


@pytest.fixture(autouse=True)
def without_workers(monkeypatch):
    plan = Plan(opening=[ModelSolver("sat")])
    for module in "front", "solve":
        monkeypatch.setattr(f"hdg_exact.solving.{module}.plan_for", lambda *_, **__: plan)


def questions(count):
    for seed in range(count):
        game, stability = random_game(seed, most=5, least=3), PARETO[seed % len(PARETO)]
        rules = random_rules(seed, game, stability) if seed % 3 == 0 else {}
        oracle = Oracle(game, stability, **rules)
        if oracle.partitions():
            yield seed, game, {"stability": stability, **rules}, oracle


def test_verdicts_agree_with_brute_force():
    verdicts = set()
    for seed, game, rules, oracle in questions(40):
        for partition in (random.Random(seed).choice(oracle.partitions()), *oracle.stable()[:1]):
            groups, is_stable = named(game, partition), oracle.is_stable(partition)
            found = hdg.deviations(game, groups, **rules)
            assert hdg.is_stable(game, groups, **rules) == (not found) == is_stable
            overview = overview_of_partition(game, groups, Rules.of(**rules).among(game))
            assert (" not " not in overview.headline) == is_stable
            better = [d for d in found if isinstance(d, hdg.DominatingPartition)]
            assert len(better) == oracle.is_dominated(partition)
            for each in better:
                other = oracle.indices(each.partition)
                assert other in oracle.partitions() and oracle.dominates(other, partition)
                before, after = oracle.utilities(partition), oracle.utilities(other)
                assert set(each.gainers) == {game.names[a] for a in after if after[a] > before[a]}
            verdicts.add((is_stable, len(found) == len(better)))
    assert len(verdicts) == 3


def test_lists_and_counts_agree_with_brute_force():
    for seed, game, options, oracle in questions(48):
        stable = oracle.stable()
        if seed % 5 == 0:
            options["keep"] = random_earlier(seed, game)
            stable = with_fewest_moved(oracle, stable, options["keep"])
        counted = hdg.count_stable(game, **options)
        assert (counted.count, counted.complete) == (len(stable), True)
        listed = hdg.enumerate_stable(game, distinguish=True, **options)
        assert sorted(oracle.indices(groups) for groups, _ in listed) == sorted(stable)


@pytest.fixture
def files(tmp_path):
    """Nobody would leave the one large group, but everyone prefers a pair."""
    agents = [hdg.Agent(name, ranking=[2, 4]) for name in "abcd"]
    agents.append(hdg.Agent("e", ranking=[2, 1]))
    hdg.save(hdg.Game("anonymous", None, agents), tmp_path / "game.json")
    (tmp_path / "large.json").write_text(json.dumps([list("abcd"), ["e"]]))
    (tmp_path / "pairs.json").write_text(json.dumps([list("ab"), list("cd"), ["e"]]))
    return tmp_path


def test_check_names_the_dominating_partition(files):
    words = "check", files / "game.json", files / "large.json", "--stability", "pareto"
    done = run(*words)
    assert done.exit_code == 1 and "is not Pareto-optimal" in done.stdout
    assert "a, b, c, d would gain, and nobody would lose" in done.stdout
    (reply,) = replies(run(*words, "--json"))
    assert reply["stable"] is False and reply["pareto"]["optimal"] is False
    assert reply["deviations"] == [
        {"partition": reply["pareto"]["dominating"], "gainers": list("abcd")}
    ]


def test_check_is_undecided_when_time_runs_out(files):
    words = "check", files / "game.json", files / "pairs.json", "--stability", "is+pareto"
    assert run(*words).exit_code == 0
    done = run(*words, "--time-limit", "1e-9")
    assert done.exit_code == 3 and done.stdout.startswith("Undecided")
    assert replies(run(*words, "--time-limit", "1e-9", "--json"))[0]["stable"] is None


def test_a_saved_question_is_checked_in_full(files):
    game, saved = files / "game.json", files / "saved.json"
    (reply,) = replies(run("solve", game, "--stability", "pareto", "--json"))
    for groups, holds in ((reply["partition"], True), ([list("abcd"), ["e"]], False)):
        saved.write_text(json.dumps(reply | {"partition": groups}))
        for options in (["--as-saved"], ["--stability", "any"]):
            assert (
                replies(run("check", game, saved, *options, "--json"))[0]["saved"]["holds"] is holds
            )
        (shown,) = replies(run("report", game, saved, "-o", files / "page.html", "--json"))
        assert shown["stable"] is holds
        assert ("nobody would lose" in (files / "page.html").read_text("utf-8")) != holds


def test_a_stopped_count_is_incomplete(files):
    assert not hdg.count_stable(hdg.load(files / "game.json"), "pareto", time_limit=0).complete
