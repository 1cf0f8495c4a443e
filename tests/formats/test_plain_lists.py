"""A list of names without classes."""

import pytest

from hdg_exact import InputError, load
from tests.cli.commands import replies, run
from tests.formats.helpers import heard, workbook, write

NAMES = ("Ada Voss", "Bo Li", "Zoé Roy")
LINES = "\n".join(NAMES)


@pytest.mark.parametrize(
    "text",
    [
        f"name\n{LINES}",
        f"Students:\n\n{LINES}\n".replace("\n", "\r\n"),
        f"Class 9B\nName\n{LINES}\nName",
        f"name\n{LINES}".replace("\n", ";;\n"),
        "First name,Last name\n" + LINES.replace(" ", ","),
        "name,E-mail,apart from\nAda Voss,a@x.example,\nBo Li,b@x.example,\nZoé Roy,z@x.example,",
    ],
)
def test_a_heading_is_no_person(text, tmp_path):
    game, warnings = heard(load, write(tmp_path / "a.txt", text))
    assert game.names == NAMES and not game.has_preferences and "no heading" not in warnings


@pytest.mark.parametrize("names", [NAMES, ("Student 1", "Student 2"), ("Voss, Ada", "Li, Bo")])
def test_without_a_heading_the_first_line_is_a_person_and_that_is_said(names, tmp_path):
    text = write(tmp_path / "a.csv", "".join(f'"{name}"\n' for name in names))
    for path in (text, workbook(tmp_path / "a.xlsx", [["", name] for name in names])):
        game, warnings = heard(load, path)
        assert game.names == names and f'"{names[0]}", counts as a person' in warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"Class 9B\n{LINES}", "may be a heading or a person"),
        (f"Élèves\n{LINES}", "may be a heading or a person"),
        (f"Chemistry:\n{LINES}", "may be a heading or a person"),
        ("name language\nAda French\nBo Spanish", "may be a heading or a person"),
        (f"Cy Wu\nName\n{LINES}", "stands above the heading"),
        ("name,Language\nAda,French\nBo,Spanish", "--class-column"),
        ("name;Form\nAda;7A\nBo;7B", "--class-column"),
        ("name,peak\nAda,50%\nBo,25%", "--class-column"),
        ("Ada,French\nBo,Spanish", "no column is headed"),
        ("name\nVoss, Ada\nLi, Bo", "quotation marks"),
        ("name\n", "nobody below"),
        ("Ada\nBo\nada", "also the name in row 1"),
    ],
)
def test_what_could_mean_something_else_is_refused(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        load(write(tmp_path / "a.txt", text))


def test_a_heading_further_down_draws_a_warning(tmp_path):
    _, warnings = heard(load, write(tmp_path / "a.txt", f"name\n{LINES}\nSection B\nCy"))
    assert warnings.count("counts as a person") == 1 and 'row 5: "Section B"' in warnings


def test_options_about_columns_are_obeyed(tmp_path):
    path = write(tmp_path / "a.txt", f"Élèves\n{LINES}")
    assert heard(load, path, name_column="élèves")[0].names == NAMES
    for keywords in ({"class_column": "x"}, {"share_of": "x"}, {"apart_column": "x"}):
        with pytest.raises(InputError, match="no column is headed"):
            load(path, name_column="élèves", **keywords)


def test_a_list_is_split_checked_and_split_anew(tmp_path):
    path = write(tmp_path / "a.txt", "\n".join(letter * 3 for letter in "abcdefghi"))
    first, rules = tmp_path / "g.csv", ["--groups", 3, "--threads", 1, "--backend", "sat"]
    assert run("solve", path).exit_code == 2
    team = [word for other in ("bbb", "ccc", "ddd") for word in ("--together", "aaa", other)]
    uneven = run("solve", path, *rules, *team)
    assert "For even sizes, add --min-size 3 --max-size 3." in uneven.stdout
    rules += ["--min-size", 3, "--max-size", 3]
    done = run("solve", path, *rules, "-o", first)
    assert done.stdout.count("3 people") == 3 and "even sizes" not in done.stdout
    assert run("check", path, first, "--as-saved").exit_code == 0
    assert run("report", path, first, "-o", tmp_path / "a.html").exit_code == 0
    # Three teams of three, each with one of every earlier team: 3! × 3! ways.
    assert (
        replies(run("enumerate", path, "--groups", 3, "--avoid", first, "--count", "--json"))[0][
            "count"
        ]
        == 36
    )
