"""Groups files: written, edited by a teacher, and read back."""

import csv
import datetime
import json
import random

import openpyxl
import pytest

from hdg_exact import Game, InputError, load_groups, load_partition, welfare
from hdg_exact.formats.loading import save_groups
from hdg_exact.games.labels import completed
from tests.formats.helpers import (
    CLEAN,
    GAME,
    as_text,
    heard,
    quiet_load,
    result_of,
    workbook,
    write,
)
from tests.oracle import random_game

SUFFIXES = [".csv", ".tsv", ".xlsx", ".json"]
GROUPS = (("Zoé", "Luz"), ("Iñigo", "Max", "Noé"))
AWKWARD = [
    *("=1+1", "+1", "-x", "-3", "@a", "'=1", "''@", "'a", " =2", "\t=3", "#N/A", "007", "7"),
    *(
        "a",
        "A",
        " a",
        "a ",
        'x,"y";z',
        "two\nlines",
        "cr\rlf",
        "esc\x1b",
        "_x000D_",
        "李",
        "\u200b",
    ),
    *("name", "group", "1/2", "TRUE"),
]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_groups_of_every_model_are_read_back(tmp_path, suffix):
    for seed in range(15):
        game, rng = random_game(seed, most=14), random.Random(seed)
        label = {name: rng.randrange(game.n) for name in game.names}
        groups = tuple(tuple(n for n in label if label[n] == g) for g in set(label.values()))
        save_groups(result_of(game, groups), path := tmp_path / f"g{suffix}")
        assert load_partition(game, path) == groups


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_awkward_names_stay_text_and_come_back_unchanged(tmp_path, suffix):
    game = Game("anonymous", None, [{"name": name, "peak": 1} for name in AWKWARD])
    groups = tuple((name,) for name in AWKWARD)
    save_groups(result_of(game, groups), path := tmp_path / f"g{suffix}")
    assert load_partition(game, path) == groups
    if suffix == ".xlsx":
        assert {cell.data_type for cell in openpyxl.load_workbook(path).active["B"]} == {"s"}
    elif suffix == ".csv":
        with path.open(encoding="utf-8-sig", newline="") as file:
            names = [row["name"] for row in csv.DictReader(file)]
        assert [n for n in names if n.lstrip().startswith(tuple("=+-@"))] == ["-3"]


def test_other_columns_and_semicolons_are_kept(tmp_path):
    source = write(
        tmp_path / "a.csv", "Autumn\nWho?;Group;Language;peak;Mail\nb;old;x;0,5;=b\na;;y;1;a@x\n"
    )
    game = quiet_load(source, name_column="who", class_column="language")
    save_groups(result_of(game, (("a",), ("b",))), path := tmp_path / "g.csv", source=source)
    assert path.read_text().splitlines() == [
        "group;Who?;previous group;Language;peak;Mail",
        "1;a;;y;1;a@x",
        "2;b;old;x;0,5;'=b",
    ]
    assert load_partition(game, path) == (("a",), ("b",))


def test_joined_names_are_read_back(tmp_path):
    source = write(tmp_path / "a.csv", "first,name,class,peak\nAna,A,x,1\nAna,B,x,1\n")
    game, groups = quiet_load(source, name_column=["first", "name"]), (("Ana B",), ("Ana A",))
    save_groups(result_of(game, groups), path := tmp_path / "g.csv")
    assert load_partition(game, path) == groups


def test_a_workbook_keeps_its_numbers_and_dates(tmp_path):
    born = datetime.datetime(2010, 5, 6)

    def change(_, sheet):
        sheet["F1"], sheet["F2"], sheet["C2"] = "born", born, 0.25
        sheet["C2"].number_format = "0%"

    game = quiet_load(workbook(tmp_path / "a.xlsx", CLEAN, change), share_of="French")
    save_groups(result_of(game, GROUPS), path := tmp_path / "g.xlsx")
    sheet = openpyxl.load_workbook(path).active
    assert [cell.value for cell in sheet[2]] == [1, "Zoé", "French", 0.25, None, None, born]
    assert sheet["D2"].number_format == "0%"
    assert set(quiet_load(path, share_of="French").entries) == set(GAME.entries)


EDITED = [
    ["Name", "Group"],
    ["zoé ", "1"],
    ["Iñigo", "2"],
    ["Luz", "1"],
    ["Max", "2"],
    ["Noé", "2"],
]


@pytest.mark.parametrize(
    "content",
    [
        as_text(EDITED, ";").encode("cp1252"),
        "Groups\n" + as_text(EDITED, ";"),
        as_text(EDITED, "\t").encode("utf-16"),
        "Final groups\n\n" + as_text(EDITED).replace("Luz,1", "\nLuz,Group 1") + ",3\n",
        as_text(EDITED).replace("Name", "Pupil").replace("Max,2", "Max,2.0"),
        as_text([[*row, "02-Jan" if i else "peak"] for i, row in enumerate(EDITED)]),
    ],
)
def test_an_edited_file_is_read(tmp_path, content):
    assert heard(load_partition, GAME, write(tmp_path / "g.csv", content)) == (GROUPS, "")


def test_her_own_labels_are_kept_in_their_commonest_spelling_and_natural_order(tmp_path):
    text = "name,group\nZoé,table  10\nLuz,Table 10\nMax,Table 10\nIñigo,Table 2\nNoé,7.0\n"
    groups, said = heard(load_groups, GAME, write(tmp_path / "g.csv", text))
    assert list(groups.items()) == [
        ("7", ("Noé",)),
        ("Table 2", ("Iñigo",)),
        ("Table 10", ("Zoé", "Luz", "Max")),
    ]
    assert not said and welfare(GAME, groups) == welfare(GAME, groups.values())


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("labels", [("=Blue()", "Table 3"), ("2", "007"), ("3A", "<b>")])
def test_labels_are_written_and_read_back(tmp_path, suffix, labels):
    save_groups(result_of(GAME, GROUPS, labels=labels), path := tmp_path / f"g{suffix}")
    assert load_groups(GAME, path) == dict(zip(labels, GROUPS, strict=True))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.csv", "group,name\nA,zoé\nA,Luz\nB,Maxx\nB,Noé\nC,Ida\n,Iñigo\n"),
        (
            "g.json",
            '{"partition": [["zoé","Luz"],["Maxx","Noé"],["Ida"]], "labels": ["A","B","C"]}',
        ),
    ],
)
def test_earlier_groups_may_have_leavers_and_lack_newcomers(tmp_path, name, text):
    groups, said = heard(load_groups, GAME, write(tmp_path / name, text), partial=True)
    assert groups == {"A": ("Zoé", "Luz"), "B": ("Noé",)}
    assert 'taken to have left: "Maxx" (or is she "Max"?), "Ida"' in said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[["Ida"]]', "nobody in these groups is in the game"),
        ('[["Luz"], ["luz"]]', 'group 2: "Luz" is already in group 1'),
        ('[["Luz", 3]]', "group 1: expected a list of names"),
        ('{"partition": [["Luz"]], "labels": []}', '"labels": expected a list of 1 labels'),
        ('{"partition": [["Luz"], ["Max"]], "labels": ["a", "A"]}', "two groups have the label"),
    ],
)
def test_earlier_groups_that_make_no_sense_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_groups(GAME, write(tmp_path / "g.json", text), partial=True)


def test_a_new_group_takes_a_free_label_or_the_next_in_the_series():
    tables = ["Table 1", "Table 2", "Table 4"]
    given = ["Table 4", None, None, "Table 1", None]
    assert completed(given, tables) == ("Table 4", "Table 2", "Table 3", "Table 1", "Table 5")
    assert completed([None, "Blue", "1"], ["Blue", "1"]) == ("2", "Blue", "1")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Max,2", "Max,", 'row 5: "Max" has no group'),
        ("Max,2", "Luz,2", 'row 5: "Luz" is also in row 4'),
        ("Max,2", "Maax,2", 'row 5: unknown person "Maax"'),
        ("Max,2\n", "", 'no group holds "Max"'),
        ("Group", "Table", 'no column is headed "group"'),
    ],
)
def test_a_slip_in_editing_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError) as error:
        load_partition(GAME, write(tmp_path / "g.csv", as_text(EDITED).replace(old, new)))
    assert message in str(error.value)


def test_json_is_the_reply_and_says_what_was_assumed(tmp_path):
    source = write(tmp_path / "a.csv", as_text(CLEAN))
    save_groups(result_of(quiet_load(source), GROUPS), path := tmp_path / "g.json", source=source)
    reply = json.loads(path.read_bytes())
    assert (reply["format"], reply["game"]) == ("hdg-result/1", str(source))
    assert "her own class" in reply["notes"][0]


def test_bad_paths_are_refused_and_nothing_is_lost(tmp_path):
    source = write(tmp_path / "a.csv", as_text(CLEAN))
    (tmp_path / "folder.csv").mkdir()
    for name, message in [
        ("g.pdf", "must end in .csv, .tsv, .xlsx or .json"),
        ("no/g.csv", "does not exist"),
        ("folder.csv", "is a folder"),
        ("folder.csv/../a.csv", "would be lost"),
    ]:
        with pytest.raises(InputError, match=message):
            save_groups(result_of(GAME, None, status="none"), tmp_path / name, source=source)
    with pytest.raises(InputError, match='no groups to write: the status is "none"'):
        save_groups(result_of(GAME, None, status="none"), source)
    assert source.read_bytes() == as_text(CLEAN).encode()
