import random
from collections import Counter

import pytest

from hdg_exact import Agent, Game, InputError
from hdg_exact.algorithms.xp import _Search, applies, decide, xp
from tests.oracle import Oracle, random_game


def fussy_game(seed):
    """Strict complete rankings and a small minority: about half have no stable partition."""
    rng = random.Random(seed)
    blue, red = rng.randint(1, 3), rng.randint(3, 4)
    agents = [
        Agent(f"a{i}", cls, approves=[]) for i, cls in enumerate(["red"] * red + ["blue"] * blue)
    ]
    shares = list(Game("k-tuple", ["red", "blue"], agents).scale(0))
    return Game(
        "k-tuple",
        ["red", "blue"],
        [Agent(a.name, a.class_, ranking=rng.sample(shares, len(shares))) for a in agents],
    )


def check_against_brute_force(games):
    statuses = Counter()
    for game in games:
        oracle, result = Oracle(game), xp(game)
        statuses[result.status] += 1
        if result.status == "found":
            assert oracle.is_stable(oracle.indices(result.partition))
        else:
            assert result.status == "none"
            assert not any(map(oracle.is_stable, oracle.partitions()))
    assert min(statuses["found"], statuses["none"]) >= 10


@pytest.mark.parametrize("model", ["hdg", "k-hdg", "k-tuple"])
def test_agrees_with_brute_force(model):
    check_against_brute_force(random_game(seed, most=7, model=model) for seed in range(250))


def test_agrees_with_brute_force_on_strict_rankings():
    check_against_brute_force(map(fussy_game, range(100)))


def test_the_pool_is_split_into_sizes_that_tempt_nobody():
    def game(reds):
        blue = Agent("b", "blue", approves=["1/2", "2/3", "4/5", "6/7", "7/8"])
        return Game("hdg", ["red", "blue"], [Agent("r", "red", ranking=[], count=reds), blue])

    # Only groups of three and five reds are safe.
    assert sorted(map(len, xp(game(6)).partition)) == [1, 3, 3]
    assert xp(game(7)).status == "none"
    assert xp(game(4)).status == "none"


def test_identical_agents_are_guessed_once():
    agents = [Agent("r", "red", approves=[], count=6), Agent("b", "blue", approves=[], count=4)]
    search, guessed = _Search(Game("hdg", ["red", "blue"], agents), float("inf")), []
    search._completed = lambda guess: guessed.append(tuple(sorted(g.shape for g in guess.groups)))
    search.run()
    assert len(guessed) == len(set(guessed))
    assert ((0, 1), (0, 1), (1, 1), (5, 1)) in guessed


def test_a_time_limit_is_never_a_no():
    game = fussy_game(0)
    assert xp(game, time_limit=0).status == "unknown"
    with pytest.raises(TimeoutError):
        decide(game, time_limit=0)


def test_applies_only_where_the_guesses_are_few():
    def game(blue, red):
        classes = ["red"] * red + ["blue"] * blue
        agents = [Agent(f"a{i}", cls, peak=f"{i}/1000") for i, cls in enumerate(classes)]
        return Game("hdg", ["red", "blue"], agents)

    assert applies(game(3, 60))
    assert applies(game(0, 500))
    assert not applies(game(10, 10))


def test_an_anonymous_game_is_refused():
    game = Game("anonymous", agents=[Agent("ann", approves=[1])])
    assert not applies(game)
    with pytest.raises(InputError, match=r'agent "ann".*mix of classes'):
        xp(game)
