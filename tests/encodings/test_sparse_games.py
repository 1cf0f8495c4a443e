"""The cost of a game with short lists follows its types, not its agents."""

from fractions import Fraction
from itertools import product

import pytest

from hdg_exact import Agent, Game, TooLargeError, is_stable, solve
from hdg_exact.encodings import compact, shapes
from hdg_exact.encodings.layout import willing
from hdg_exact.engine.tree.problem import Problem
from hdg_exact.games.question import Question
from tests.oracle import random_game


def choosy(reds):
    """Each type of red wants all three blues to itself, and the loners mind nothing else."""
    shares = [Fraction(count, count + 3) for count in reds]
    agents = [Agent(f"r{n}", "r", ranking=[s], count=n) for n, s in zip(reds, shares, strict=True)]
    loners = [Agent(f"z{n}", "r", approves=[share]) for n, share in zip(reds, shares, strict=True)]
    return Game("hdg", ["r", "b"], [*agents, *loners, Agent("b", "b", ranking=shares, count=3)])


def test_the_model_does_not_grow_with_the_counts():
    few, many = (Question.of(choosy(range(n, n + 60, 3))) for n in (100, 10_000))
    size = compact.encode(many, set()).model.size
    assert size <= compact.encode(few, set()).model.size < shapes.encode(few).model.size / 2


@pytest.mark.parametrize("stability", ["nash", "individual"])
def test_auto_settles_a_game_that_no_table_holds(stability):
    game = choosy([2000, 4000])
    with pytest.raises(TooLargeError, match="at most 5,000 agents"):
        Problem(Question.of(game))
    result = solve(game, stability, threads=1)
    assert result.status == "found" and is_stable(game, result.partition, stability)


def test_the_shapes_found_from_lists_are_all_that_can_be_filled():
    for seed in range(300):
        game = random_game(seed, most=12)
        supply, sizes = willing(Question.of(game)), range(1 + seed % 2, game.n + 1)
        every = product(*(range(size + 1) for size in game.class_sizes))
        filled = [shape for shape in every if sum(shape) in sizes and supply.fills(shape)]
        assert sorted(supply.shapes(sizes)) == filled
        mixed = [shape for shape in filled if sum(map(bool, shape)) > 1]
        assert sorted(supply.shapes(sizes, mixed_only=True)) == mixed
