"""Who must be apart and who together, as columns of a roster."""

import pytest

from hdg_exact import InputError, is_stable, load, save
from tests.cli.commands import run
from tests.formats.helpers import as_text, heard, quiet_load, workbook, write

PLAIN = ["Ada Voss", "Ben Orr", "Chloé Lund", "Di Orr"]
INVERTED = ["Voss, Ada", "Orr, Ben", "Lund, Chloé", "Orr, Di"]


def rows(names, cell, heading="Apart from"):
    people = [[name, "xy"[i % 2], "" if i else cell, "50%"] for i, name in enumerate(names)]
    return [["name", "class", heading, "peak"], *people]


def read(folder, table, **keywords):
    return heard(load, workbook(folder / "a.xlsx", table), share_of="x", **keywords)


@pytest.mark.parametrize("names", [PLAIN, INVERTED, ["7", "008", "9", "10"]])
@pytest.mark.parametrize(
    "form", ["{}, {}", "{};{}", "{}\n{}", "{} and {}.", "{} & {}", " {} / {}; ", "{}, and {}"]
)
def test_a_cell_may_name_several_people_in_any_usual_way(tmp_path, names, form):
    game, said = read(tmp_path, rows(names, form.format(names[1].upper(), names[2])))
    assert set(map(frozenset, game.apart)) == {frozenset([names[0], n]) for n in names[1:3]}
    assert not said and not game.together


@pytest.mark.parametrize("cell", ["", "-", "N/A", "nobody", "None."])
def test_a_cell_may_name_nobody(tmp_path, cell):
    assert read(tmp_path, rows(PLAIN, cell))[0].apart == ()


@pytest.mark.parametrize(
    ("heading", "keywords", "rule"),
    [
        ("KEEP APART FROM:", {}, "apart"),
        ("apart_from 2", {}, "apart"),
        ("Not together with", {}, "apart"),
        ("together with", {}, "together"),
        ("Whom do you need beside you?", {"together_column": "beside"}, "together"),
        ("together", {"apart_column": ["together"]}, "apart"),
    ],
)
def test_headings(tmp_path, heading, keywords, rule):
    game, said = read(tmp_path, rows(PLAIN, "Di Orr", heading), **keywords)
    assert getattr(game, rule) == game.apart + game.together == (("Ada Voss", "Di Orr"),)
    assert not said


@pytest.mark.parametrize("heading", ["appart form", "Who should not sit with you?", "Avoid", "Q7"])
def test_a_column_that_looks_like_a_rule_is_not_passed_over_in_silence(tmp_path, heading):
    game, said = read(tmp_path, rows(PLAIN, "Di Orr", heading))
    assert not game.apart and "is not read as a rule" in said


@pytest.mark.parametrize(
    ("names", "cell", "message"),
    [
        (PLAIN, "Ben Orr, Chloe Lund", 'person "Chloe Lund"; did you mean "Chloé Lund"?'),
        (PLAIN, "Orr", 'did you mean "Ben Orr" or "Di Orr"?'),
        (PLAIN, "Ben Or", 'did you mean "Ben Orr"?'),
        (INVERTED, "Ben Orr", 'did you mean "Orr, Ben"?'),
        (INVERTED, "Orr, Di, Orr, Bem", 'person "Orr, Bem"; did you mean "Orr, Ben"?'),
        (PLAIN, "Ben Orr (they quarrel)", 'did you mean "Ben Orr"?'),
        (PLAIN, "ada voss", "names herself"),
        (["a", "b", "c", "b, c", "d"], "b, c, d", "can be read in two ways"),
    ],
)
def test_a_doubtful_name_is_refused_with_its_place(tmp_path, names, cell, message):
    with pytest.raises(InputError) as error:
        read(tmp_path, rows(names, cell))
    assert 'row 2, column "Apart from": ' in str(error.value) and message in str(error.value)


@pytest.mark.parametrize(
    ("cell", "is_doubted"), [("Ben and Di", True), ("Ada", False), ("fine", False)]
)
def test_first_names_of_others_are_noticed_under_any_heading(tmp_path, cell, is_doubted):
    assert ("not read as a rule" in read(tmp_path, rows(PLAIN, cell, "Q7"))[1]) == is_doubted


@pytest.mark.parametrize(
    ("names", "gone"),
    [
        (PLAIN, "Eve Orr"),
        (INVERTED, "Orr, Eve"),
        ([f"Student 1{i}" for i in range(4)], "Student 17"),
    ],
)
@pytest.mark.parametrize("form", ["{0}, {1}", "{1}; {0}", "{0} and {1}"])
def test_someone_who_has_left_is_dropped_and_the_other_rules_stay(tmp_path, names, gone, form):
    game, said = read(tmp_path, rows(names, form.format(gone, names[2])))
    assert list(map(set, game.apart)) == [{names[0], names[2]}]
    assert f'taken to have left and dropped from "Apart from": "{gone}" (row 2)' in said


def test_a_column_of_nothing_but_strangers_is_refused(tmp_path):
    with pytest.raises(InputError, match='nobody under "Apart from" is in the roster'):
        read(tmp_path, rows(PLAIN, "s101; s102; s103"))


def test_an_unquoted_comma_does_not_turn_apart_into_together(tmp_path):
    text = "name,class,apart from,together with\na,x,b,c,\nb,y,,\nc,y,,\n"
    with pytest.raises(InputError, match="put quotation marks"):
        load(write(tmp_path / "a.csv", text))


def test_the_rules_apply_to_every_question_and_add_to_the_options(tmp_path):
    path = write(tmp_path / "a.csv", as_text(rows(PLAIN, "Ben Orr")))
    game, split = quiet_load(path), [PLAIN[::3], PLAIN[1:3]]
    assert not is_stable(game, [PLAIN], "any") and is_stable(game, split, "any")
    groups = write(tmp_path / "g.csv", "group,name\n" + "".join(f"Blue,{n}\n" for n in PLAIN))
    done = run("check", path, groups, "--apart", "Di Orr", "Ben Orr")
    assert done.exit_code == 1 and done.stdout.count("but both are in Blue") == 2


@pytest.mark.parametrize("names", [INVERTED, ["@a", "b; c", "d and e", "none"]])
def test_a_roster_keeps_them_and_any_other_format_warns(tmp_path, names):
    game, _ = read(tmp_path, rows(names, "\n".join(names[1:])))
    save(game, tmp_path / "b.csv")
    assert quiet_load(tmp_path / "b.csv") == game and len(game.apart) == 3
    assert "these rules are lost" in heard(save, game, tmp_path / "b.json")[1]
