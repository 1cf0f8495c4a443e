"""What is particular to xlsx: typed cells, sheets, and archives that lie about their size."""

import datetime
import re
import zipfile

import pytest

from hdg_exact import InputError, load
from hdg_exact.formats.tables import archive, cells
from tests.formats.helpers import CLEAN, GAME, quiet_load, workbook, write

SHEET = "xl/worksheets/sheet1.xml"


def rewritten(path, change, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    parts[SHEET] = change(parts[SHEET])
    with zipfile.ZipFile(path, "w", method) as new:
        for name, content in parts.items():
            new.writestr(name, content)
    return path


def with_cells(tmp_path, **typed):
    def change(_, sheet):
        for at, (value, style) in typed.items():
            sheet[at], sheet[at].number_format = value, style

    return workbook(tmp_path / "a.xlsx", CLEAN, change)


@pytest.mark.parametrize(
    "typed",
    [
        {"C2": (0.25, "0%"), "C5": (0.5, "General"), "C6": (1 / 3, "# ?/?")},
        {"C2": (25, '0"%"'), "C5": (50, r"0\%"), "C6": (1 / 3, "0.00%")},
        {"C2": (0.1 + 0.15, "0.0"), "G3": ("#REF!", "General"), "G4": ("=A1", "General")},
    ],
)
def test_percent_and_fraction_cells_are_exact(tmp_path, typed):
    assert quiet_load(with_cells(tmp_path, **typed), share_of="French") == GAME


@pytest.mark.parametrize(
    ("value", "style", "cause"),
    [
        (datetime.datetime(2026, 1, 2), "d-mmm", '"2026-01-02" is a date'),
        (50, "General", 'write "50%"'),
        (50, "0%", "above 1"),
        ("=1/2", "General", "formula with no saved result"),
        ("#DIV/0!", "General", "the error #DIV/0!"),
        (True, "General", "not a number"),
    ],
)
def test_unclear_cells_name_the_row(tmp_path, value, style, cause):
    with pytest.raises(InputError, match=f'sheet "Sheet", row 5, column "peak": .*{cause}'):
        load(with_cells(tmp_path, C5=(value, style)))


def test_a_formula_counts_as_its_saved_result(tmp_path):
    path = with_cells(tmp_path, C5=("=1/2", "General"), D5=('=""', "General"))

    def calculated(xml):
        xml = re.sub(rb"<f>1/2</f><v ?/?>(</v>)?", b"<f>1/2</f><v>0.5</v>", xml)
        return xml.replace(b'r="D5"', b'r="D5" t="str"')

    assert quiet_load(rewritten(path, calculated), share_of="French") == GAME


def test_merged_cells_speak_for_each_row(tmp_path):
    path = workbook(tmp_path / "a.xlsx", CLEAN, lambda _, sheet: sheet.merge_cells("B5:B6"))
    assert quiet_load(path, share_of="French") == GAME


def test_student_numbers_keep_their_zeros(tmp_path):
    assert quiet_load(with_cells(tmp_path, A2=(417, "00000"))).names[0] == "00417"


def test_the_sheet_with_the_roster_is_found_and_two_are_ambiguous(tmp_path):
    def add_sheets(book, sheet):
        book.create_sheet("Notes", 0).append(["name", "remark"])
        book.copy_worksheet(sheet).sheet_state = state
        sheet.insert_cols(1)
        sheet.insert_rows(1, 2)

    state = "hidden"
    assert quiet_load(workbook(tmp_path / "a.xlsx", CLEAN, add_sheets), share_of="French") == GAME
    state = "visible"
    path = workbook(tmp_path / "a.xlsx", CLEAN, add_sheets)
    with pytest.raises(InputError, match=r'"Sheet", "Sheet Copy".*--sheet'):
        load(path)
    assert quiet_load(path, share_of="French", sheet="sheet copy") == GAME
    with pytest.raises(InputError, match='unknown sheet "Autumn"'):
        load(path, sheet="Autumn")


def test_a_wrong_stated_size_drops_no_row(tmp_path):
    path = rewritten(workbook(tmp_path / "a.xlsx", CLEAN), lambda x: x.replace(b"A1:E6", b"A1:C3"))
    assert quiet_load(path, share_of="French") == GAME


def test_a_workbook_is_recognised_under_another_suffix(tmp_path):
    path = workbook(tmp_path / "a.xlsx", CLEAN).rename(tmp_path / "a.csv")
    assert quiet_load(path, share_of="French") == GAME


def at_end(rows):
    return lambda xml: xml.replace(b"</sheetData>", rows + b"</sheetData>")


FAR_CELLS = b"".join(b'<row r="%d"><c r="XFD%d"/></row>' % (n, n) for n in range(7, 30))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xml: xml + b" " * (archive.MAX_UNPACKED_BYTES + 1), "more than 64 MiB"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "XML entities"),
        (lambda xml: xml + b"<c/>" * archive.MAX_ELEMENTS, "1,500,000 XML elements"),
        (at_end(FAR_CELLS), "limit of 100,000 cells"),
        (at_end(b'<row r="999999999999"><c><v>1</v></c></row>'), "limit of 100,000 cells"),
        (lambda xml: xml[:-40], "damaged"),
    ],
)
def test_bombs_and_damage_are_refused(tmp_path, monkeypatch, change, message):
    monkeypatch.setattr(cells, "MAX_CELLS", 100_000)
    with pytest.raises(InputError, match=message):
        load(rewritten(workbook(tmp_path / "a.xlsx", CLEAN), change))


def test_other_archives_are_refused(tmp_path):
    path = workbook(tmp_path / "a.xlsx", CLEAN)
    with pytest.raises(InputError, match="damaged"):
        load(write(tmp_path / "cut.xlsx", path.read_bytes()[:-100]))
    with pytest.raises(InputError, match="compressed in an unusual way"):
        load(rewritten(path, bytes, zipfile.ZIP_BZIP2))
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as other:
        other.writestr("content.xml", "<a/>")
    with pytest.raises(InputError, match="not an xlsx workbook"):
        load(tmp_path / "a.ods")
