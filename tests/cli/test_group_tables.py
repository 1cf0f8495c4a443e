"""The options that say where a table has its groups."""

from pathlib import Path

import pytest

from tests.cli.commands import replies, run

ROSTER = "name,class,peak,Week 1,Week 2\na,x,1/2,A,A\nb,y,1/2,A,A\nc,x,1/2,A,B\nd,y,1/2,B,B\n"


@pytest.fixture(autouse=True)
def roster(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.csv").write_text(ROSTER)


@pytest.mark.parametrize(
    ("words", "key", "value"),
    [
        ("check a.csv a.csv", "stable", True),
        ("check a.csv a.csv --keep a.csv --keep-column 1", "moved", ["c"]),
        ("report a.csv a.csv -o a.html --keep a.csv --keep-column 1", "moved", ["c"]),
        ("report a.csv -o a.html --keep a.csv", "moved", []),
        ("solve a.csv --keep a.csv", "moved", []),
        ("enumerate a.csv --keep a.csv --count", "count", 1),
        ("algorithm dynamics a.csv --start a.csv", "partition", [["a", "b"], ["c", "d"]]),
        ("convergence a.csv --start a.csv", "path", [[["a", "b"], ["c", "d"]]]),
    ],
)
def test_every_command_that_reads_groups_takes_the_column(words, key, value):
    done = run(*words.split(), "--group-column", "week 2", "--json")
    assert replies(done)[0][key] == value
    assert 'read a.csv: 4 people in 2 groups (group from "Week 2", name)' in done.stderr


@pytest.mark.parametrize(
    "words",
    [
        "solve a.csv --group-column week",
        "algorithm dynamics a.csv --group-sheet week",
        "check a.csv a.csv --keep-sheet week",
    ],
)
def test_an_option_without_its_file_is_refused(words):
    done = run(*words.split())
    assert done.exit_code == 2 and "none is given" in done.stderr


@pytest.mark.parametrize("words", ["check a.csv g.csv --as-saved", "report a.csv g.csv -o a.html"])
def test_a_saved_rule_about_someone_who_has_left_is_dropped(words):
    run("solve", "a.csv", "--stability", "any", "--apart", "a", "d", "-o", "g.csv")
    for path in map(Path, ["a.csv", "g.csv"]):
        lines = path.read_text().splitlines()
        path.write_text("\n".join(line for line in lines if "d,y," not in line))
    done = run(*words.split())
    assert done.exit_code == 0 and '--apart "a" "d" is dropped' in done.stderr
