"""A question with an objective ends with no less than the question without it."""

import random
from dataclasses import replace
from fractions import Fraction
from unittest.mock import patch

import pytest

from hdg_exact import Agent, Game, solve
from hdg_exact.games.deviations.stability import holds
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context, Settings
from hdg_exact.methods.dynamics import Dynamics
from hdg_exact.methods.without_objective import WithoutObjective
from hdg_exact.solving.plan import plan_for
from tests.agreement import ruled_options
from tests.oracle import random_game
from tests.solving.faulty import Idle, Stalled


def only_easier(question, **keywords):
    """The plan, with every method that knows the objective made useless."""
    plan = plan_for(question, **keywords)
    opening, queue = (
        [m if isinstance(m, WithoutObjective) else Idle(m.name) for m in methods]
        for methods in (plan.opening, plan.queue)
    )
    return replace(plan, opening=opening, queue=queue)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("backend", ["auto", "cpsat"])
def test_existence_is_decided_though_every_optimising_method_gets_nowhere(backend, threads):
    statuses = set()
    for seed in range(8):
        game = random_game(seed, least=7, most=8)
        options = ruled_options(seed, game) | {"backend": backend, "threads": threads}
        options = {key: value for key, value in options.items() if not key.endswith("imize")}
        expected = solve(game, **options).status
        with (
            patch("hdg_exact.solving.solve.plan_for", only_easier),
            patch.object(Idle, "understands", lambda *_: True),
        ):
            result = solve(game, minimize="welfare", **options)
        assert (result.status == "none") == (expected == "none"), seed
        assert (result.partition is None) == (expected == "none"), seed
        statuses.add(expected)
    assert statuses == {"found", "none"}


def test_the_easier_form_runs_beside_a_method_that_never_ends():
    def stalled(question, **keywords):
        return replace(plan_for(question, **keywords), opening=[], queue=[Stalled()])

    agents = [Agent("ann", "red", peak="1/2"), Agent("bo", "blue", peak=0, count=7)]
    game = Game("hdg", ["red", "blue"], agents)
    with patch("hdg_exact.solving.solve.plan_for", stalled):
        assert solve(game, maximize="welfare", threads=2).status == "none"


def test_the_dynamics_keep_within_a_maximum_size_at_the_size_of_a_survey():
    rng = random.Random(0)
    agents = [
        Agent(f"{cls}{h}", cls, peak=Fraction(h, 15), count=rng.randint(1, 20))
        for cls in "abcd"
        for h in range(3, 13)
    ]
    question = Question.of(Game("k-hdg", list("abcd"), agents), "individual", max_size=15)
    told = []
    Dynamics().run(question, Context(Settings(), lambda *message: told.append(message)))
    [(_, partition)] = told
    assert max(map(len, partition)) <= 15 and holds(question.game, partition, question.rules)
