import json

import pytest

from tests.cli.commands import HOSTILE, assert_only_text, replies, run, written


@pytest.fixture
def check(tmp_path):
    def check(name, partition, *words):
        (tmp_path / "groups.json").write_text(json.dumps(partition))
        return run("check", written(tmp_path, name), tmp_path / "groups.json", *words)

    return check


def test_an_unstable_partition_is_exit_code_1_with_who_would_move_and_why(check):
    done = check("chase", [["r"], ["b"]])
    assert done.exit_code == 1
    assert done.stdout.splitlines()[:2] == [
        "This partition is not Nash-stable.",
        "  b would join r: red share 1/2 is worth 1, against 1/2 (0.5) for red share 0 now.",
    ]
    [reply] = replies(check("chase", [["r"], ["b"]], "--json"))
    assert (reply["stable"], reply["welfare"]) == (False, "3/4")
    assert reply["deviations"] == [
        {"agent": "b", "source": ["b"], "target": ["r"], "before": "1/2", "after": "1"}
    ]


def test_a_stable_partition_is_exit_code_0(check):
    done = check("chase", [["r"], ["b"]], "--stability", "is")
    assert done.exit_code == 0 and done.stdout.startswith("This partition is individually stable.")


def test_all_lists_every_move_and_not_only_the_best(check):
    alone = [["r#1"], ["r#2"], ["b"]]
    counts = [
        len(replies(check("pairs", alone, "--json", *words))[0]["deviations"])
        for words in ([], ["--all"])
    ]
    assert counts == [3, 4]


def test_a_blocking_coalition_is_named(check):
    done = check("pairs", [["r#1"], ["r#2"], ["b"]], "--stability", "core")
    assert done.exit_code == 1 and "b would form a group (1 red + 1 blue)" in done.stdout


def test_a_group_outside_the_size_limits_fails(check):
    done = check("pairs", [["r#1", "b"], ["r#2"]], "--min-size", 2, "--json")
    assert (done.exit_code, replies(done)[0]["outside_limits"]) == (1, [["r#2"]])
    said = check("pairs", [["r#1", "b"], ["r#2"]], "--min-size", 2).stdout
    assert "group 2 has 1 member, but must have at least 2.\n  In group 2: r#2\n" in said


def test_a_saved_reply_is_a_partition(check, tmp_path):
    [reply] = replies(run("solve", written(tmp_path, "pairs"), "--json"))
    assert check("pairs", reply).exit_code == 0


@pytest.mark.parametrize(
    ("partition", "cause"),
    [
        ([["r"]], 'no group holds "b"'),
        ([["r", "b"], ["b"]], "already in group 1"),
        ([["r", "bb"]], 'did you mean "b"'),
        (["r", "b"], "expected a list of names"),
    ],
)
def test_what_is_no_partition_is_exit_code_2(check, partition, cause):
    done = check("chase", partition)
    assert done.exit_code == 2 and "groups.json" in done.stderr and cause in done.stderr


def test_names_stay_text(check):
    assert_only_text(check("hostile", [[name] for name in HOSTILE]))
    assert_only_text(check("hostile", [HOSTILE], "--stability", "core"))
    assert_only_text(check("hostile", [HOSTILE], "--max-size", 2))
    assert_only_text(check("hostile", [HOSTILE[1:]]))
