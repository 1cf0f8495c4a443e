"""Rosters as people save them: the same game, or a message with the row and the cause."""

import pickle
import unicodedata
from fractions import Fraction

import pytest

from hdg_exact import Game, InputError, load, save
from hdg_exact.games.preferences import Approval, Peak
from tests.formats.helpers import CLEAN, GAME, as_text, heard, quiet_load, write
from tests.oracle import random_game

TEXT = as_text(CLEAN)
SAME = {
    "clean": TEXT,
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "Excel's Unicode text": as_text(CLEAN, "\t", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-be"),
    "Windows-1252": TEXT.encode("cp1252"),
    "separate accents": unicodedata.normalize("NFD", TEXT),
    "old Mac line ends": as_text(CLEAN, end="\r"),
    "decimal commas": as_text(CLEAN, ";").replace("0.5", "0,5").replace("25%", "25,00\xa0%"),
    "separator line": "sep=;\n" + as_text(CLEAN, ";"),
    "letter case": TEXT.replace("name,class,peak", "NAME,Class,Peak:").replace("x,Fr", "x,fR"),
    "spaces": as_text([[f" {cell}\xa0" for cell in row] for row in CLEAN], "\t"),
    "space after commas": as_text(CLEAN, ", "),
    "invisible marks": TEXT.replace("Max", "\u200bMax\0"),
    "empty rows": "\n" + TEXT.replace("\nMax", "\n,,,,\n  \nMax") + ",,,,\n\n",
    "title": "Name, class and wishes, autumn\nClass,7B\n\n" + TEXT,
    "title with a quotation": '"Groups" for autumn\n' + TEXT,
    "extra columns": as_text([["id", *row, "notes"] for row in CLEAN]),
    "reversed columns": as_text([row[::-1] for row in CLEAN]),
    "short rows": TEXT.replace(",,\n", "\n"),
    "trailing separators": as_text(CLEAN[:1]) + as_text(CLEAN[1:], end=",\n"),
    "two lists pasted": as_text([*CLEAN[:3], CLEAN[0], *CLEAN[3:]]),
    "total row": TEXT + "Total:,,1.08,,\n",
    "code fence": f"```csv\n{TEXT}```\n",
    "full stop": TEXT.replace("Max,French", "Max,French."),
}


@pytest.mark.parametrize("way", SAME)
def test_a_roster_is_the_same_however_it_is_saved(tmp_path, way):
    assert quiet_load(write(tmp_path / "a.CSV", SAME[way]), share_of="french") == GAME


def one_cell(tmp_path, column, text, **keywords):
    path = write(tmp_path / "a.tsv", f'name\tclass\t{column}\na\tx\t"{text}"\n')
    return quiet_load(path, **keywords).entries[0].preference.written("hdg")


@pytest.mark.parametrize(
    ("column", "text", "meant"),
    [
        ("peak", "½", "1/2"),
        ("peak", "0 1/2", "1/2"),
        ("peak", "50 percent", "1/2"),
        ("peak", "12,5 %", "1/8"),
        ("peak", "0.33", "33/100"),
        ("peak", "0.33333333", "33333333/100000000"),
        ("peak", "0.333333333", "1/3"),
        ("peak", "0,666666666666667", "2/3"),
        ("peak", "33.3333333333333%", "1/3"),
        ("peak", "0.123456789", "123456789/1000000000"),
        ("peak", "1", "1"),
        ("approves", "1/2,1/3", ["1/2", "1/3"]),
        ("approves", "0,5, 0,25", ["1/2", "1/4"]),
        ("approves", "0,1; 0,5", ["1/2", "1/10"]),
        ("approves", "0, 1", ["0", "1"]),
        ("approves", "0,0.5,1", ["0", "1", "1/2"]),
        ("approves", "25%,50%", ["1/2", "1/4"]),
        ("approves", "1/2\n1/3", ["1/2", "1/3"]),
        ("approves", "1/2 or 1/3", ["1/2", "1/3"]),
        ("ranking", "0,5>0,25=1", ["1/2", ["1", "1/4"]]),
        ("ranking", "1/3;1/2;1;", ["1/3", "1/2", "1"]),
        ("utilities", "1/2: 4; 0: -1.5", {"0": "-3/2", "1/2": "4"}),
    ],
)
def test_answers_as_people_type_them(tmp_path, column, text, meant):
    assert one_cell(tmp_path, column, text) == meant


@pytest.mark.parametrize(
    ("column", "text", "cause"),
    [
        *(
            ("peak", date, "is a date")
            for date in ("02-Jan", "Jan-02", "01. Feb", "1/2/2026", "01/02", "2026-01-02", "46024")
        ),
        ("peak", "1月2日", "is a date"),
        ("peak", "50", 'write "50%", or give --percent'),
        ("peak", "150%", "above 1"),
        ("peak", "most", "not a number"),
        ("approves", "0,1", "could part two shares or be a decimal comma"),
        ("approves", "1/2,50", 'write "50%"'),
        ("approves", ";", "lists no share"),
        ("ranking", "1/2 < 1/3", "best first"),
        ("ranking", "1/2 >= 1/3", "best first"),
        ("ranking", "1/2 > 1/3, 1/4", "not a number"),
        ("ranking", "1/2 > 50%", "ranked twice"),
        ("utilities", "1/2: 1; 50%: 2", "given twice"),
    ],
)
def test_unclear_answers_name_the_row_and_the_cause(tmp_path, column, text, cause):
    with pytest.raises(InputError, match=f'a.tsv: row 2, column "{column}": .*{cause}'):
        one_cell(tmp_path, column, text)


def test_percent_option_reads_bare_numbers_only(tmp_path):
    assert one_cell(tmp_path, "approves", "50, 1, 1/3, 25%", percent=True) == [
        "1/2", "1/3", "1/4", "1/100"
    ]  # fmt: skip
    with pytest.raises(InputError, match="unclear"):
        one_cell(tmp_path, "peak", "0.5", percent=True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEXT + "\nMAX ,Spanish,1", 'row 8, column "name": "MAX" is also the name in row 5'),
        (TEXT + ",French,1", 'row 7, column "name": the name is empty'),
        (TEXT + "Eva,,1", 'row 7, column "class": the class is empty'),
        (TEXT + "Eva,French,1,1/2", 'row 7: "ranking" and "peak" are both filled in'),
        (TEXT + "Eva,French,,,1/2, 1/3", "row 7: there are more cells than headings"),
        ("name,class,peak,notes\na,x,0,5,\n", "row 2: there are more cells than headings"),
        ("name,class,peak,\na,x,0,5\n", "row 2: there are more cells than headings"),
        (TEXT.replace("Max", '"Max'), "row 5: a quotation mark is not closed"),
        ('name,class,peak,notes\na,x,1,"\nb,x,0,"\n', "row 2: a lone quotation mark"),
        (TEXT.replace("ranking", "rankng"), 'row 3: the only answer is under "rankng"'),
        ("name,class,peak,Peak\na,x,0,1\n", 'row 1: columns 3 ("peak") and 4 ("Peak")'),
        (TEXT.replace("class", "clas"), 'row 1: no column is headed "class"; is "clas" meant?'),
        ("name;class;wish\na;x;1\n", 'found "name", "class", "wish". Rename the column, or name'),
        (as_text(CLEAN[:1]), "row 1: there is nobody below the headings"),
        ('Who?,"Wishes,\nif any",When?\na,"1/2; 1/3",1\n', 'row 1: no column is headed "name"'),
        ("", "the file is empty"),
        (
            TEXT.replace("Zoé", "Борис").replace("ñ", "n").replace("é", "e").encode("cp1251"),
            "--charset",
        ),
        (TEXT.encode().replace("ñ".encode(), b"\xf1"), "line 3: not UTF-8"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old .xls workbook"),
    ],
)
def test_ambiguous_rosters_are_refused(tmp_path, content, message):
    with pytest.raises(InputError) as error:
        load(write(tmp_path / "a.csv", content))
    assert message in str(error.value)


def with_classes(tmp_path, *classes):
    rows = [["name", "class", "peak"], *([f"p{i}", cls, "1"] for i, cls in enumerate(classes))]
    return write(tmp_path / "a.csv", as_text(rows))


@pytest.mark.parametrize("slip", ["Frnech", "Frenh", "Frénch", "Fr", "Spanishh", "Spanihs"])
def test_a_likely_misspelt_class_is_refused_until_confirmed(tmp_path, slip):
    path = with_classes(tmp_path, "French", "French", "Spanish", "Spanish", slip)
    with pytest.raises(InputError, match=f'row 6, column "class": "{slip}" looks like a missp'):
        load(path)
    assert quiet_load(path, classes=["French", "Spanish", slip]).class_sizes == (2, 2, 1)


@pytest.mark.parametrize(
    "classes",
    [
        ("7A", "7B", "7C"),
        ("Class A", "Class B"),
        ("Year 10", "Year 11"),
        ("male", "female", "other"),
        ("junior", "senior", "staff"),
        ("Level II", "Level III"),
        ("A+", "A-", "A"),
        ("c0", "c1"),
    ],
)
def test_classes_that_only_look_alike_are_kept(tmp_path, classes):
    assert quiet_load(with_classes(tmp_path, *classes)).classes == classes


def test_two_large_classes_spelt_alike_only_warn(tmp_path):
    game, said = heard(load, with_classes(tmp_path, *["Iran", "Iraq"] * 4))
    assert game.class_sizes == (4, 4) and "misspelling" in said


def test_whose_share_is_meant(tmp_path):
    path = write(tmp_path / "a.csv", TEXT)
    own, said = heard(load, path)
    assert own.model == "k-hdg" and "each person means the share of her own class" in said
    spanish, said = heard(load, path, share_of="SPANISH")
    assert (spanish.model, spanish.classes, said) == ("hdg", ("Spanish", "French"), "")
    # Zoé is French with the peak 1/4, in a group of three French and one Spanish.
    assert (own.utility(0, (3, 1)), spanish.utility(0, (1, 3))) == (Fraction(1, 2), 1)
    with pytest.raises(InputError, match='--share-of: unknown class "Dutch"'):
        load(path, share_of="Dutch")


def test_share_of_merges_other_classes_only_when_they_are_listed(tmp_path):
    path = with_classes(tmp_path, "red", "red", "blue", "blue", "rouge")
    with pytest.raises(InputError, match=r'row 6.*"rouge" makes 3'):
        load(path, share_of="red")
    game = quiet_load(path, share_of="red", classes=["blue", "red", "rouge"])
    assert (game.classes, game.class_sizes) == (("red", "not red"), (2, 3))


def test_an_empty_preference_is_indifferent_and_reported(tmp_path):
    path = write(tmp_path / "a.csv", TEXT + "Eva,French,,,\nTom,Spanish,N/A,,\n")
    game, said = heard(load, path, share_of="French")
    assert {entry.preference for entry in game.entries[-2:]} == {Approval.of(())}
    assert 'indifferent: "Eva" (row 7), "Tom" (row 8)' in said


def test_code_pages_are_reported_or_named(tmp_path):
    path = write(tmp_path / "a.csv", TEXT.encode("cp1252"))
    assert 'Windows-1252; if "Zoé" looks wrong' in heard(load, path)[1]
    write(path, TEXT.encode("mac-roman"))
    assert heard(load, path, share_of="French", charset="mac-roman") == (GAME, "")
    with pytest.raises(InputError, match='unknown charset "hex"'):
        load(path, charset="hex")


def test_options_name_the_columns_of_a_survey(tmp_path):
    path = write(
        tmp_path / "a.csv",
        "Your first name and family name, language and ideal share\n"
        "Time,Your first name,Your family name,Name,Which language?,What is your ideal share?\n"
        "9:00,Ana,A,anonymous,French,40\n9:05,Ana,B,anonymous,Spanish,50\n",
    )
    asked = {"class_column": "language", "peak_column": "IDEAL share", "percent": True}
    game = quiet_load(path, name_column=["first name", "family name"], **asked)
    assert game.names == ("Ana A", "Ana B") and game.entries[0].preference == Peak(Fraction(2, 5))
    with pytest.raises(InputError, match=r"row 2: .*give more of the heading"):
        load(path, name_column="Your f", **asked)
    with pytest.raises(InputError, match='no column is headed "surname"'):
        load(path, name_column="surname", **asked)


def test_a_roster_can_be_sent_to_another_process(tmp_path):
    game = quiet_load(write(tmp_path / "a.txt", TEXT), share_of="French")
    assert pickle.loads(pickle.dumps(game)) == GAME


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_a_saved_roster_keeps_every_utility(tmp_path, suffix):
    for seed in range(25):
        game = random_game(seed, model=["hdg", "k-hdg"][seed % 2])
        _, said = heard(save, game, path := tmp_path / f"a{suffix}")
        assert ("empty class" in said) == (0 in game.class_sizes)
        copy = quiet_load(path, classes=game.classes)
        assert (copy.model, copy.names, copy.class_of) == (game.model, game.names, game.class_of)
        for agent, cls in enumerate(game.class_of):
            old, new = (g.types[g.type_of[agent]].utility for g in (game, copy))
            assert all(old(value) == new(value) for value in game.scale(cls))


def test_a_saved_roster_remembers_whose_share_is_meant(tmp_path):
    save(GAME, path := tmp_path / "a.csv")
    assert heard(load, path) == (GAME, "")
    with pytest.raises(InputError, match=r'row 2, column "share of": .*"French".*"Spanish"'):
        load(path, share_of="Spanish")


def test_a_game_that_no_roster_holds_is_refused(tmp_path):
    with pytest.raises(InputError, match='"anonymous" games'):
        save(random_game(0, model="anonymous"), tmp_path / "a.csv")
    twins = Game("k-hdg", ["x"], [{"name": name, "class": "x", "peak": 1} for name in "aA"])
    with pytest.raises(InputError, match='does not tell "A" from "a"'):
        save(twins, tmp_path / "a.csv")
    assert not list(tmp_path.iterdir())
