"""--quota, --never-alone and --avoid on the command line and in files, and rules alone."""

import csv
import json
import random
from itertools import combinations
from pathlib import Path

import openpyxl
import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

import hdg_exact as hdg
from tests.cli.commands import assert_only_text, replies, run
from tests.formats.helpers import as_text, quiet_load, result_of, workbook, write
from tests.oracle import Oracle
from tests.reports.test_page import Page

PEOPLE = ["Ana,art,F", "Bo,art,M", "Cy,cs,F", "Di,cs,M", "Ed,cs,M", "Flo,cs,M"]
GOOD, BAD = [["Ana", "Cy", "Di"], ["Bo", "Ed", "Flo"]], [["Ana", "Bo", "Di"], ["Cy", "Ed", "Flo"]]
RULES = ["--min-size", 3, "--max-size", 3, "--quota", "art=1..", "--never-alone", "gender:f"]
KEYWORDS = {"min_size": 3, "max_size": 3, "quotas": {"art": (1, None)}, "never_alone": ["Gender:F"]}
QUICK = ["--backend", "brute"]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(Path("bare.csv"), "\n".join(["name,class,Gender", *PEOPLE]))
    write(Path("class.csv"), "\n".join(["name,class,Gender,peak", *(f"{p},50%" for p in PEOPLE)]))
    write(Path("good.json"), json.dumps(GOOD))
    write(Path("bad.json"), json.dumps(BAD))


@pytest.mark.parametrize("name", ["g.csv", "g.xlsx", "g.json"])
def test_the_rules_are_saved_and_no_option_may_contradict_them(name):
    assert run("solve", "class.csv", *RULES, *QUICK, "-o", name).exit_code == 0
    assert hdg.load_saved_rules(name) == {
        "stability": "nash",
        **KEYWORDS,
        "never_alone": ("Gender:F",),
    }
    check = ["check", "class.csv", name, "--as-saved"]
    assert run(*check).exit_code == run(*check, *RULES).exit_code == 0
    for words, message in [
        (["--quota", "art=1..2"], 'saved with --quota "art=1.."'),
        (["--never-alone", "cs"], 'saved with --never-alone "Gender:F"'),
        (["--avoid", "bad.json"], "leave out --avoid or --as-saved"),
    ]:
        done = run(*check, *words)
        assert done.exit_code == 2 and message in done.stderr
    write(Path("class.csv"), Path("class.csv").read_text().replace("Cy,cs,F", "Cy,cs,M"))
    done = run(*check)
    assert done.exit_code == 1 and "at least 2 from Gender:F, but has 1" in done.stdout


def test_without_preferences_the_rules_are_checked_and_no_stability_is_claimed():
    for groups, code, stable, broken in (("good.json", 0, None, 0), ("bad.json", 1, False, 3)):
        done = run("check", "bare.csv", groups, *RULES, "--json")
        [reply] = replies(done)
        assert (done.exit_code, reply["stable"], len(reply["broken_rules"])) == (
            code,
            stable,
            broken,
        )
    for words in (["check", "good.json"], ["enumerate"], ["report", "-o", "a.html"], ["solve"]):
        done = run(words[0], "bare.csv", *words[1:], *RULES)
        assert done.exit_code == 0 and "stable" not in done.stdout and "welfare" not in done.stdout
        assert "needs preferences" in run(words[0], "bare.csv", *words[1:]).stderr
    for goal in ("--maximize=welfare", "--maximize=leximin", "--minimize=deviators"):
        assert "needs preferences" in run("solve", "bare.csv", *RULES, goal).stderr
    game = quiet_load("bare.csv")
    assert hdg.is_stable(game, GOOD, **KEYWORDS) and not hdg.is_stable(game, BAD, **KEYWORDS)
    encoded = hdg.encode(game, "sat", **KEYWORDS)
    with Solver(bootstrap_with=encoded.model) as solver:
        assert solver.solve()
        assert hdg.is_stable(game, encoded.decode(solver.get_model()).partition, **KEYWORDS)


def test_a_question_about_preferences_is_not_said_to_hold_without_them():
    run("solve", "class.csv", *RULES, *QUICK, "-o", "g.csv")
    assert replies(run("check", "bare.csv", "g.csv", *RULES, "--json"))[0]["saved"]["holds"] is None
    assert run("check", "bare.csv", "g.csv", "--as-saved").exit_code == 2


def test_why_is_in_the_reply_only_when_asked_for():
    words = ["check", "bare.csv", "good.json", *RULES]
    text = "It is full. The rules allow a swap with Ed, Flo."
    assert replies(run(*words, "--why", "di", "--json"))[0]["why"] == [{"group": "2", "text": text}]
    assert f"Di is in group 1.\n  Group 2: {text}\n" in run(*words, "--why", "di").stdout
    assert "why" not in replies(run(*words, "--json"))[0]
    done = run(*words, "--why", "Anna")
    assert done.exit_code == 2 and 'did you mean "Ana"' in done.stderr
    done = run(*words, "--why", "Ana", "--why", "Bo")
    assert done.exit_code == 2 and "--why takes one person" in done.stderr


def test_a_partition_under_rules_is_not_called_unconstrained():
    asked = "--stability", "any", *RULES
    assert "unconstrained" not in run("solve", "class.csv", *asked, *QUICK).stdout
    assert "breaks no rule" in run("check", "class.csv", "good.json", *asked).stdout
    assert "the game has 3 partitions." in run("enumerate", "class.csv", *asked).stdout


def test_a_column_without_a_value_is_refused_with_its_spelling():
    assert 'write "Gender:VALUE"' in run("solve", "class.csv", "--never-alone", "gender").stderr


def test_a_column_that_a_rule_names_counts_as_read():
    doubts = 'not read: "Gender"', "If the classes are under"
    assert all(doubt in run("check", "class.csv", "good.json").stderr for doubt in doubts)
    for words in (
        ["solve", "class.csv", *RULES, *QUICK, "-o", "g.csv"],
        ["check", "class.csv", "g.csv"],
        ["check", "class.csv", "g.csv", "--as-saved"],
        ["report", "class.csv", "g.csv", "-o", "a.html"],
    ):
        said = run(*words).stderr
        assert 'rules from "Gender"' in said and not any(doubt in said for doubt in doubts)
    assert doubts[1] not in Path("a.html").read_text("utf-8")


def test_decode_reads_the_column_that_the_map_names():
    run("export", "class.csv", *RULES, "--complete", "--to", "dimacs", "-o", "m.cnf")
    with Solver(bootstrap_with=CNF(from_file="m.cnf")) as solver:
        assert solver.solve()
        write(Path("answer.txt"), f"s SATISFIABLE\nv {' '.join(map(str, solver.get_model()))} 0\n")
    done = run("decode", "class.csv", "m.cnf.map.json", "answer.txt")
    assert done.exit_code == 0 and 'rules from "Gender"' in done.stderr
    assert "not read" not in done.stderr


@pytest.mark.filterwarnings("always")
def test_a_doubt_about_a_column_is_voiced_once():
    write(Path("class.csv"), Path("class.csv").read_text().replace("Ed,cs,M", "Ed,cs,"))
    for command, *words in (
        ["solve", *QUICK, "-o", "g.csv"],
        ["check", "g.csv", "--why", "Ed"],
        ["report", "g.csv", "-o", "a.html", "-o", "a.tex"],
        ["enumerate"],
    ):
        assert run(command, "class.csv", *words, *RULES).stderr.count("no entry under") == 1


def test_a_time_limit_that_limits_nothing_draws_a_warning():
    words = ["check", "class.csv", "good.json", *RULES, "--time-limit", 60]
    assert (done := run(*words)).exit_code == 0 and "--time-limit has no effect" in done.stderr
    assert "no effect" not in run(*words, "--pareto").stderr


def test_avoid_drops_those_who_have_left():
    write(Path("old.csv"), "group,name\n1,Ana\n1,Gone\n1,Cy\n2,Bo\n2,Left\n")
    done = run("solve", "bare.csv", "--avoid", "old.csv", *QUICK, "--json")
    assert replies(done)[0]["apart"] == [["Ana", "Cy"]]
    assert 'taken to have left: "Gone", "Left"' in done.stderr


def rows_of(path):
    if path.suffix == ".csv":
        return list(csv.reader(path.read_text("utf-8-sig").splitlines()))
    return [[str(cell or "") for cell in row] for row in openpyxl.load_workbook(path).active.values]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("weeks", [1, 2])
def test_hundreds_of_pairs_stay_short_and_survive_edits(suffix, weeks):
    names = [f"Student Number {i}" for i in range(240)]
    roster = [["name", "class"], *([name, "xy"[i % 2]] for i, name in enumerate(names))]
    game = quiet_load(write(Path("big.csv"), as_text(roster)))
    # Lines of different slopes in a grid of 48 by 5 meet at most once.
    now, *earlier = (
        [tuple(names[48 * j + (i + slope * j) % 48] for j in range(5)) for i in range(48)]
        for slope in range(weeks + 1)
    )
    pairs = [pair for week in earlier for team in week for pair in combinations(team, 2)]
    path = Path(f"g{suffix}")
    hdg.save_groups(result_of(game, tuple(now), apart=tuple(pairs), max_size=5), path)
    header, *rows = rows_of(path)
    assert len(pairs) == 480 * weeks and max(len(row[-1]) for row in rows) < 500

    def checked(rows):
        table = [header, *rows]
        write(
            path, as_text([[c.replace('"', '""') for c in r] for r in table])
        ) if suffix == ".csv" else workbook(path, table)
        done = run("check", "big.csv", path, "--as-saved", "--json")
        return done, {frozenset(pair) for pair in replies(done)[0]["saved"]["apart"]}

    random.Random(0).shuffle(rows)
    done, saved = checked(rows)
    assert done.exit_code == 0 and saved == set(map(frozenset, pairs))

    (label, gone, *_), *rows = rows
    write(Path("big.csv"), as_text([*(row for row in roster if row[0] != gone), ["New", "x"]]))
    rows.append([label, "New", "x", ""])
    done, saved = checked(rows)
    assert done.exit_code == 0 and "one of them has left" in done.stderr
    assert saved == set(map(frozenset, pairs))

    a, b = next(pair for pair in pairs if gone not in pair)
    home = {row[1]: row[0] for row in rows}
    done, _ = checked([[home[a], *row[1:]] if row[1] == b else row for row in rows])
    assert done.exit_code == 1 and "must be apart" in replies(done)[0]["broken_rules"][0]


def test_a_table_of_release_0_2_0_opens():
    cell = '"hdg-question/1 stability=individual groups=2 apart=[[""Ana"",""Bo""]]"'
    for groups, code in ((GOOD, 0), (BAD, 1)):
        rows = [f"{at},{name},{cell}" for at, group in enumerate(groups, 1) for name in group]
        write(Path("old.csv"), "\n".join(["group,name,solved for", *rows]))
        done = run("check", "bare.csv", "old.csv", "--as-saved")
        assert done.exit_code == code == ("Ana must be apart from Bo" in done.stdout)


@pytest.mark.parametrize(
    "rule", [["--quota", "art=1.."], ["--never-alone", "Gender:F"], ["--avoid", "bad.json"]]
)
def test_what_cannot_express_a_rule_refuses_it(rule):
    for command, *words in (
        ["solve", "--certificate", "proof"],
        ["solve", "--explain"],
        ["export", "--to", "dimacs", "-o", "m.cnf"],
    ):
        done = run(command, "class.csv", *words, *rule)
        assert done.exit_code == 2 and "cannot express" in done.stderr
    assert not Path("proof").exists() and not Path("m.cnf").exists()


def test_a_complete_export_with_a_rule_on_a_column_is_decoded():
    write(Path("old.json"), '[["Ana", "Di"]]')
    words = ["--complete", "--to", "dimacs", "-o", "m.cnf", "--avoid", "old.json"]
    assert run("export", "class.csv", *RULES, *words).exit_code == 0
    with Solver(bootstrap_with=CNF(from_file="m.cnf")) as solver:
        assert solver.solve()
        write(Path("a.txt"), f"s SATISFIABLE\nv {' '.join(map(str, solver.get_model()))} 0\n")
    decode = ["decode", "class.csv", "m.cnf.map.json", "a.txt", "--json"]
    [reply] = replies(run(*decode))
    oracle = Oracle(quiet_load("class.csv"), **KEYWORDS, apart=[["Ana", "Di"]])
    assert set(oracle.indices(reply["partition"])) in map(set, oracle.stable())
    assert reply["never_alone"] == ["Gender:F"]
    write(Path("class.csv"), Path("class.csv").read_text().replace("Cy,cs,F", "Cy,cs,M"))
    assert replies(run(*decode))[0]["status"] == "error"


def test_classes_headings_values_and_names_stay_text():
    cls, heading, value = "<i>{name}\\end{x}\x1b[31m", "=<u>\x1b[2J{0}", "@<img src=x>$&"
    names = [f"=<script>{i}\x1b[1m" for i in range(42)]
    rows = [[name, cls if i % 2 else "y", value if i < 4 else "no"] for i, name in enumerate(names)]
    write(Path("a.csv"), as_text([["name", "class", heading], *rows]))
    write(Path("g.json"), json.dumps([names[at : at + 3] for at in range(0, 42, 3)]))
    rules = ["--quota", f"{cls}=..1", "--never-alone", f"{heading}:{value}"]
    rules += ["--apart", names[0], names[5]]
    done = run("check", "a.csv", "g.json", *rules, "--why", names[1])
    assert done.exit_code == 1 and "<i>{name}\\end{x}" in done.stdout
    assert_only_text(done)
    assert_only_text(run("solve", "a.csv", "--groups", 30, "--quota", f"{cls}=1.."))
    outputs = ["-o", "p.html", "-o", "t.tex", "--wall", "w.html"]
    assert_only_text(run("report", "a.csv", "g.json", *rules, *outputs))
    page, wall, table = (Path(name).read_text("utf-8") for name in outputs[1::2])
    for html in (page, wall):
        assert Page(html).tags.isdisjoint({"script", "img", "i", "u"}) and "\x1b" not in html
    assert sum(value in text for text in Page(page).texts) > 2 and "\\end{x}" not in table
    assert not any(word in wall for word in ("img", "{name}", "{0}"))
    asked = {"quotas": {cls: (0, 21)}, "never_alone": (f"{heading}:{value}",)}
    for path in (Path("s.csv"), Path("s.xlsx")):
        hdg.save_groups(result_of(quiet_load("a.csv"), (tuple(names),), **asked), path)
        assert hdg.load_saved_rules(path) == {"stability": "nash", **asked}
    assert not any(cell.startswith(("=", "@")) for row in rows_of(Path("s.csv")) for cell in row)
    assert all(c.data_type != "f" for row in openpyxl.load_workbook(path).active for c in row)


@pytest.mark.parametrize("goal", ["balance", "leximin"])
def test_none_is_explained_whatever_the_objective_and_a_certificate_is_refused_early(goal):
    agents = [hdg.Agent("ann", "red", peak="1/2"), hdg.Agent("bo", "blue", peak=0)]
    hdg.save(hdg.Game("hdg", ["red", "blue"], agents), "pair.json")
    solve = ["solve", "pair.json", "--maximize", goal, *QUICK]
    done = run(*solve, "--explain", "--words", "-", "--json")
    [reply] = replies(done)
    assert (done.exit_code, reply["explanation"]["agents"]) == (0, ["ann", "bo"])
    assert reply["words"]["text"].startswith("Claim. No Nash-stable partition exists.")
    done = run(*solve, "--certificate", "proof")
    assert (done.exit_code, done.stdout) == (2, "") and "cannot express" in done.stderr
