"""`verbose`, and how methods hear of each other."""

import json
from fractions import Fraction

import pytest

from hdg_exact import save, solve
from hdg_exact.games.question import Question
from hdg_exact.generators import generate
from hdg_exact.methods.base import Context, Settings
from hdg_exact.methods.branch_and_bound import BranchAndBound
from tests.cli.commands import run

GAME = generate("upsp", [12, 12], seed=3)


@pytest.mark.parametrize("backend", ["auto", "cpsat"])
def test_the_log_ends_at_the_answer(backend, capsys):
    result = solve(GAME, "individual", maximize="welfare", backend=backend, verbose=True)
    heading, *lines = (line.split(None, 4) for line in capsys.readouterr().err.splitlines())
    assert heading == ["seconds", "value", "bound", "nodes"]
    values = [float(line[1]) for line in lines if line[1] != "-"]
    bounds = [float(line[2]) for line in lines]
    assert values == sorted(values) and bounds == sorted(bounds, reverse=True)
    assert values[-1] == bounds[-1] == pytest.approx(result.value, abs=1e-6)
    started = [line[4].removeprefix("start: ") for line in lines if "start: " in line[-1]]
    assert list(dict.fromkeys(started)) == result.statistics["methods"]
    assert ("nodes" in result.statistics) == (backend == "auto")


def test_only_a_verbose_reply_has_statistics(tmp_path):
    save(GAME, path := tmp_path / "game.json")
    quiet, loud = run("solve", path, "--json"), run("solve", path, "--json", "--verbose")
    assert "statistics" not in json.loads(quiet.stdout) and not quiet.stderr
    statistics = json.loads(loud.stdout)["statistics"]
    assert statistics["nodes"] >= statistics["techniques"]["hall_branching"]["calls"] > 0
    assert loud.stderr.splitlines()[-1].split()[3] == f"{statistics['nodes']:,}"


def test_a_worker_reports_its_nodes():
    result = solve(generate("upsp", [50, 50], seed=1), threads=2, verbose=True)
    assert result.is_complete and result.statistics["nodes"] > 0


def test_a_derived_context_hears_of_a_rivals_score():
    parent = Context(Settings(), lambda *_: None)
    child = parent.without_bounds(Question.of(GAME))
    parent.hear(Fraction(1, 2))
    assert child.best == Fraction(1, 2)


def test_a_rivals_optimum_ends_the_search_for_contractual_stability():
    question, told = Question.of(GAME, "contractual", "welfare"), []
    best = solve(GAME, "any", maximize="welfare").value

    def tell(kind, content):
        told.append(kind)
        context.hear(best)

    context = Context(Settings(), tell)
    assert BranchAndBound().run(question, context)
    assert told[0] == "bound" and "partition" not in told
