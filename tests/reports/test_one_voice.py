"""The terminal, the page, the picture and the notebook make the same claims, and no more."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from hdg_exact import (
    Agent,
    Game,
    InputError,
    save,
    save_course_groups,
    save_groups,
    save_report,
    save_wall,
    solve,
    welfare,
)
from hdg_exact.games.rules import Rules
from hdg_exact.reports.caveats import caveats
from tests.cli.commands import replies, run
from tests.formats.helpers import heard, quiet_load, result_of, write
from tests.reports.test_page import Page, svg_texts

ROSTER = """name,class,peak,share of,apart from,email,SIS Login ID
Ana,x,50%,x,Bo,a@school.example,a
Bo,x,40%,x,,b@school.example,b
Cy,y,50%,x,,c@school.example,c
Di,y,,x,,d@school.example,d
"""
MIXED, UNMIXED = [["Ana", "Cy"], ["Bo", "Di"]], [["Ana", "Bo"], ["Cy", "Di"]]
PAIRS = ["--min-size", 2, "--max-size", 2]
APART = "a rule is broken: Ana must be apart from Bo, but both are in group 1"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(Path("class.csv"), ROSTER)
    write(Path("mixed.json"), json.dumps(MIXED))
    write(Path("unmixed.json"), json.dumps(UNMIXED))


def words_in(html):
    return " ".join(filter(None, Page(html.split("</head>")[-1]).texts))


def reported(*words):
    """What the page and the picture say."""
    run("report", *words, "-o", "a.html", "-o", "a.svg")
    return [words_in(Path("a.html").read_text("utf-8")), " ".join(svg_texts("a.svg"))]


def everywhere(game, *options, **keywords):
    """What each way of solving and then checking says."""
    return [
        run("solve", game, *options, "-o", "g.json").stdout,
        run("check", game, "g.json", "--as-saved").stdout,
        *reported(game, *options),
        *reported(game, "g.json"),
        words_in(solve(quiet_load(game), **keywords)._repr_html_()),
    ]


@pytest.mark.parametrize(
    "handout",
    [
        ["--wall", "w.html"],
        ["--canvas", "c.csv"],
        ["--moodle", "m.csv", "--course", "FR1"],
        ["-o", "t.tex"],
        ["-o", "t.tex", "--wall", "w.html", "--canvas", "c.csv"],
    ],
)
def test_no_handout_is_written_without_a_word_for_each_broken_rule(handout):
    done = run("report", "class.csv", "unmixed.json", "--min-size", 3, *handout)
    assert done.exit_code == 0 and Path(handout[1]).exists()
    assert done.stdout.startswith("This partition breaks the rules.")
    assert done.stderr.count(APART) == 1
    assert done.stderr.count("has 2 members, but must have at least 3") == 2
    assert "broken" not in run("report", "class.csv", "mixed.json", *handout).output


def test_a_program_hears_of_broken_rules_and_the_wall_does_not():
    game = quiet_load("class.csv")
    assert heard(save_wall, game, UNMIXED, "w.html")[1] == APART
    assert heard(save_course_groups, game, UNMIXED, "c.csv", "canvas")[1] == APART
    assert "apart" not in Path("w.html").read_text("utf-8")
    assert heard(save_wall, game, MIXED, "w.html")[1] == ""
    words = ["class.csv", "unmixed.json", "--max-size", 1, "--json"]
    [report], [check] = replies(run("report", *words, "-o", "a.tex")), replies(run("check", *words))
    for key in ("broken_rules", "outside_limits"):
        assert report[key] == check[key] != []


def test_the_page_lists_the_rules():
    page, _ = reported("class.csv", "mixed.json", "--groups", 2, *PAIRS, "--together", "di", "bo")
    rules = "People are split into 2 groups of 2", "Ana must be apart from Bo", "Bo must be with Di"
    assert "The rules " + " ".join(f"✓ Kept {rule}." for rule in rules) in page


def test_full_groups_draw_the_caveat_everywhere():
    for said in everywhere("class.csv", *PAIRS, min_size=2, max_size=2):
        assert "nobody can move alone and every partition counts as Nash-stable" in said
    swaps = {"stability": "exchange", "min_size": 2, "max_size": 2}
    for said in everywhere("class.csv", *PAIRS, "--stability", "exchange", **swaps):
        assert "group is full" not in said


def test_groups_that_merely_happen_to_be_full_draw_it_too():
    game = Game("anonymous", None, [Agent("a", peak=1, count=6)])
    threes, twos = [range(3)] * 2, [range(2)] * 3
    [said] = caveats(game, Rules.of("nash", 2, 3), threes)
    assert "these groups count as Nash-stable whatever people want" in said
    assert caveats(game, Rules.of("nash", 2, 3), twos) == []
    assert caveats(game, Rules.of("nash", 1, 3), threes) == []  # anyone may go alone
    assert caveats(game, Rules.of("core", 2, 3), threes) == []


def test_the_mean_over_those_with_a_wish_stands_beside_the_welfare():
    for said in everywhere("class.csv", *PAIRS, min_size=2, max_size=2):
        everyone, stated = said.split("elfare of the 3 who stated a wish")
        assert "0.725" in everyone and ("0.967" in stated or "29/30" in stated)
    assert replies(run("check", "class.csv", "mixed.json", "--json"))[0]["welfare"] == "29/40"
    assert welfare(quiet_load("class.csv"), MIXED, stated_only=True) == Fraction(29, 30)


def test_a_wish_that_is_not_met_still_counts():
    agents = [Agent("a", approves=[2]), Agent("b", peak=1), Agent("c", utilities={}, count=2)]
    game = Game("anonymous", None, agents)
    assert welfare(game, [[name] for name in game.names], stated_only=True) == Fraction(1, 2)


def test_an_empty_answer_that_fixes_the_least_utility_is_pointed_out():
    words = ["solve", "class.csv", *PAIRS, "--maximize", "egalitarian"]
    assert "the least utility cannot be higher" in run(*words).stdout
    write(Path("class.csv"), ROSTER.replace("Di,y,", "Di,y,0"))
    assert "least utility cannot" not in run(*words).stdout


@pytest.mark.parametrize(
    ("game", "goal"),
    [("names.csv", "diversity"), ("blank.json", "welfare"), ("blank.json", "egalitarian")],
)
def test_without_wishes_neither_stability_nor_welfare_is_claimed(game, goal):
    names = quiet_load(write(Path("names.csv"), "name,class\na,x\nb,x\nc,y\nd,y\n"))
    save(names, "blank.json")
    for said in everywhere(game, *PAIRS, "--maximize", goal, min_size=2, max_size=2, maximize=goal):
        assert "Nobody stated a wish" in said
        assert not any(word in said.lower() for word in ("stable", "welfare", "utility", "move"))
    with pytest.raises(InputError, match="nobody stated a wish"):
        welfare(names, [names.names], stated_only=True)


@pytest.mark.parametrize(
    ("fields", "is_proven"),
    [
        ({"status": "optimal"}, True),
        ({"status": "optimal", "exact": False}, False),
        ({"status": "found"}, False),
    ],
)
def test_only_an_exact_optimum_is_called_proven_best(fields, is_proven):
    result = result_of(quiet_load("class.csv"), MIXED, objective="max-welfare", **fields)
    for name in ("a.html", "a.svg"):
        save_report(result, name)
        assert ("It is proven best." in Path(name).read_text("utf-8")) == is_proven
    assert ("It is proven best." in result._repr_html_()) == is_proven


def is_called_best(groups, *options):
    page, picture = reported("class.csv", groups, *options)
    check = run("check", "class.csv", groups, "--share-of", "x").stdout
    [answer] = {"proven best" in said for said in (page, picture, check)}
    return answer


@pytest.mark.parametrize("name", ["g.json", "g.csv", "g.xlsx"])
@pytest.mark.parametrize("goal", ["--maximize=welfare", "--minimize=deviators"])
def test_saved_groups_are_proven_best_while_the_game_is_the_same(name, goal):
    run("solve", "class.csv", *PAIRS, goal, "-o", name)
    assert is_called_best(name)
    header, *rows = ROSTER.splitlines(keepends=True)
    write(Path("class.csv"), "".join([header, *reversed(rows)]))
    assert is_called_best(name)
    # Bo's table of 50% is as near to 60% as to 40%, so the welfare is as it was.
    write(Path("class.csv"), ROSTER.replace("40%", "60%"))
    assert not is_called_best(name)


def test_edited_groups_are_proven_best_only_if_they_are_as_good():
    [reply] = replies(run("solve", "class.csv", "--stability=any", "--maximize=welfare", "--json"))
    tie = [["Ana", "Di"], ["Bo", "Cy"]]
    for groups, is_best in ((MIXED, True), (tie, True), ([["Ana"], ["Bo", "Cy", "Di"]], False)):
        write(Path("g.json"), json.dumps({**reply, "partition": groups}))
        assert is_called_best("g.json") == is_best
    write(Path("g.json"), json.dumps({**reply, "stability": "rational"}))
    assert not is_called_best("g.json")


def test_kept_groups_and_unproven_ones_are_not_saved_as_best():
    run("solve", "class.csv", *PAIRS, "--maximize=welfare", "--keep", "mixed.json", "-o", "g.json")
    assert not is_called_best("g.json")
    for fields in ({"status": "found"}, {"status": "optimal", "exact": False}):
        result = result_of(quiet_load("class.csv"), MIXED, objective="max-welfare", **fields)
        save_groups(result, "g.csv")
        assert not is_called_best("g.csv")
