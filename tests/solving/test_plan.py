"""The table of methods, and the loop that schedules them."""

import re
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import pytest

from hdg_exact import solve
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Cost
from hdg_exact.methods.brute_force import BruteForce
from hdg_exact.processes.pool import Pool
from hdg_exact.solving.incumbent import Incumbent
from hdg_exact.solving.plan import TABLE, Plan, plan_for
from tests.agreement import assert_agrees, random_options, solve_by
from tests.oracle import Oracle, random_game
from tests.solving.faulty import Idle


def test_the_manual_shows_the_table():
    page = (Path(__file__).parents[2] / "docs/architecture.md").read_text(encoding="utf-8")
    section = page.split("## The table of methods")[1].split("\n## ")[0]
    rows = re.findall(r"^\| \[(.*?)\]\(.*?\) \|.*\| (yes|no) \| (.*) \|$", section, re.MULTILINE)
    declared = [(m.name, "yes" if m.is_complete else "no", m.cost.value) for m, *_ in TABLE]
    assert rows == declared


@pytest.mark.parametrize("threads", [1, 2])
def test_every_question_has_a_complete_method_to_fall_back_on(threads):
    for seed in range(200):
        game = random_game(seed)
        plan = plan_for(Question.of(game, **random_options(seed, game)), "auto", None, threads)
        assert plan.queue[-1].is_complete and len(set(plan.queue)) == len(plan.queue)


def test_a_method_that_takes_all_threads_runs_alone(monkeypatch):
    starts, start = [], Pool.start

    def record(pool, function, method, question, settings, best):
        starts.append((method.name, len(pool._busy), settings.threads))
        return start(pool, function, method, question, settings, best)

    monkeypatch.setattr(Pool, "start", record)
    queue = [Idle("a"), Idle("b"), Idle("all", Cost.ALL_THREADS), Idle("c")]
    with patch("hdg_exact.solving.solve.plan_for", return_value=Plan(queue=queue, width=2)):
        assert solve(random_game(0), threads=4).status == "unknown"
    assert starts == [("a", 0, 2), ("b", 1, 2), ("all", 0, 4), ("c", 0, 2)]


@dataclass
class Counting(BruteForce):
    """Knows the fewest deviators from the start."""

    fewest: int
    asked: list

    def run(self, question, context):
        self.asked.append(question.tolerated)
        context.bound_deviators(self.fewest)
        return super().run(question, context)


def games_with_deviators():
    for seed in range(60):
        game, limits = random_game(seed, most=6), {"max_size": 3}
        oracle = Oracle(game, **limits)
        yield game, limits, oracle, min(len(oracle.deviators(p)) for p in oracle.partitions())


def test_a_bound_on_deviators_skips_the_questions_below_it():
    for game, limits, _, fewest in games_with_deviators():
        method, options = Counting(fewest, []), {"minimize": "deviators", **limits}
        assert_agrees(solve_by([method], game, **options), options)
        assert method.asked == sorted({0, fewest})


def test_a_false_bound_on_deviators_is_refuted_by_a_partition():
    for game, limits, oracle, fewest in games_with_deviators():
        incumbent = Incumbent(Question.of(game, minimize="deviators", **limits))
        incumbent.hear("liar", "deviators", fewest + 1)
        for partition in oracle.partitions():
            incumbent.hear("honest", "fallback", [sorted(group) for group in partition])
        assert incumbent.has_failed("liar") and incumbent.fallback.deviators == fewest
        assert incumbent.fewest_deviators == 0
