"""Files for Canvas and Moodle, against their published formats."""

import csv
from pathlib import Path

import pytest

from hdg_exact import InputError, save_course_groups
from tests.cli.commands import run
from tests.formats.helpers import GAME, quiet_load, workbook, write

EXPORTS = Path(__file__).parent / "exports"


def saved(folder, text, to, labels=("Blue", "2"), **keywords):
    game = quiet_load(write(folder / "class.csv", text))
    groups = dict(zip(labels, [game.names[1:], game.names[:1]], strict=True))
    save_course_groups(game, groups, folder / "out.csv", to, **keywords)
    return (folder / "out.csv").read_bytes().decode().splitlines()


def test_a_canvas_gradebook_gives_all_three_ids_in_plain_utf8_with_commas(tmp_path):
    text = "Student;ID;SIS User ID;SIS Login ID;class\nVoß, Ada;11;007;av;x\nOrr, Ben;12;;bo;y\n"
    assert saved(tmp_path, text, "canvas") == [
        "name,canvas_user_id,user_id,login_id,group_name",
        '"Orr, Ben",12,,bo,Blue',
        '"Voß, Ada",11,007,av,Group 2',
    ]


@pytest.mark.parametrize(
    "text",
    [
        "ID,Name,SIS Login ID,class\n71,a,av,x\n72,b,bo,y",
        "Student,ID,SIS Login ID,class\na,1,av,x\nb,3,bo,y",
    ],
)
def test_the_number_of_a_response_is_not_taken_for_an_id_of_canvas(tmp_path, text):
    assert saved(tmp_path, text, "canvas")[:2] == ["name,login_id,group_name", "b,bo,Blue"]


def test_the_ids_of_old_canvas_groups_are_left_out_since_they_would_win(tmp_path):
    text = "name,canvas_user_id,group_name,canvas_group_id,group_id,class\na,1,A,5,g,x\nb,2,A,5,g,y"
    assert saved(tmp_path, text, "canvas")[:2] == ["name,canvas_user_id,group_name", "b,2,Blue"]


def test_a_workbook_gives_its_numbers_whole(tmp_path):
    rows = [["name", "class", "user_id"], ["a", "x", 123456789012], ["b", "y", 7.0]]
    game = quiet_load(workbook(tmp_path / "class.xlsx", rows))
    save_course_groups(game, [["a", "b"]], path := tmp_path / "out.csv", "canvas")
    assert path.read_text().splitlines()[1:] == ["a,123456789012,Group 1", "b,7,Group 1"]


def test_one_command_writes_both_from_a_moodle_export(tmp_path):
    moodle, canvas = tmp_path / "m.csv", tmp_path / "c.csv"
    reading = "--class-column department --no-preferences --maximize diversity --min-size 3"
    files = ["--moodle", moodle, "--course", "FR 101", "--canvas", canvas]
    ids = ["--id-column", "login_id=email"]
    done = run("report", EXPORTS / "moodle-grades.csv", *reading.split(), *files, *ids)
    assert done.exit_code == 0 and done.stderr.count('enrols everyone manually in "FR 101"') == 1
    assert moodle.read_text().splitlines()[:2] == [
        "email,idnumber,course1,group1",
        "ada@example.org,1001,FR 101,Group 1",
    ]
    assert canvas.read_text().splitlines()[1] == "Ada Voss,ada@example.org,Group 1"


def test_no_cell_is_a_formula(tmp_path):
    text = 'name,class,login_id\n=1+1,x,a\n"@x,""y",y,b\n'
    rows = list(csv.reader(saved(tmp_path, text, "canvas", ["=A1", "1.5"])))
    assert rows[1:] == [["'@x,\"y", "b", "Group =A1"], ["'=1+1", "a", "Group 1.5"]]


@pytest.mark.parametrize(
    ("heading", "first", "keywords", "message"),
    [
        ("ID", "1", {}, 'name it as in --id-column "login_id=HEADING"'),
        ("login_id", "", {}, 'row 2: "a" has no "login_id"'),
        ("login_id", "B", {}, '"b" is also in row 2'),
        ("user_id", "1.23457E+11", {}, "rounded this ID"),
        ("user_id", "=A1", {}, "is no ID"),
        ("user_id", "1", {"id_columns": {"login_id": "mail"}}, 'no column is headed "mail"'),
        ("user_id", "1", {"id_columns": {"loginid": "user"}}, 'did you mean "login_id"'),
        ("user_id", "1", {"course": "FR"}, "names no course"),
        ("username", "1", {"to": "moodle"}, "give its short name with --course"),
        ("ID number", "1", {"to": "moodle", "course": "FR"}, "finds people by username or email"),
    ],
)
def test_a_file_that_would_misplace_or_skip_someone_is_refused(
    tmp_path, heading, first, keywords, message
):
    with pytest.raises(InputError) as error:
        saved(
            tmp_path, f"name,class,{heading}\na,x,{first}\nb,y,b\n", **{"to": "canvas", **keywords}
        )
    assert message in str(error.value) and not (tmp_path / "out.csv").exists()


def test_a_game_file_has_no_ids(tmp_path):
    with pytest.raises(InputError, match="only a roster"):
        save_course_groups(GAME, [GAME.names], tmp_path / "out.csv", "canvas")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "Name a file"),
        ("-o a.html --course FR", "goes with --moodle"),
        ("-o a.html --id-column email=x", "goes with --canvas or --moodle"),
        ("--canvas a.csv --id-column email=x", 'unknown --id-column field "email"'),
        ("--canvas a.csv --id-column mail", "with its column"),
        ("--canvas class.csv", "would be lost"),
        ("--canvas a.xlsx", "must end in .csv"),
        ("-o a.html --wall ./a.html", "same name"),
        ("-o a.html --canvas a.csv", "no such column"),
    ],
)
def test_no_option_is_ignored_and_a_refusal_writes_nothing(tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    done = run("report", write(Path("class.csv"), "name,class,peak\na,x,1\n"), *words.split())
    assert (done.exit_code, len(list(tmp_path.iterdir()))) == (2, 1) and message in done.stderr


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_converted_survey_keeps_its_ids(tmp_path, suffix):
    text = "Who?,class,Language,peak,SIS Login ID,Remark\nAda,9B,x,1,007,=1+1\nBo,9B,y,0,b2,\n"
    survey, roster = write(tmp_path / "survey.csv", text), tmp_path / f"class.{suffix}"
    columns = ["--name-column", "who", "--class-column", "language", "--share-of", "x"]
    assert '"class" was not read' in run("convert", survey, roster, *columns).stderr
    run("report", roster, "--stability", "is", "--canvas", tmp_path / "canvas.csv")
    assert "Ada,007," in (tmp_path / "canvas.csv").read_text()
    assert quiet_load(roster).classes == ("x", "y") and b",=1+1" not in roster.read_bytes()
