import random
from itertools import combinations, permutations

import pytest

from hdg_exact import InputError
from hdg_exact.reductions import X3C, all_instances, exact_cover, random_instances


def has_cover(instance):
    choices = combinations(instance.sets, len(instance.elements) // 3)
    return any(sorted(sum(sets, ())) == sorted(instance.elements) for sets in choices)


def test_exact_cover_agrees_with_trying_every_choice():
    covers = 0
    for seed in range(500):
        rng = random.Random(seed)
        elements = range(rng.choice([3, 6, 7, 9, 9, 12]))
        sets = [rng.sample(elements, 3) for _ in range(rng.randint(0, 16))]
        instance = X3C(elements, sets, warn=False)
        cover = exact_cover(instance)
        assert (cover is not None) == has_cover(instance)
        if cover:
            covers += 1
            assert instance.is_cover(cover)
    assert 100 < covers < 400


def test_a_time_limit_is_never_a_no():
    with pytest.raises(TimeoutError):
        exact_cover(X3C(None, [[1, 2, 3]]), time_limit=0)


def test_what_is_a_cover():
    instance = X3C(None, [[1, 2, 3], [4, 5, 6], [3, 4, 5]])
    assert instance.is_cover([{6, 5, 4}, (3, 2, 1)])
    assert not instance.is_cover([[1, 2, 3]])
    assert not instance.is_cover([[1, 2, 3], [4, 5, 6], [3, 4, 5]])
    assert not instance.is_cover([[1, 2, 6], [3, 4, 5]])
    assert not instance.is_cover([[1, 2, 3], [4, 5, 6], []])


@pytest.mark.parametrize(
    ("elements", "sets", "message"),
    [
        ([1, 2, "2"], [], '"elements": the element 2 is listed twice'),
        ([1, 2, 3], [[1, 2, 3], [1, 2]], "set 2: a set must have three elements, not 2"),
        ([1, 2, 3], [[1, 2, 4]], "set 1: 4 is not among the elements"),
        ([1, 2, 3], [[1, 1, 2]], "set 1: the element 1 is listed twice"),
        ([1, 2, 3], ["123"], "set 1: expected a list"),
        ([1, 2, True], [], "a whole number or a name, not True"),
        ([], [], "at least one element"),
    ],
)
def test_bad_instances(elements, sets, message):
    with pytest.raises(InputError, match=message):
        X3C(elements, sets)


def test_random_instances_alternate_and_leave_no_element_out():
    instances = list(random_instances(100, max_elements=12, seed=3))
    assert [has_cover(instance) for instance in instances] == [True, False] * 50
    assert {len(instance.elements) for instance in instances} == {6, 9, 12}
    assert all(set(sum(i.sets, ())) == set(i.elements) for i in instances)
    assert instances[:10] == list(random_instances(10, max_elements=12, seed=3))
    assert instances[:10] != list(random_instances(10, max_elements=12, seed=4))


@pytest.mark.parametrize("max_sets", [3, 20, 1000])
def test_random_instances_keep_to_the_number_of_sets(max_sets):
    instances = random_instances(30, max_elements=6, max_sets=max_sets)
    assert all(len(set(i.sets)) == len(i.sets) <= max_sets for i in instances)


def test_all_instances_holds_each_list_of_sets_once_up_to_renaming():
    def pattern(elements, sets):
        return tuple(sorted(tuple(e in triple for triple in sets) for e in elements))

    listed = [pattern(i.elements, i.sets) for i in all_instances(max_elements=6, max_sets=3)]
    assert len(listed) == len(set(listed))
    assert set(listed) == {
        pattern(range(m), sets)
        for m in (3, 6)
        for length in range(4)
        for sets in permutations(combinations(range(m), 3), length)
    }
