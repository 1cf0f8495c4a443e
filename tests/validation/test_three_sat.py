"""The manual's reduction from 3-SAT, as written there, and the command line around it."""

import re
import shlex
import sys
from itertools import combinations, product
from pathlib import Path

import pytest

from hdg_exact import load
from hdg_exact.reductions import find_reduction
from hdg_exact.validation import validate
from tests.cli.commands import replies, run
from tests.test_docs import blocks
from tests.test_tutorial import assert_shown

PAGE = "docs/own-reductions.md"
OTHERS = """
from three_sat import Careless, ThreeSat
class Dimacs(ThreeSat):
    def parse(self, text):
        print("reading")
        return [tuple(map(int, line.split()[:-1])) for line in text.splitlines()]
class OnlyYes(ThreeSat):
    def random_instance(self, rng):
        print("drawing")
        return [(1,)]
class NoSteps(Careless):
    smaller = None
class BadSteps(Careless):
    def smaller(self, formula):
        return formula.shorter
"""


@pytest.fixture(autouse=True)
def with_the_manuals_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    for block in blocks(PAGE, "python"):
        if name := re.match(r"# (\w+\.py)", block):
            Path(name[1]).write_text(block)
    Path("others.py").write_text(OTHERS)
    Path("no.json").write_text("[[1], [-1]]")
    yield
    for name in ("three_sat", "with_maps", "others"):
        sys.modules.pop(name, None)


def test_the_commands_print_what_they_show_and_the_failure_can_be_tried_again():
    codes = []
    for session in blocks(PAGE, "console")[0].split("$ hdg-exact ")[1:]:
        command, shown = session.split("\n", 1)
        done = run(*shlex.split(command))
        # Which clause a solver seats where is its own choice, and the folder is named after that.
        assert_shown(re.sub(r"(?m)^ +(Partition:|Saved in) .*", "...", shown), done.stdout)
        codes.append(done.exit_code)
    assert codes == [0, 1]
    (saved,) = Path("counterexamples").glob("*/instance.repr")
    for name, code in (("ThreeSat", 0), ("Careless", 1)):
        assert run("validate", saved, "--to", f"three_sat:{name}").exit_code == code


def test_the_python_example(capsys):
    (block,) = (block for block in blocks(PAGE, "python") if not block.startswith("#"))
    exec(block, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", block)


def test_the_reduction_and_its_maps_hold():
    reduction = find_reduction("with_maps:WithMaps")
    clauses = [(1,), (-1,), (-2,), (1, 2), (-1, 2)]
    formulas = [list(chosen) for k in (1, 2, 3) for chosen in combinations(clauses, k)]
    found = [validate(formula, reduction, backend="sat") for formula in formulas]
    assert all(found) and {each.is_yes for each in found} == {True, False}
    assert validate([(1, 2, 3), (-1, -2, -3)], reduction, backend="sat")
    assert not reduction.decide(list(product((1, -1), (2, -2), (3, -3))))


def test_the_reply():
    (reply,) = replies(run("validate", "no.json", "--to", "three_sat:Careless", "--json"))
    (check,) = reply["reductions"]
    assert (reply["valid"], reply["is_yes"], reply["has_cover"]) == (False, False, None)
    assert (check["game_is_yes"], check["question"]) == (True, "maximize='welfare', at_least=1")
    assert check["counterexample"]["repr"] == "[[1], [-1]]"


def test_her_parser_serves_both_commands():
    Path("f.cnf").write_text("1 -2 0\n2 0")
    (reply,) = replies(run("validate", "f.cnf", "--to", "others:Dimacs", "--json"))
    assert (reply["repr"], reply["valid"]) == ("[(1, -2), (2,)]", True)
    (reply,) = replies(run("reduce", "f.cnf", "--to", "others:Dimacs", "-o", "g.json", "--json"))
    assert load("g.json").n == 12 and "at_least=1" in reply["question"]
    done = run("validate", "no.json", "--to", "others:Dimacs")
    assert done.exit_code == 2 and "others.py, line 6" in done.stderr


def test_instances_with_one_answer_draw_a_warning():
    done = run("validate", "--random", 2, "--to", "others:OnlyYes", "--json")
    assert len(replies(done)) == 2 and "only yes-instances" in done.stderr


@pytest.mark.parametrize(
    ("name", "said"), [("NoSteps", "a smaller() would shrink"), ("BadSteps", "others.py, line 15")]
)
def test_a_failure_is_saved_even_if_it_cannot_be_shrunk(name, said):
    done = run("validate", "no.json", "--to", f"others:{name}")
    assert done.exit_code == 1 and said in done.output and "Saved in" in done.stdout


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--all", "is for reductions from X3C"),
        ("--random 1 --max-sets 9", "sets their size"),
        ("--random 1 --to nash", "different instances"),
        ("--random 1 --to others:OnlyYes", "different instances"),
        ("code.repr", "not a Python literal"),
    ],
)
def test_bad_usage(words, said):
    Path("code.repr").write_text("list(range(3))")
    done = run("validate", "--to", "three_sat:ThreeSat", *words.split())
    assert done.exit_code == 2 and said in done.stderr
