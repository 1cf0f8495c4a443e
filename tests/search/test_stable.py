import pytest

from hdg_exact.clock import now
from hdg_exact.games.rules import NOTIONS
from hdg_exact.search.case import DOMAINS, Case
from hdg_exact.search.minimising import minimised
from hdg_exact.search.stable import Finder
from tests.search.profiles import every_order, examples, stable_partitions


def test_the_finder_lists_each_stable_partition_once():
    for _, case, profile in examples(400, most=6):
        found = list(map(frozenset, Finder(case).partitions(profile)))
        assert len(found) == len(set(found))
        assert set(found) == stable_partitions(case, profile), (case, profile)


def test_the_finder_stops_at_the_deadline():
    case = Case("anonymous", (16,), DOMAINS["weak"], NOTIONS["nash"])
    with pytest.raises(TimeoutError):
        list(Finder(case).partitions(((0,) * 16,) * 16, now() + 0.01))


def test_minimising_keeps_the_game_unstable_and_in_its_domain():
    shrunk = 0
    for _, case, profile in examples(500, notions=("nash", "strict-core")):
        if next(Finder(case).partitions(profile), None) is None:
            small, levels = minimised(case, profile, None)
            assert not stable_partitions(small, levels)
            assert all(own <= before for own, before in zip(small.sizes, case.sizes, strict=True))
            assert all(row in every_order(case.domain, len(row)) for row in levels if len(row) < 6)
            shrunk += small.n < case.n
    assert shrunk > 20
