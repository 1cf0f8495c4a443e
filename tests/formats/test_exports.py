"""Rosters as survey tools, course systems and teachers lay them out."""

import io
import zipfile
from functools import partial
from pathlib import Path

import pytest
from click.testing import CliRunner

from hdg_exact import Game, InputError, load, load_partition, save_groups, solve
from hdg_exact.algorithms import run_algorithm
from hdg_exact.certificates import certify, verify
from hdg_exact.cli.main import cli
from tests.formats.helpers import CLEAN, GAME, heard, quiet_load, result_of, workbook, write

EXPORTS = Path(__file__).parent / "exports"
PEOPLE = {"Ada Voss": "French", "Ben Orr": "French", "Cy Lund": "Spanish", "Di Marsh": "Spanish"}


def game_of(kind, *answers):
    agents = [
        {"name": name, "class": cls, kind: answer if kind == "peak" else answer.split()}
        for (name, cls), answer in zip(PEOPLE.items(), answers, strict=True)
    ]
    return Game("hdg", ["French", "Spanish"], agents)


PEAKS = game_of("peak", "1/2", "3/4", "1/4", "0")
RANKINGS = game_of("ranking", "1/2 3/4 1/4", "1/2 1/4", "1/4 1/2 3/4", "3/4 1/2")
APPROVALS = game_of("approves", "1/2 3/4", "1/2", "1/4 1/2", "1/4 3/4")


def columns(name=None, cls=None, **keywords):
    return {"name_column": name, "class_column": cls, "share_of": "French", **keywords}


WORDS = {"a few French": "25%", "Mostly French, but not all": 0.75}
CASES = [
    ("google-forms-rank-grid.csv", RANKINGS, columns("name", "language", ranking_column="rank")),
    (
        "google-forms-rank-grid.csv",
        RANKINGS,
        columns("name", "language", ranking_column=["75%", "25%", "50%"]),
    ),
    (
        "google-forms-checkboxes.csv",
        APPROVALS,
        columns(cls="language", approves_column="suit", answer=WORDS),
    ),
    (
        "microsoft-forms-ranking.csv",
        RANKINGS,
        columns("your name", "language", ranking_column="in order"),
    ),
    ("moodle-grades.csv", PEAKS, columns(cls="department", peak_column="ideal", percent=True)),
    ("moodle-quiz.csv", PEAKS, columns(cls="response 1", peak_column="response 2", scale=(1, 5))),
    ("qualtrics-rank-order.csv", RANKINGS, columns("your name", "speak", ranking_column="rank")),
    (
        "qualtrics-rank-order.csv",
        RANKINGS,
        columns("Q1", "Q2", ranking_column=["Q10_1", "Q10_2", "Q10_3"]),
    ),
    ("qualtrics-rank-order.csv", RANKINGS, columns("Q1", "speak", ranking_column="rank")),
    ("qualtrics-two-rows.tsv", PEAKS, columns("Q1", "Q2", peak_column="Q3", scale="0..10")),
    ("qualtrics-two-rows.tsv", PEAKS, columns("name", "speak", peak_column="how", scale="0-10")),
    (
        "surveymonkey-checkboxes.csv",
        APPROVALS,
        columns(["given name", "surname"], "language", approves_column="fine"),
    ),
    (
        "limesurvey-multiple-choice.csv",
        APPROVALS,
        columns("name", "home language", approves_column="fine"),
    ),
    ("limesurvey-ranking.csv", RANKINGS, columns("name", "language", ranking_column="order")),
    (
        "canvas-in-french.csv",
        PEAKS,
        columns("étudiant", "section", peak_column="idéale", percent=True),
    ),
    ("teacher-merged-headings.csv", APPROVALS, columns()),
    ("teacher-in-words.csv", PEAKS, columns(answer="none=0%")),
    ("teacher-lists.csv", APPROVALS, columns(percent=True)),
]


@pytest.mark.parametrize(("name", "clean", "keywords"), CASES)
def test_an_export_is_the_clean_game_and_its_groups_come_back(tmp_path, name, clean, keywords):
    game = quiet_load(EXPORTS / name, **keywords)
    assert game == clean
    groups = (("Ada Voss", "Cy Lund"), ("Ben Orr", "Di Marsh"))
    save_groups(result_of(game, groups), path := tmp_path / "groups.csv")
    assert load_partition(game, path) == groups
    assert set(quiet_load(path, **keywords).entries) == set(clean.entries)


def test_every_export_is_tried():
    assert {name for name, *_ in CASES} == {path.name for path in EXPORTS.glob("*.?sv")}


@pytest.mark.parametrize(
    ("name", "keywords", "message"),
    [
        (
            "google-forms-checkboxes.csv",
            columns(cls="language", approves_column="suit"),
            '"Mostly French" is not a number.*--answer.*"but not all".*"A few French" in rows 4, 5',
        ),
        (
            "microsoft-forms-ranking.csv",
            columns(cls="language", ranking_column="order"),
            "the name is empty.*--name-column",
        ),
        (
            "microsoft-forms-ranking.csv",
            columns("your name", "language", ranking_column="order", share_of="Spanish"),
            '"50% French" is not a number',
        ),
        ("moodle-grades.csv", columns(cls="department", peak_column="ideal"), "--percent"),
        ("qualtrics-two-rows.tsv", columns("Q1", "Q2", peak_column="Q3"), "--scale"),
        ("qualtrics-two-rows.tsv", columns("Q1", "Q2", peak_column="Q3", percent=True), "--scale"),
        (
            "qualtrics-two-rows.tsv",
            columns("Q1", "Q2", peak_column="Q3", scale="1..5"),
            '"7.5" is not on the scale 1..5.*"0" in row 6',
        ),
        (
            "surveymonkey-checkboxes.csv",
            columns(["given name", "surname"], "language", approves_column="suit"),
            'no column is headed "suit"',
        ),
        ("teacher-in-words.csv", columns(), 'row 5, column "Peak": "none".*--answer "none=SHARE"'),
    ],
)
def test_a_missing_or_wrong_option_is_named(name, keywords, message):
    with pytest.raises(InputError, match=message):
        load(EXPORTS / name, **keywords)


def test_every_row_that_is_left_out_is_named():
    keywords = columns("Q1", "speak", ranking_column="rank")
    said = heard(load, EXPORTS / "qualtrics-rank-order.csv", **keywords)[1]
    assert "more headings, and left out: row 2, row 3\n" in said
    assert 'a test, and left out: row 4 ("test")' in said and "left out: row 7" in said


@pytest.mark.parametrize(
    ("first", "outcome"),
    [
        (",Eva,Dutch,50%", "Dutch"),  # added by hand, with no ID and a class of her own
        (",Eva,Dutch,", "Dutch"),
        (",Eva,Dutch,don't mind", "Dutch"),
        (",Eva,French,lots", '"lots" is not a number'),
        ("7,Eva,Dutch,lots", '"lots" is not a number'),
        (",Eva,,50%", "the class is empty"),
        (",,,50%", "the name is empty"),
    ],
)
def test_an_odd_first_person_is_not_taken_for_headings(tmp_path, first, outcome):
    path = write(tmp_path / "a.csv", f"id,name,class,peak\n{first}\n1,a,French,1\n2,b,Spanish,0\n")
    try:
        assert quiet_load(path).classes[0] == outcome
    except InputError as error:
        assert outcome in str(error)


def test_reading_only_some_columns_of_a_question_is_reported(tmp_path):
    keywords = columns("name", "language", ranking_column="rank 3")
    said = heard(load, EXPORTS / "limesurvey-ranking.csv", **keywords)[1]
    assert '"Order the shares. [Rank 1]" is not read, nor 1 more like it' in said
    path = write(tmp_path / "a.tsv", "name\tclass\tapproves\t\na\tx\t25%\t50%\n")
    assert "the next cell is not read" in heard(load, path)[1]


def grid(tmp_path, kind, headings, cells, **keywords):
    path = write(
        tmp_path / "a.tsv", f"name|class|{headings}\na|x|{cells}\nb|y\n".replace("|", "\t")
    )
    game = quiet_load(path, share_of="x", **{f"{kind}_column": headings.split("|")}, **keywords)
    return game.entries[0].preference.written("hdg")


@pytest.mark.parametrize(
    ("kind", "headings", "cells", "keywords", "meant"),
    [
        ("ranking", "best|next", "1|0", {}, ["1", "0"]),
        ("ranking", "choice 1|choice 2", "2|1", {"scale": "1..3"}, ["1/2", "0"]),
        ("ranking", "0%|50%|100%", "2|1|2", {}, ["1/2", ["0", "1"]]),
        ("ranking", "0|1/2|1", "3|First choice|2.0", {}, ["1/2", "1", "0"]),
        ("ranking", "few|many", "2|1", {"answer": ["few=1/4", "many=3/4"]}, ["3/4", "1/4"]),
        ("approves", "Happy with 0%?|Happy with 50%?", "FALSE|TRUE", {}, ["1/2"]),
        ("approves", "ok [50%]", "1", {}, ["1/2"]),
        ("approves", "ok [1]|ok [2]|ok [3]", "0|1|1", {"scale": "1..3"}, ["1", "1/2"]),
        ("approves", "0%|50%", "Non|Oui", {"answer": {"oui": "yes", "non": "no"}}, ["1/2"]),
        ("approves", "wish 1|wish 2", "50%|1", {}, ["1", "1/2"]),
    ],
)
def test_several_columns_make_one_answer(tmp_path, kind, headings, cells, keywords, meant):
    assert grid(tmp_path, kind, headings, cells, **keywords) == meant


@pytest.mark.parametrize(
    ("kind", "headings", "cells", "keywords", "message"),
    [
        (
            "ranking",
            "few|many",
            "2|1",
            {},
            'row 1, column "few": .*"many" in row 1',
        ),
        ("ranking", "50%|many", "2|1", {}, '"many" is a heading that names no share'),
        ("ranking", "0%|50%", "1|top", {}, '"top" is not a rank'),
        ("ranking", "2nd choice|1st choice", "0|1", {}, "in the order 2, 1"),
        ("ranking", "q [1]|q [2]|q [3]", "2|1|3", {"scale": "1..3"}, "a choice or a point"),
        ("ranking", "first|second", "1/2|50%", {}, "ranked twice"),
        ("approves", "box 1|box 2", "0|1", {}, "names no share"),
        ("approves", "under 50%|50%", "x|", {}, '"under 50%" is not a number'),
        ("approves", "25% y|50% y", "x|", {}, '"25% y" is not a number'),
        ("approves", "0%|50%", "maybe|x", {}, '"maybe" is neither a tick nor a blank'),
    ],
)
def test_unclear_columns_are_refused(tmp_path, kind, headings, cells, keywords, message):
    with pytest.raises(InputError, match=message):
        grid(tmp_path, kind, headings, cells, **keywords)


def with_people(tmp_path, *people):
    rows = [*people, "bo@example.org,Ben Orr", "cl@example.org,Cy Lund"]
    return write(tmp_path / "a.csv", "Mail,name,class,peak\n" + "".join(f"{r},x,1\n" for r in rows))


@pytest.mark.parametrize("again", ["Ines Voss", "Voss Inès", "Inès", "Inès Vosss"])
def test_a_second_response_from_one_address_is_refused(tmp_path, again):
    with pytest.raises(
        InputError, match=rf'\(row 2\) and "{again}" \(row 3\) have the same "Mail"'
    ):
        load(with_people(tmp_path, "iv@example.org,Inès Voss", f"IV@example.org,{again}"))


@pytest.mark.parametrize(
    ("other", "reason"),
    [
        ("iv@example.org,Tom Voss", 'the same "Mail"'),
        ('home@example.org,"Voss, Ines"', "nearly the same name"),
        ("tv@example.org,Tom Voss", None),
    ],
)
def test_one_sign_of_a_second_response_warns(tmp_path, other, reason):
    game, said = heard(load, with_people(tmp_path, "iv@example.org,Inès Voss", other), share_of="x")
    assert game.n == 4 and (f"have {reason}, but count as two" in said if reason else not said)


@pytest.mark.parametrize(
    ("heading", "classes", "is_doubted"),
    [
        ("Speaks", "9B 9B 9B 9B", True),
        ("Speaks", "9A 9B 9B 9A", True),
        ("Home language", "Oak Elm Elm Oak", True),
        ("House", "day boarder boarder day", False),
    ],
)
def test_a_school_class_is_not_taken_for_the_kinds_in_silence(
    tmp_path, heading, classes, is_doubted
):
    rows = (
        f"{n},{c},{kind},1\n" for (n, kind), c in zip(PEOPLE.items(), classes.split(), strict=True)
    )
    path = write(tmp_path / "a.csv", f"Name,Class,{heading},Peak\n" + "".join(rows))
    advice = f'--class-column "{heading}"'
    assert (advice in heard(load, path)[1]) == is_doubted
    assert advice not in heard(load, path, class_column="class")[1]
    with pytest.raises(InputError, match=advice):
        load(path, share_of="French")


BARE = "id,name,class\n11,a,x\n12,b,x\n13,c,y\n14,d,y\n"


def test_a_roster_without_preferences_serves_only_for_diversity(tmp_path):
    game = quiet_load(path := write(tmp_path / "a.csv", BARE))
    result = solve(game, maximize="diversity", max_size=2, backend="brute")
    certify(result, tmp_path / "proof")
    assert result.value == 1 and verify(game, tmp_path / "proof").valid
    for ask in (solve, partial(run_algorithm, name="bei"), partial(solve, maximize="welfare")):
        with pytest.raises(InputError, match=r"needs preferences.*--peak-column"):
            ask(game)
    groups = write(tmp_path / "g.json", '[["a", "b", "c", "d"]]')
    checked = CliRunner().invoke(cli, ["check", str(path), str(groups)])
    assert checked.exit_code == 2 and "needs preferences" in checked.output


def test_what_may_be_answers_is_not_dropped_unasked(tmp_path):
    path = write(tmp_path / "a.csv", "name,class,attendance\na,x,90%\nb,y,75%\n")
    with pytest.raises(InputError, match="--no-preferences"):
        load(path)
    assert quiet_load(path, no_preferences=True).names == ("a", "b")
    with pytest.raises(InputError, match='no column is headed "ranking"'):
        load(write(path, BARE), scale="1..5")


@pytest.mark.parametrize(
    "names", ["name\nAda Voss\nBen Orr", "First name,Surname\nAda,Voss\nBen,Orr"]
)
def test_one_file_is_both_roster_and_groups(tmp_path, names):
    rest = ("group_name,canvas_group_id,class,peak", "Team 1,5,x,1", "Team 2,6,y,1")
    path = write(tmp_path / "a.csv", "\n".join(map("{},{}".format, names.split("\n"), rest)))
    assert heard(load_partition, quiet_load(path), path)[0] == (("Ada Voss",), ("Ben Orr",))


def test_a_strict_open_xml_workbook_is_read(tmp_path):
    buffer = io.BytesIO()
    usual = workbook(tmp_path / "a.xlsx", CLEAN)
    with zipfile.ZipFile(usual) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode().replace("<workbook ", '<workbook conformance="strict" ')
            for part in ("spreadsheetml", "officeDocument", "drawingml"):
                text = text.replace(
                    f"schemas.openxmlformats.org/{part}/2006", f"purl.oclc.org/ooxml/{part}"
                )
            new.writestr(name, text)
    assert quiet_load(write(usual, buffer.getvalue()), share_of="French") == GAME


def test_the_command_line_repeats_columns_and_answers(tmp_path):
    path = write(tmp_path / "a.csv", "name,class,best,next\na,x,lots,3\nb,y,few,\n")
    command = ["convert", str(path), str(target := tmp_path / "a.json"), "--scale", "1..5"]
    command += ["--ranking-column", "best", "--ranking-column", "next"]
    command += ["--answer", "lots=5", "--answer", "few=25%"]
    assert CliRunner().invoke(cli, command).exit_code == 0
    assert [e.preference.written("hdg") for e in load(target).entries] == [["1", "1/2"], ["1/4"]]
    twice = CliRunner().invoke(cli, [*command, "--class-column", "a", "--class-column", "class"])
    assert twice.exit_code == 2 and "give it once" in twice.output
    assert "--scale has no effect on a game file" in heard(load, target, scale="1..5")[1]
