"""Earlier groups: the fewest people moved, their labels, and what is said when time runs out."""

import random
from fractions import Fraction

import pytest

import hdg_exact as hdg
from hdg_exact.games.constraints.keeping import Earlier
from hdg_exact.methods.brute_force import BruteForce
from hdg_exact.reports.text import headline
from hdg_exact.solving.plan import Plan
from tests.agreement import assert_agrees, ruled_options, solve_by, with_fewest_moved
from tests.oracle import Oracle, all_partitions, random_earlier, random_game

PAIRS = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "abcdef"])


def test_groups_are_matched_so_that_most_people_stay():
    rng, oracle = random.Random(0), Oracle(PAIRS)
    for _ in range(300):
        before, now = rng.choice(all_partitions(7)), rng.choice(all_partitions(8))
        earlier = Earlier(before, tuple(map(str, range(len(before)))))
        labels = rng.sample("012345678", len(now))
        fewest = oracle.fewest_moved(now, before)
        assert len(earlier.moved(now)) == len(earlier.moved(now, labels)) == fewest


@pytest.mark.parametrize(("backend", "seeds"), [("auto", 12), ("brute", 40)])
def test_rules_and_earlier_groups_on_the_back_ends_without_an_encoding(backend, seeds):
    for seed in range(seeds):
        game = random_game(8000 + seed)
        options = ruled_options(seed, game)
        options |= {"keep": random_earlier(seed, game)} if seed % 3 else {}
        assert_agrees(hdg.solve(game, backend=backend, threads=1, **options), options)


def test_the_partitions_that_move_the_fewest_are_listed_and_counted(monkeypatch):
    plan = Plan(opening=[BruteForce()])
    monkeypatch.setattr("hdg_exact.analysis.by_changes.plan_for", lambda *_, **__: plan)
    for seed in range(60):
        game = random_game(9000 + seed)
        rules = {k: v for k, v in ruled_options(seed, game).items() if not k.endswith("imize")}
        oracle, keep = Oracle(game, **rules), random_earlier(seed, game)
        nearest = with_fewest_moved(oracle, oracle.stable(), keep)
        listed = hdg.enumerate_stable(game, distinguish=True, keep=keep, **rules)
        assert sorted(oracle.indices(p) for p, _ in listed) == sorted(nearest), seed
        counted = hdg.count_stable(game, keep=keep, **rules)
        assert (counted.count, counted.complete) == (len(nearest), True), seed


def test_labels_stay_and_a_new_group_gets_the_next():
    keep = {"Table 2": [*"cde"], "Table 1": [*"ab"]}
    result = hdg.solve(PAIRS, keep=keep, max_size=2, backend="brute")
    assert list(result.labelled) == ["Table 2", "Table 1", "Table 3"]
    moved, new = result.changes
    assert (moved.source, moved.target) == ("Table 2", "Table 3")
    assert new == hdg.Change("f", None, "Table 3")


def test_earlier_groups_come_in_any_form(tmp_path):
    first = hdg.solve(PAIRS, maximize="welfare", apart=[("a", "b")], backend="brute")
    hdg.save_groups(first, path := tmp_path / "groups.csv")
    for keep in (
        first,
        first.partition,
        first.labelled,
        map(set, first.partition),
        path,
        str(path),
    ):
        again = hdg.solve(PAIRS, keep=keep, backend="brute")
        assert (again.status, again.partition, again.moved) == ("optimal", first.partition, ())
    with pytest.warns(hdg.InputWarning, match='taken to have left: "z"'):
        assert hdg.group_changes(PAIRS, first.partition, [*first.partition, ["z"]]) == []


@pytest.mark.parametrize(
    ("keep", "complaint"),
    [
        (7, "expected groups, a result or a file"),
        (["ab", "cd"], "expected a list of names"),
        ([["a"], ["b", "a"]], '"a" is already in group 1'),
        ([], "nobody in these groups is in the game"),
        ("no-such-file.csv", "no-such-file.csv"),
    ],
)
def test_bad_earlier_groups_are_refused(keep, complaint):
    with pytest.raises(hdg.InputError, match=complaint):
        hdg.solve(PAIRS, keep=keep)


class StopsEarly(BruteForce):
    """Finishes so many questions, and then offers a partition but no proof."""

    expresses = BruteForce.expresses

    def __init__(self, finished):
        self.left = finished

    def run(self, question, context):
        self.left -= 1
        if self.left >= 0:
            return super().run(question, context)
        context.offer_if_stable(question, [[0, 2], [1, 3], [4, 5]])
        return False


@pytest.mark.parametrize(("finished", "goal"), [(0, None), (0, "welfare"), (1, "welfare")])
def test_a_stage_that_is_not_finished_is_not_called_optimal(finished, goal):
    keep = [[*"abc"], [*"def"]] if finished else [[*"ab"], [*"cd"], [*"ef"]]
    game = hdg.Game("anonymous", None, [hdg.Agent(name, peak="9/4") for name in "abcdef"])
    result = solve_by([StopsEarly(finished)], game, keep=keep, maximize=goal, max_size=2)
    assert (result.status, result.exact, result.is_complete) == ("found", False, False)
    assert (len(result.moved), result.moved_bound) == (2, 2 * finished)
    assert result.bound == (Fraction(1) if goal else None)
    assert "the search stopped before proving" in headline(result)
