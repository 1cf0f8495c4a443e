"""The page "Your own question" prints what it shows, and brute force agrees with its answers."""

from fractions import Fraction
from math import prod

from tests.oracle import Oracle
from tests.test_docs import run_python_of


def test_the_examples_agree_with_brute_force(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    page = run_python_of("docs/own-question.md", capsys)
    oracle = Oracle(page["game"], "individual")
    stable, ann, bo = oracle.stable(), 0, 1

    def assert_best(name, allowed, measure):
        found = oracle.indices(page[name].partition)
        assert found in allowed and measure(found) == max(map(measure, allowed))

    social = [p for p in stable if bo in p[0] and min(map(len, p)) > 1]
    assert_best("constrained", social, oracle.welfare)

    up_to_three = Oracle(page["game"], "core", max_size=3)
    unblocked = [p for p in oracle.partitions() if not up_to_three.is_blocked(p)]
    assert sorted(map(oracle.indices, page["small_core"])) == sorted(unblocked)

    for name in ("rounded", "exact"):
        assert_best(name, stable, lambda p: prod(oracle.utilities(p).values()))

    pleasing = [p for p in stable if oracle.utilities(p)[ann] >= Fraction(9, 10)]
    assert_best("fewest", pleasing, lambda p: -len(p))
