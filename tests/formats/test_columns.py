"""Which columns of a roster are read, what they are taken for, and how that is shown."""

from fractions import Fraction

import pytest

from hdg_exact import Agent, Game, InputError, load, load_partition, save, save_groups
from tests.cli.commands import run
from tests.formats.helpers import CLEAN, as_text, heard, result_of, workbook, write


def read(folder, text, **keywords):
    return heard(load, write(folder / "a.csv", text), share_of="x", **keywords)


def grid(*cells, question="Q"):
    headings = ",".join(f"{question} [{share}]" for share in ("0%", "50%", "100%"))
    return f"name,class,{headings}\na,x,{cells[0]}\nb,y,{cells[1]}\n"


def ranked(a, b):
    return Game("hdg", ["x", "y"], [Agent("a", "x", ranking=a), Agent("b", "y", ranking=b)])


def test_one_line_says_what_was_read_and_what_was_not(tmp_path):
    path = write(tmp_path / "a.csv", "Time,Name,Language,peak,Empty\n1,a,x,1,\n2,b,y,0,\n")
    options = ["--class-column", "lang", "--share-of", "x", "--json"]
    assert run("convert", path, tmp_path / "a.json", *options).stderr == (
        f'read {path}: 2 people (name, class from "Language", peak); not read: "Time"\n'
    )


def test_the_line_names_the_sheet_and_is_left_out_if_nothing_was_chosen(tmp_path, caplog):
    caplog.set_level("INFO")
    load(write(tmp_path / "a.csv", as_text(CLEAN)), share_of="French")
    load(path := workbook(tmp_path / "a.xlsx", CLEAN), share_of="French")
    assert caplog.messages == [
        f'{path}: 5 people in sheet "Sheet" (name, class, ranking, approves, peak)'
    ]


@pytest.mark.parametrize("first", ["1,5,2", "-2,2,0", '0,"7,5",7.25', "1 - bad,5 (best),ok"])
def test_ratings_put_the_highest_first(tmp_path, caplog, first):
    caplog.set_level("INFO")
    answer = {"ok": 3} if "ok" in first else None
    game, said = read(
        tmp_path, grid(first, "4,4,"), ranking_column="Q", ratings=True, answer=answer
    )
    assert game == ranked(["1/2", 1, 0], [[0, "1/2"]]) and not said
    assert "ratings where the highest is best" in caplog.text


@pytest.mark.parametrize("first", ["1,5,2", "0,2,1"])
def test_numbers_that_cannot_be_ranks_are_refused(tmp_path, first):
    with pytest.raises(InputError, match=r"row 2.* is not a rank.*--ratings"):
        read(tmp_path, grid(first, "1,2,3"), ranking_column="Q")


@pytest.mark.parametrize(
    ("question", "first", "sign"),
    [("Q", "2,3,3", "row 2 skips a rank"), ("Score", "1,2,2", 'the heading says "score"')],
)
def test_ranks_that_look_like_ratings_are_doubted_until_the_user_says(
    tmp_path, question, first, sign
):
    text = grid(first, "3,1,2", question=question)
    assert sign in read(tmp_path, text, ranking_column=question)[1]
    game, said = read(tmp_path, text, ranking_column=question, ranks=True)
    assert game == ranked([0, ["1/2", 1]], ["1/2", 1, 0]) and not said


@pytest.mark.parametrize("keywords", [{"ratings": True}, {"ranks": True, "ratings": True}])
def test_ratings_are_never_ignored(tmp_path, keywords):
    with pytest.raises(InputError, match="--ratings"):
        read(tmp_path, "name,class,ranking\na,x,1 > 0\n", **keywords)


@pytest.mark.parametrize(
    ("headings", "asked"),
    [
        ("Your share?,Your share?", "share"),
        ("Your share?,Your share?2", "your share?"),
        ("peak,peak.1", None),
        ("Share at home,Share abroad", ["home", "abroad"]),
    ],
)
def test_each_person_answers_in_her_own_branch(tmp_path, headings, asked):
    text = f"name,class,{headings}\na,x,50%,\nb,y,,25%\nc,y,n/a,1\n"
    game, said = read(tmp_path, text, peak_column=asked)
    assert [e.preference.peak for e in game.entries] == [Fraction(1, 2), Fraction(1, 4), 1]
    save(game, tmp_path / "b.csv")
    save_groups(result_of(game, (("a", "b", "c"),)), groups := tmp_path / "g.csv")
    assert not said and load(tmp_path / "b.csv") == game
    assert load(groups, share_of="x", peak_column=asked) == game
    assert load_partition(game, groups) == (("a", "b", "c"),)


@pytest.mark.parametrize(("second", "asked"), [("Share", "share"), ("Mix", ["share", "mix"])])
def test_two_answers_of_one_person_are_refused(tmp_path, second, asked):
    with pytest.raises(InputError, match="row 3"):
        read(tmp_path, f"name,class,Share,{second}\na,x,1,\nb,y,0,1\n", peak_column=asked)


def test_a_grid_may_branch_too(tmp_path):
    text = "name,class,Q [0%],Q [50%],Q [0%],Q [50%]\na,x,2,1,,\nb,y,,,1,2\n"
    assert read(tmp_path, text, ranking_column="Q") == (ranked(["1/2", 0], [0, "1/2"]), "")


def test_lists_with_semicolons_do_not_hide_the_headings(tmp_path):
    text = "Who?,Kind,Busy\na,x,8;9;10;11;12;13;14\nb,y,8;9;10;11;12;13\n"
    with pytest.raises(InputError, match=r'row 1: .* found "Who\?", "Kind", "Busy"'):
        read(tmp_path, text)
    assert read(tmp_path, text, name_column="who", class_column="kind")[0].names == ("a", "b")


@pytest.mark.parametrize(
    "error", ["#N/A", "#REF!", "#DIV/0!", "#NAME?", "#NV", "#¡VALOR!", "Err:502"]
)
@pytest.mark.parametrize("row", ["{},y,", "b,{},", "b,y,{}"])
def test_an_error_of_a_spreadsheet_is_nobody_and_no_class(tmp_path, error, row):
    with pytest.raises(InputError, match=r"row 3, .*the cell holds the error"):
        read(tmp_path, f"name,class,apart from\na,x,\n{row.format(error)}\n")


@pytest.mark.parametrize(
    ("word", "is_doubted"),
    [("n/a", True), ("-", True), ("(Unknown)", True), ("NA", True), ("Na", False), ("#1", False)],
)
def test_a_placeholder_as_a_person_or_a_class_draws_a_warning(tmp_path, word, is_doubted):
    text = f"name,class,peak\na,x,1\n{word},{word},0\n"
    said = read(tmp_path, text)[1]
    assert ("counts as a person" in said, "counts as a class" in said) == (is_doubted, is_doubted)
    assert "counts as a class" not in read(tmp_path, text, classes=["x", word])[1]
