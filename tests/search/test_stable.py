import pytest

from hdg_exact.clock import now
from hdg_exact.games.rules import Rules
from hdg_exact.search.case import DOMAINS, Case
from hdg_exact.search.minimising import minimised
from hdg_exact.search.stable import Finder
from tests.graph import frozen
from tests.search.profiles import allowed_partitions, examples, orders_of, stable_partitions


def up_to_types(case, groups):
    first = {agent: run[0] for run in case.runs for agent in run}
    return frozen(map(first.get, group) for group in groups)


def test_the_finder_lists_each_stable_partition_once():
    for _, case, profile in examples(500, most=6):
        found = [up_to_types(case, groups) for groups in Finder(case).partitions(profile)]
        stable = {up_to_types(case, groups) for groups in stable_partitions(case, profile)}
        assert sorted(found) == sorted(stable), (case, profile)


def test_the_finder_stops_at_the_deadline():
    case = Case("anonymous", (16,), DOMAINS["weak"], Rules.of("nash"))
    with pytest.raises(TimeoutError):
        list(Finder(case).partitions(((0,) * 16,) * 16, now() + 0.01))


def test_minimising_keeps_the_game_unstable_and_in_its_domain():
    shrunk = 0
    for _, case, profile in examples(500, notions=("nash", "strict-core", "core+envy-free")):
        if next(Finder(case).partitions(profile), None) is None:
            small, levels = minimised(case, profile, None)
            assert allowed_partitions(small) and not stable_partitions(small, levels)
            assert all(own <= before for own, before in zip(small.sizes, case.sizes, strict=True))
            rows = zip(small.class_of, levels, strict=True)
            assert all(row in orders_of(small, cls) for cls, row in rows if len(row) < 6)
            shrunk += small.n < case.n
    assert shrunk > 20
