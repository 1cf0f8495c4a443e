"""What `check` and the page say about a roster."""

import pytest

from hdg_exact.reports.text import listing
from tests.cli.commands import replies, run, written
from tests.formats.helpers import write

GROUPS = "group,name\nTable 1,a\nTable 1,b\nTable 1,c\nTable 2,d\n"


def roster(folder, column, answer):
    text = f'name,class,{column}\na,French,"{answer}"\nb,French,\nc,Spanish,\nd,Spanish,\n'
    return write(folder / "class.csv", text), write(folder / "g.csv", GROUPS), "--share-of=French"


@pytest.mark.parametrize(
    ("column", "answer", "wish", "now", "then"),
    [
        ("peak", "50%", "asked for about 50% French", "67%", "Table 2 would have 50%"),
        ("peak", "83.4%", "asked for about 83.4% French", "66.7%", "being alone would mean 100.0%"),
        (
            "approves",
            "1/2, 0, 1/3",
            "asked for 0%, 33% or 50% French",
            "67%",
            "Table 2 would have 50%",
        ),
        (
            "ranking",
            "1/3 > 1/2",
            "asked first for 33% French",
            "67% (not ranked)",
            "Table 2 would have 50% (choice 2)",
        ),
        (
            "utilities",
            "1/2: 4",
            "gave points to shares of French",
            "67% (worth 0)",
            "Table 2 would have 50% (worth 4)",
        ),
    ],
)
def test_a_move_is_explained_in_percentages_and_labels(tmp_path, column, answer, wish, now, then):
    files, reason = roster(tmp_path, column, answer), f"{wish}; that group has {now}, and {then}"
    assert run("check", *files).stdout.splitlines()[1] == f"  a (Table 1) {reason}."
    run("report", *files, "-o", page := tmp_path / "a.html")
    assert reason in page.read_text("utf-8") and "<bdi>Table 2</bdi>" in page.read_text("utf-8")


def test_labels_name_a_group_of_the_wrong_size_and_are_in_the_reply(tmp_path):
    files = roster(tmp_path, "peak", "50%")
    said = run("check", *files, "--max-size", 2).stdout
    assert "Table 1 has 3 members, but must have at most 2." in said
    assert replies(run("check", *files, "--json"))[0]["labels"] == ["Table 1", "Table 2"]


def test_a_game_file_keeps_its_utilities_and_a_label_stays_text(tmp_path):
    groups = write(tmp_path / "g.csv", "group,name\n\x1b[2JBlue,r\nRed,b\n")
    said = run("check", written(tmp_path, "chase"), groups).stdout
    assert "b would join \\x1b[2JBlue: red share 1/2 is worth 1" in said


def test_names_with_commas_stay_distinct():
    assert listing(["Ada", "Bo; Cy"]) == "Ada, Bo; Cy"
    assert listing(["Voss, Ada", "Orr, Ben", "Cy"], 2) == "Voss, Ada; Orr, Ben and 1 more"
    assert listing(["Voss, Ada", "Bo; Cy"]) == 'Voss, Ada; "Bo; Cy"'
