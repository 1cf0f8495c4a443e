"""The table of methods, and the loop that schedules them."""

import re
from pathlib import Path
from unittest.mock import patch

import pytest

from hdg_exact import solve
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Cost
from hdg_exact.processes.pool import Pool
from hdg_exact.solving.plan import TABLE, Plan, plan_for
from tests.agreement import random_options
from tests.oracle import random_game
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
