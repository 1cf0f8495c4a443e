import random

import pytest

import hdg_exact as hdg
from hdg_exact.games.partitions import named
from tests.oracle import DIRECT, SUMS, Oracle, random_game, random_rules


@pytest.mark.parametrize("stability", [*DIRECT, *SUMS])
def test_the_checker_names_exactly_the_deviations_of_the_definition(stability):
    for seed in range(40 if "+" in stability else 120):
        game = random_game(seed)
        rules = random_rules(seed, game, stability) if seed % 3 else {}
        oracle = Oracle(game, stability, **rules)
        partitions = oracle.partitions()
        for partition in random.Random(seed).sample(partitions, min(8, len(partitions))):
            groups = named(game, partition)
            found = hdg.deviations(game, groups, stability, **rules)
            moves = [(d.agent, *d.target) for d in found if isinstance(d, hdg.Deviation)]
            swaps = [(d.agent, d.partner) for d in found if isinstance(d, hdg.Swap)]
            expected = [(agent, *target) for agent, target in oracle.moves(partition)]
            assert sorted(oracle.indices(moves)) == sorted(expected), seed
            assert sorted(oracle.indices(swaps)) == sorted(oracle.swaps(partition)), seed
            assert (not found) == oracle.is_stable(partition), seed
            assert hdg.is_stable(game, groups, stability, **rules) == (not found)
            blocks = [d for d in found if isinstance(d, hdg.BlockingCoalition)]
            assert bool(blocks) == oracle.is_blocked(partition), seed
            for block in blocks:
                gains = [b - a for a, b in zip(block.before, block.after, strict=True)]
                assert max(gains) > 0 and oracle.allows(*oracle.indices([block.members]))
                assert min(gains) >= 0 if "strict" in stability else min(gains) > 0
            best = hdg.deviations(game, groups, stability, **rules, best_only=True)
            assert _offers(best) == {a: [max(u)] for a, u in _offers(found).items()}, seed


def _offers(found):
    own = [d for d in found if not isinstance(d, hdg.BlockingCoalition)]
    return {d.agent: [e.after for e in own if e.agent == d.agent] for d in own}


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
