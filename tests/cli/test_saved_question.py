"""The question that a groups table or a reply records, and how `check` and `report` use it."""

import csv
import inspect
import shutil
from pathlib import Path

import pytest

from hdg_exact import InputError, check_pareto, deviations, is_stable, load_saved_rules
from hdg_exact.formats.saved_question import (
    RULE_KEYS,
    SavedQuestion,
    format_question,
    parse_question,
)
from hdg_exact.games.rules import Rules
from tests.cli.commands import replies, run
from tests.formats.helpers import as_text, quiet_load, workbook, write

ROOT = Path(__file__).parents[2]
LIMITS = ["--share-of", "French", "--min-size", 3, "--max-size", 5]
RULES = {"stability": "individual", "min_size": 3, "max_size": 5}
SAVED = "It was saved as an individually stable partition into groups of 3 to 5."


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    """The class has no Nash-stable groups of these sizes."""
    folder = tmp_path_factory.mktemp("saved")
    roster = shutil.copy(ROOT / "instances/rosters/class.csv", folder)
    for name in ("g.csv", "g.xlsx", "g.json"):
        assert (
            run("solve", roster, *LIMITS, "--stability", "is", "-o", folder / name).exit_code == 0
        )
    return folder


@pytest.fixture
def rows(solved, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(solved, tmp_path / "copy"))
    with Path("g.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("name", ["g.csv", "g.xlsx", "g.json"])
def test_check_and_report_know_the_question(rows, name):
    assert load_saved_rules(name) == RULES
    done = run("check", "class.csv", name, "--as-saved")
    assert done.exit_code == 0 and done.stdout.startswith("This partition is individually stable.")
    assert "her own class" not in done.stderr

    done = run("check", "class.csv", name, *LIMITS)
    assert done.exit_code == 1 and done.stdout.endswith(f"{SAVED} That still holds.\n")
    [reply] = replies(run("check", "class.csv", name, *LIMITS, "--json"))
    assert (reply["stable"], reply["saved"]) == (
        False,
        {**RULES, "share_of": "French", "holds": True},
    )

    assert replies(run("report", "class.csv", name, "-o", "g.html", "--json"))[0]["stable"]
    assert "individually stable" in Path("g.html").read_text(encoding="utf-8")
    [reply] = replies(
        run("report", "class.csv", name, "--stability", "ns", "-o", "g.html", "--json")
    )
    assert (reply["stable"], reply["max_size"]) == (False, 5)


def test_the_question_survives_a_spreadsheet(rows):
    header, *people = rows
    edited = [
        ["Notes", *header[-2::-1]],
        *(row[::-1] for row in sorted(people, key=lambda r: r[1])),
    ]
    edited[1][0] = ""  # a row typed anew
    write(Path("a.csv"), ("Final\n" + as_text(edited, ";")).encode("cp1252"))
    write(Path("a.txt"), as_text(edited, "\t").upper().encode("utf-16"))
    workbook(Path("a.xlsx"), edited)
    for name in ("a.csv", "a.txt", "a.xlsx"):
        assert load_saved_rules(name) == RULES
        assert run("check", "class.csv", name, "--as-saved").exit_code == 0


def test_an_edit_that_breaks_the_saved_question_is_pointed_out(rows):
    rows[1][0] = "9"
    write(Path("g.csv"), as_text(rows))
    assert run("check", "class.csv", "g.csv", "--as-saved").exit_code == 1
    done = run("check", "class.csv", "g.csv", "--share-of", "French", "--stability", "any")
    assert done.exit_code == 0 and done.stdout.endswith(f"{SAVED} That no longer holds.\n")


def test_nothing_is_claimed_of_a_roster_read_another_way(rows):
    assert "That was with --share-of French" in run("check", "class.csv", "g.csv").stdout
    assert replies(run("check", "class.csv", "g.csv", "--json"))[0]["saved"]["holds"] is None


@pytest.mark.parametrize(
    "words", [["--stability", "nash"], ["--max-size", 4], ["--share-of", "Spanish"]]
)
def test_an_option_may_not_contradict_as_saved(rows, words):
    done = run("check", "class.csv", "g.csv", "--as-saved", *words)
    assert done.exit_code == 2 and f"either {words[0]} or --as-saved" in done.stderr
    assert run("check", "class.csv", "g.csv", "--as-saved", *LIMITS).exit_code == 0


def test_a_table_without_a_question_opens_but_has_none_to_check(rows):
    write(Path("g.csv"), as_text([row[:-1] for row in rows]))
    assert load_saved_rules("g.csv") == {}
    [reply] = replies(run("check", "class.csv", "g.csv", *LIMITS, "--stability", "is", "--json"))
    assert (reply["stable"], reply["saved"]) == (True, None)
    done = run("check", "class.csv", "g.csv", "--as-saved")
    assert done.exit_code == 2 and "records no question" in done.stderr


def test_solving_a_groups_table_replaces_its_question(rows):
    write(Path("two.csv"), as_text(rows[:2]))
    assert run("solve", "two.csv", "-o", "h.csv").exit_code == 0
    assert load_saved_rules("h.csv") == {"stability": "nash"}


def test_as_many_may_move_as_did_when_the_groups_were_saved(rows):
    run("solve", "class.csv", *LIMITS, "--minimize", "deviators", "-o", "h.csv")
    done = run("check", "class.csv", "h.csv", "--as-saved")
    assert done.exit_code == 1
    assert "but for 1 person who would move. That still holds." in done.stdout


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("max_size=5", "max_size=6", "differs from that of an earlier row"),
        ("max_size=5", "colour=red", 'unknown key "colour"'),
        ("max_size=5", "max_size=five", "must be a whole number"),
        ("max_size=5", "max_size", "key=value"),
        ("max_size=5", "min_size=3", "key=value"),
        ("max_size=5", "deviators=some", "must list or count people"),
        ("=individual", "=core deviators=1", "not defined"),
        ("/1", "/3", "upgrade hdg-exact"),
    ],
)
def test_a_damaged_question_is_named(rows, old, new, message):
    rows[2][-1] = rows[2][-1].replace(old, new)
    with pytest.raises(InputError, match=f"row 3, the saved question: .*{message}"):
        load_saved_rules(write(Path("g.csv"), as_text(rows)))


@pytest.mark.parametrize("name", ["7", "true", 'a "b" = c;\\', "Français", "李"])
def test_any_class_name_is_recorded_in_ascii(name):
    question = SavedQuestion(RULES, "min-deviators", 2, name)
    assert (text := format_question(question)).isascii() and parse_question(text) == question


def test_every_rule_is_recorded():
    assert tuple(inspect.signature(Rules.of).parameters) == RULE_KEYS


@pytest.mark.parametrize("name", ["h.csv", "h.json"])
def test_groups_saved_without_share_of_are_not_taken_for_those_with_it(rows, name):
    run("solve", "class.csv", "--stability", "is", "-o", name)
    assert run("check", "class.csv", name, "--as-saved").exit_code == 0
    words = ["class.csv", name, "--share-of", "French"]
    assert "That was without --share-of" in run("check", *words).stdout
    done = run("check", *words, "--as-saved")
    assert done.exit_code == 2 and "saved without --share-of" in done.stderr
    assert "saved without --share-of" in run("report", *words, "-o", "g.html").stderr
    assert "saved with" not in run("report", *words[:2], "-o", "g.html").stderr


def test_no_stability_is_claimed_without_preferences(rows):
    words = ["class.csv", "g.csv", "--no-preferences"]
    done = run("check", *words, "--as-saved")
    assert done.exit_code == 2 and "needs preferences" in done.stderr
    assert replies(run("report", *words, "-o", "g.html", "--json"))[0]["stable"] is None
    assert "no preferences to be judged by" in Path("g.html").read_text(encoding="utf-8")
    game = quiet_load("class.csv", no_preferences=True)
    for ask in (deviations, is_stable, check_pareto):
        with pytest.raises(InputError, match="needs preferences"):
            ask(game, [game.names])

    write(Path("n.csv"), "name,class\na,x\nb,y\n")
    run("solve", "n.csv", "--maximize", "diversity", "-o", "h.csv")
    assert run("check", "n.csv", "h.csv", "--as-saved").exit_code == 0
