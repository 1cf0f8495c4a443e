"""No command writes a file that it reads, and a clash is refused before anything is solved."""

from pathlib import Path

import pytest
from openpyxl import Workbook

from hdg_exact import InputError, save
from hdg_exact.formats.files import protecting_inputs, read_text, write_text
from tests.cli.commands import GAMES, run, written


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written(tmp_path, "pairs")
    save(GAMES["pairs"], "game.cat")
    for name in ("voters.csv", "copy.cat.dat"):
        Path(name).write_bytes(Path("game.cat.dat").read_bytes())
    Path("link.csv").hardlink_to("voters.csv")
    Path("proof").mkdir()


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve game.cat --voters voters.csv -o voters.csv", "would be lost"),
        ("solve game.cat --voters voters.csv -o link.csv", "would be lost"),
        ("solve game.cat --voters voters.csv --keep voters.csv -o voters.csv", "would be lost"),
        ("convert game.cat --voters voters.csv -o proof/../voters.csv", "would be lost"),
        ("convert game.cat --voters copy.cat.dat -o copy.cat", "would be lost"),
        ("export game.cat --to lp -o game.cat.dat", "would be lost"),
        ("report game.cat --voters voters.csv --canvas voters.csv", "would be lost"),
        ("solve pairs.json --certificate proof -o proof/certificate.json", "would be one file"),
        ("solve pairs.json --certificate new.json -o new.json", "would be one file"),
    ],
)
def test_a_clash_is_refused_before_solving(monkeypatch, command, cause):
    monkeypatch.setattr("hdg_exact.solving.solve.solve_by", lambda *_: pytest.fail("it solved"))
    before, done = contents(), run(*command.split())
    assert done.exit_code == 2 and cause in done.stderr
    assert contents() == before


@pytest.mark.parametrize("again", ["--keep groups.csv", "--certificate proof"])
def test_groups_and_certificates_may_be_updated_in_place(again):
    words = ["solve", "pairs.json", "--stability", "is", "-o", "groups.csv"]
    assert run(*words, "--certificate", "proof").exit_code == 0
    assert run(*words, *again.split()).exit_code == 0


@pytest.mark.parametrize(
    ("file", "options", "lost"),
    [
        ("book.xlsx", [], 'sheet "Marks"'),
        ("book.xlsx", ["--group-sheet", "Week 1"], 'sheet "Marks"'),
        ("weeks.csv", ["--group-column", "week 1"], 'column "week 2"'),
    ],
)
def test_updating_in_place_loses_no_sheet_or_column(file, options, lost):
    rows = [[name, 1] for name in GAMES["pairs"].names]
    book = Workbook()
    book.active.title = "Week 1"
    for row in [["name", "group"], *rows]:
        book.active.append(row)
    book.create_sheet("Marks").append(["pass"])
    book.save("book.xlsx")
    Path("weeks.csv").write_text("name,week 1,week 2\n" + "".join(f"{n},1,2\n" for n, _ in rows))
    words = ["solve", "pairs.json", "--keep", file, *options, "-o"]
    before, done = contents(), run(*words, file)
    assert done.exit_code == 2 and f"its {lost} would be lost" in done.stderr
    assert contents() == before
    assert run(*words, "new.csv").exit_code == 0


@pytest.mark.parametrize("file", ["groups.csv", "groups.xlsx", "groups.json"])
def test_a_rosters_own_columns_do_not_stop_an_update(file):
    Path("class.csv").write_text("first name,last name,class,peak,mark\nA,B,x,1,5\nC,D,y,0,4\n")
    words = ["solve", "class.csv", "--share-of", "x", "-o", file]
    assert run(*words).exit_code == 0
    assert run(*words, "--keep", file).exit_code == 0


@pytest.mark.parametrize(
    "command",
    ["reduce a.soi.dat --to nash -o a.soi", "search hdg --up-to 2 --checkpoint a.soi.dat -o a.soi"],
)
def test_a_table_of_voters_replaces_no_input(command):
    if command.startswith("reduce"):
        Path("a.soi.dat").write_text("1 2 3\n")
    before = contents()
    assert run(*command.split()).exit_code == 2
    assert contents() == before


def test_the_protection_needs_no_announcement_and_ends_with_its_block():
    with protecting_inputs(), pytest.raises(InputError, match=r"voters\.csv: this file is being"):
        write_text("voters.csv", read_text("voters.csv"))
    write_text("voters.csv", "new")
    assert read_text("voters.csv") == "new"
