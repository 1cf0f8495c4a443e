"""Answers in words, splits, ranges and on scales."""

import random
from fractions import Fraction

import pytest

from hdg_exact import InputError, is_stable, load
from tests.formats.helpers import heard, quiet_load, write


def roster(tmp_path, column, *texts):
    """The answers, in a class of three and three."""
    cells = [*texts, *[""] * (6 - len(texts))]
    rows = "".join(f'p{i}\t{"xy"[i % 2]}\t"{text}"\n' for i, text in enumerate(cells))
    return write(tmp_path / "a.tsv", f"name\tclass\t{column}\n{rows}")


def meaning(tmp_path, column, text, **keywords):
    game = quiet_load(roster(tmp_path, column, text), share_of="x", **keywords)
    written = game.entries[0].preference.written("hdg")
    return sorted(written, key=Fraction) if column == "approves" else written


PERCENT, FIVE = {"percent": True}, {"scale": (1, 5)}


@pytest.mark.parametrize(
    ("column", "text", "keywords", "meant"),
    [
        *(
            ("peak", half, {}, "1/2")
            for half in ("50/50", "50 / 50", "50%/50%", "50-50", "50:50", "1:1", "Half", "~50%")
        ),
        ("peak", "fifty-fifty", {}, "1/2"),
        ("peak", "roughly two thirds", {}, "2/3"),
        ("peak", "25% x", {}, "1/4"),
        ("peak", "20–60 %", {}, "2/5"),
        ("peak", "1/3 to 1/2", {}, "5/12"),
        ("peak", "60/40", {"answer": "60/40=60%"}, "3/5"),
        ("peak", "1 = none", {"answer": "1 = none=0"}, "0"),
        ("peak", "Whatever!", {"answer": {"whatever": "any"}}, []),
        ("peak", "Doesn’t matter", {}, []),
        ("peak", "2", FIVE, "1/4"),
        ("peak", "1", FIVE, "0"),
        ("peak", "2", {"scale": "5..1"}, "3/4"),
        ("peak", "-1", {"scale": "-2..2"}, "1/4"),
        ("peak", "5 = all French", FIVE, "1"),
        ("peak", "3-Neutral", FIVE, "1/2"),
        ("peak", "30%", FIVE, "3/10"),
        ("peak", "5", {"scale": "0..100"}, "1/20"),
        ("approves", "1/3 1/2 1", {}, ["1/3", "1/2", "1"]),
        ("approves", "0 1/2 1", {}, ["0", "1/2", "1"]),
        ("approves", "0,25,50,100", PERCENT, ["0", "1/4", "1/2", "1"]),
        ("approves", "2,3", FIVE, ["1/4", "1/2"]),
        ("approves", "12,5%", {}, ["1/8"]),
        ("approves", "half or a third", {}, ["1/3", "1/2"]),
        ("approves", "40-60%, 1", {}, ["2/5", "1/2", "3/5", "1"]),
        ("approves", "between 1/4 and 1/3", {}, ["1/4", "1/3"]),
        ("approves", "most; 0", {"answer": "most=70-100%"}, ["0", "3/4", "1"]),
        ("ranking", "50% 25% 0", {}, ["1/2", "1/4", "0"]),
        ("ranking", "1/4-1/3 > 0-1/3", {}, [["1/3", "1/4"], "0"]),
        ("ranking", "few > half", {"answer": "few=1/4"}, ["1/4", "1/2"]),
    ],
)
def test_an_answer_means_what_its_author_meant(tmp_path, column, text, keywords, meant):
    found = meaning(tmp_path, column, text, **keywords)
    if column == "ranking":
        found = [sorted(tier) if isinstance(tier, list) else tier for tier in found]
    assert found == meant


@pytest.mark.parametrize(
    ("column", "text", "keywords", "message"),
    [
        *(
            ("peak", split, {}, f'"{split}" is a split.*--answer')
            for split in ("40/60", "60/40", "25/75", "100/0", "70-30", "2:1")
        ),
        ("peak", "60-20%", {}, "not a range"),
        ("peak", "25% y", {}, "not a number"),
        ("peak", "at least half", {}, "--answer"),
        ("peak", "3", {}, "--scale"),
        ("peak", "1", PERCENT, "--scale"),
        ("peak", "3/5", FIVE, "could be a fraction or something else"),
        ("peak", "3-Jan", FIVE, "is a date"),
        ("peak", "3 or more", FIVE, "not a number"),
        ("approves", "50% or more", {}, '"50% or more" is not a number'),
        ("approves", "0 1/2", {}, "two shares or one"),
        ("approves", "25,50%", {}, '"25" could be a percentage'),
        ("approves", "12,5", PERCENT, "decimal comma"),
        ("utilities", "0-50%: 1", {}, "is a range"),
        ("peak", "1", {**PERCENT, **FIVE}, "not both"),
        ("peak", "1", {"scale": "5"}, "--scale takes"),
        ("peak", "1", {"scale": (2, 2)}, "--scale takes"),
        ("peak", "1", {"answer": "lots"}, "--answer takes"),
        ("peak", "1", {"answer": ["lots=1", "Lots=0"]}, "two meanings"),
        ("peak", "1", {"ranking_column": {"a", "b"}}, "not a set"),
    ],
)
def test_an_answer_with_two_meanings_or_none_is_refused(tmp_path, column, text, keywords, message):
    with pytest.raises(InputError, match=message):
        meaning(tmp_path, column, text, **keywords)


def test_all_unreadable_answers_are_in_one_message(tmp_path):
    with pytest.raises(InputError) as error:
        load(roster(tmp_path, "approves", "Lots, few", "60/40", "lots", "2-Jan; some", "50"))
    for part in ('"Lots" is not', '"Lots" in row 4', '"few" in row 2', '"some" in row 5'):
        assert part in str(error.value)
    for part in ('"60/40" is a split', '"2-Jan" is a date', "--percent"):
        assert part in str(error.value)


@pytest.mark.parametrize(
    ("texts", "keywords", "warning"),
    [
        (["2/2"], {}, '--answer "2/2=2/4"'),
        (["33/67"], {}, "read as a fraction, 49%"),
        (["40-60%"], {}, 'its middle, such as 50% for "40-60%" in row 2'),
        (["1"], {"answer": "lots=1"}, '--answer "lots" has no effect'),
    ],
)
def test_what_is_assumed_is_said(tmp_path, texts, keywords, warning):
    assert warning in heard(load, roster(tmp_path, "peak", *texts), **keywords)[1]


def test_a_whole_among_its_parts_is_a_fraction(tmp_path):
    assert "split" not in heard(load, roster(tmp_path, "peak", "4/4", "3/4"))[1]


def test_a_range_approves_exactly_the_shares_in_it(tmp_path):
    rng = random.Random(0)
    for _ in range(40):
        low, high = sorted(rng.sample(range(0, 101, 5), 2))
        shares = {Fraction(x, x + y) for x in range(4) for y in range(4) if x + y}
        inside = sorted(share for share in shares if low <= 100 * share <= high)
        assert meaning(tmp_path, "approves", f"{low}-{high}%") == list(map(str, inside))


@pytest.mark.parametrize(
    ("column", "text", "meant"),
    [
        ("peak", "33 1/3%", "1/3"),
        ("peak", "66⅔ %", "2/3"),
        ("peak", "12½%", "1/8"),
        ("approves", "33 1/3%, 50%", ["1/3", "1/2"]),
        ("approves", "1 1/2", ["1/2", "1"]),
        ("approves", "0-33%", ["0", "1/4", "1/3"]),
        ("approves", "34-66%", ["2/5", "1/2", "3/5"]),
        ("approves", "67-100%", ["2/3", "3/4", "1"]),
    ],
)
def test_thirds_written_as_percentages(tmp_path, column, text, meant):
    assert meaning(tmp_path, column, text) == meant


def test_or_in_a_ranking_could_be_a_tie(tmp_path):
    with pytest.raises(InputError, match="a tie or an order"):
        meaning(tmp_path, "ranking", "1/2 or 1/3")


def test_a_range_that_holds_no_share_is_pointed_out(tmp_path):
    _, said = heard(load, roster(tmp_path, "ranking", "41-45% > 1/2"), share_of="x")
    assert "no group has a share from 41% to 45%" in said


@pytest.mark.parametrize(
    ("text", "doubted"), [("30-70%", None), ("30-70%, 2/5", "2/5"), ("35-45%", "2/5")]
)
def test_size_limits_put_a_range_in_doubt_only_if_nothing_is_left(tmp_path, text, doubted):
    game = quiet_load(roster(tmp_path, "approves", text), share_of="x")
    _, said = heard(is_stable, game, [[name] for name in game.names], max_size=3)
    assert f"can have the share {doubted}, listed" in said if doubted else not said


@pytest.mark.parametrize("second", ["ranking.1", "ranking_2", "Ranking2", "ranking (2)"])
def test_a_numbered_copy_of_a_column_is_not_passed_over(tmp_path, second):
    path = write(tmp_path / "a.csv", f"name,class,ranking,{second}\na,x,1/2,1\nb,y,1/2,0\n")
    assert f'the column "{second}" is not read' in heard(load, path)[1]


@pytest.mark.parametrize("keyword", ["sheet", "voters"])
def test_an_option_for_another_kind_of_file_is_pointed_out(tmp_path, keyword):
    _, said = heard(load, roster(tmp_path, "peak", "1/2"), **{keyword: "other"})
    assert f"--{keyword} has no effect" in said
