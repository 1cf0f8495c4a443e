import random

import pytest

import hdg_exact as hdg
from hdg_exact.games.partitions import named
from hdg_exact.games.rules import NOTIONS
from tests.oracle import Oracle, random_game, random_limits


@pytest.mark.parametrize("stability", NOTIONS)
@pytest.mark.parametrize("limited", [False, True])
def test_the_checker_names_exactly_the_deviations_of_the_definition(stability, limited):
    for seed in range(120):
        game = random_game(seed)
        limits = random_limits(seed, game.n) if limited else {}
        oracle = Oracle(game, stability, **limits)
        partitions = oracle.partitions()
        for partition in random.Random(seed).sample(partitions, min(8, len(partitions))):
            groups = named(game, partition)
            found = hdg.deviations(game, groups, stability, **limits)
            moves = [d for d in found if isinstance(d, hdg.Deviation)]
            assert sorted(
                (game.index[d.agent], oracle.indices([d.target])[0]) for d in moves
            ) == sorted(oracle.moves(partition)), seed
            assert (not found) == oracle.is_stable(partition), seed
            assert hdg.is_stable(game, groups, stability, **limits) == (not found)
            for block in set(found) - set(moves):
                gains = [b - a for a, b in zip(block.before, block.after, strict=True)]
                assert max(gains) > 0
                assert min(gains) > 0 if stability == "core" else min(gains) >= 0


@pytest.mark.parametrize(
    ("partition", "complaint"),
    [
        ([["a"]], 'no group holds "b"'),
        ([["a", "b"], ["a"]], 'group 2: "a" is already in group 1'),
        ([["a", "bb"]], 'did you mean "b"'),
        ([["a", "b"], []], "group 2 is empty"),
        (["a", "b"], "expected a list of names"),
        (None, "a list of groups"),
    ],
)
def test_anything_but_a_partition_is_refused(partition, complaint):
    game = hdg.Game("anonymous", agents=[hdg.Agent("a", peak=1), hdg.Agent("b", peak=2)])
    with pytest.raises(hdg.InputError, match=complaint):
        hdg.deviations(game, partition)
