import random
from collections import Counter
from itertools import combinations_with_replacement

import pytest

from hdg_exact import Agent, Game, InputError
from hdg_exact.algorithms.one_size import applies, one_size
from tests.oracle import Oracle, random_game


def approving(sizes):
    agents = [Agent(f"a{size}", approves=[size], count=n) for size, n in Counter(sizes).items()]
    return Game("anonymous", agents=agents)


def has_stable_partition(game):
    oracle = Oracle(game)
    return any(map(oracle.is_stable, oracle.partitions()))


def printed_test(sizes):
    """The paper's criterion, word for word."""
    admirers, size, missing = Counter(sizes), 1, 0
    while admirers[size]:
        missing += -admirers[size] % size
        size += 1
    return missing <= sum(s == 0 or s >= size for s in sizes)


def test_every_game_of_up_to_six_agents():
    games = wrong_in_the_paper = 0
    for n in range(1, 7):
        for sizes in combinations_with_replacement(range(1, n + 1), n):
            exists = has_stable_partition(approving(sizes))
            assert one_size(approving(sizes)).status == ("found" if exists else "none")
            games += 1
            wrong_in_the_paper += printed_test(sizes) != exists
    assert (games, wrong_in_the_paper) == (637, 34)


def test_larger_games_with_agents_who_approve_nothing():
    statuses = Counter()
    for seed in range(120):
        rng = random.Random(seed)
        game = approving(
            [1, 1, *rng.choices([0, 2, 2, 2, 3, 3, 3, 4, 4, 4, 9], k=rng.randint(5, 6))]
        )
        status = one_size(game).status
        statuses[status] += 1
        assert status == ("found" if has_stable_partition(game) else "none")
    assert min(statuses["found"], statuses["none"]) >= 5


def test_the_domain_is_about_preferences_not_how_they_are_written():
    inside = 0
    for seed in range(300):
        game = random_game(seed, most=7, model="anonymous")
        rows = [[game.utility(a, (s,)) for s in range(1, game.n + 1)] for a in range(game.n)]
        expected = all(sum(u > min(row) for u in row) <= 1 for row in rows)
        assert applies(game) == expected
        if expected:
            inside += 1
            assert (one_size(game).status == "found") == has_stable_partition(game)
    assert inside >= 20


def test_many_agents():
    sizes = [1, 1, *[2] * 5001, *[3] * 3000, *[4] * 4000]
    assert one_size(approving(sizes)).status == "none"
    assert one_size(approving([*sizes, 0])).status == "found"


@pytest.mark.parametrize(
    ("preference", "fault"),
    [
        ({"approves": [2, 3]}, "approves both size 2 and size 3"),
        ({"ranking": [3]}, "prefers size 3 to 1 and 1 to 2"),
        ({"peak": 1}, "prefers size 1 to 2 and 2 to 3"),
    ],
)
def test_a_refusal_names_the_agent_and_the_condition(preference, fault):
    agents = [Agent("fine", approves=[1], count=3), Agent("odd", **preference)]
    with pytest.raises(InputError, match=f'agent "odd".*{fault}'):
        one_size(Game("anonymous", agents=agents))


def test_a_game_with_classes_is_refused():
    game = random_game(0, model="hdg")
    assert not applies(game)
    with pytest.raises(InputError, match="anonymous"):
        one_size(game)
