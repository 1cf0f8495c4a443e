"""Both encodings on every solver, for each notion and objective, against the definitions."""

from itertools import count

import pytest

from hdg_exact import Agent, Game
from hdg_exact.encodings import counted
from hdg_exact.games.question import Question
from hdg_exact.games.rules import BASIC_NOTIONS
from tests.agreement import assert_agrees, random_options, run_here
from tests.oracle import Oracle, random_game, random_limits

SOLVERS = ["sat", "cpsat", "ilp", "cbc"]
everywhere = pytest.mark.parametrize(
    ("backend", "encoding"), [(b, e) for b in SOLVERS for e in ("shapes", "assignment")]
)


def seeds(backend, encoding, most):
    """The clause-learning solvers are fastest on small games, so they take the most."""
    slowness = {"sat": 1, "cpsat": 2, "ilp": 3, "cbc": 6}[backend]
    return range(most // slowness // (2 if encoding == "assignment" else 1))


@everywhere
def test_the_four_tasks(backend, encoding):
    for seed in seeds(backend, encoding, 60):
        game = random_game(seed, most=6 if encoding == "shapes" else 5)
        for stability in ("nash", "individual"):
            for maximize in (None, "welfare"):
                options = {"stability": stability, "maximize": maximize}
                assert_agrees(run_here(game, backend, encoding, **options), options)


@everywhere
def test_every_notion_objective_and_size_limit(backend, encoding):
    for seed in seeds(backend, encoding, 300):
        game = random_game(1000 + seed, most=6 if encoding == "shapes" else 5)
        options = random_options(seed, game)
        assert_agrees(run_here(game, backend, encoding, **options), options)


@everywhere
def test_fewest_deviators(backend, encoding):
    games = (random_game(2000 + i, most=5, kinds=("ranking",), least=3) for i in count())
    unstable = (game for game in games if not Oracle(game).stable())
    for seed, game in zip(seeds(backend, encoding, 36), unstable, strict=False):
        options = {"stability": "nash", "minimize": "deviators"}
        if seed % 3 == 2:
            options |= random_limits(seed, game.n)
        assert_agrees(run_here(game, backend, encoding, **options), options)


@pytest.mark.parametrize("stability", BASIC_NOTIONS)
def test_slots_by_size(stability, monkeypatch):
    monkeypatch.setattr("hdg_exact.encodings.layout.SHAPES_PER_COUNT", 0)
    for seed in range(30):
        game = random_game(3000 + seed, model="k-hdg")
        options = random_options(seed, game, stability)
        assert_agrees(run_here(game, "sat", "shapes", **options), options)


@pytest.mark.parametrize("backend", ["cpsat", "ilp"])
def test_the_counted_form(backend):
    tried = 0
    for seed in range(5000, 5200):
        game = random_game(seed, most=7, model="k-hdg")
        options = random_options(seed, game, ["nash", "nash", "core", "any"][seed % 4])
        options |= random_limits(seed, game.n)
        if counted.suits(Question.of(game, **options)):
            tried += 1
            assert_agrees(run_here(game, backend, "shapes", **options), options)
    assert tried >= 40


def test_the_counted_form_does_not_grow_with_the_agents():
    def model(count):
        kinds = [(cls, peak) for cls in "abc" for peak in range(21)]
        agents = [Agent(f"{c}{p}", c, peak=f"{p}/20", count=count) for c, p in kinds]
        return counted.encode(Question.of(Game("k-hdg", list("abc"), agents), max_size=4)).model

    assert model(2000).size <= model(20).size


@pytest.mark.parametrize("backend", ["cpsat", "ilp"])
def test_the_compact_form(backend, monkeypatch):
    monkeypatch.setattr("hdg_exact.encodings.compact.LARGE_GAME", 0)
    for seed in seeds(backend, "shapes", 400):
        game = random_game(4000 + seed, kinds=("approves", "approves", "ranking", "utilities"))
        for options in (random_options(seed, game), {"maximize": "welfare"}):
            assert_agrees(run_here(game, backend, "shapes", **options), options)
