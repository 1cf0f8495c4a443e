"""Other solvers' output, read back through the map."""

import json
import shutil
import subprocess

import highspy
import pulp
import pytest
from pysat.formula import CNF
from pysat.solvers import Glucose4

from hdg_exact import InputError, SolverError, decode, export, load_partition, save
from hdg_exact.generators import generate
from tests.cli.commands import GAMES, assert_only_text, replies, run, written
from tests.oracle import Oracle

GAME = generate("impartial", (3, 2), seed=1)


def literals_of(path):
    with Glucose4(bootstrap_with=CNF(from_file=path).clauses) as solver:
        assert solver.solve()
        return solver.get_model()


def by_highs(model, answer, style=0):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.readModel(str(model))
    solver.run()
    solver.writeSolution(str(answer), style)


def by_highs_pretty(model, answer):
    by_highs(model, answer, style=1)


def by_highs_sparse(model, answer):
    by_highs(model, answer, style=4)


def by_cbc(model, answer):
    command = [pulp.PULP_CBC_CMD().path, model, "-preprocess", "off", "-solve", "-solution", answer]
    return subprocess.run(command, capture_output=True, check=True).stdout


def by_glpk(model, answer):
    if not shutil.which("glpsol"):
        pytest.skip("needs GLPK")
    subprocess.run(["glpsol", "--lp", model, "-o", answer], capture_output=True, check=True)


@pytest.mark.parametrize("solver", [by_highs, by_highs_pretty, by_highs_sparse, by_cbc, by_glpk])
def test_a_solvers_own_file_gives_the_best_partition_or_no_claim(solver, tmp_path):
    game, model, answer, groups = (tmp_path / n for n in ("g.json", "m.lp", "a.txt", "groups.csv"))
    save(GAME, game)
    legend = export(GAME, model, "lp", "is", maximize="welfare", min_size=2)
    solver(model, answer)
    done = run("decode", game, legend, answer, "-o", groups, "--json")
    [reply], oracle = replies(done), Oracle(GAME, "individual", min_size=2)
    assert (done.exit_code, reply["status"], reply["min_size"]) == (0, "found", 2)
    assert reply["value"] == str(max(map(oracle.welfare, oracle.stable())))
    assert list(map(list, load_partition(GAME, groups))) == reply["partition"]

    legend = export(GAMES["chase"], model, "lp")
    solver(model, answer)
    done = run("decode", written(tmp_path, "chase"), legend, answer)
    assert done.exit_code == 3 and done.stdout.startswith("Undecided: the solver says")
    assert "--complete" in done.stdout


def test_the_log_of_a_successful_run_is_refused(tmp_path):
    legend = export(GAME, tmp_path / "m.lp", "lp", "is", maximize="welfare")
    (tmp_path / "log").write_bytes(by_cbc(tmp_path / "m.lp", tmp_path / "answer"))
    with pytest.raises(InputError, match="not its log"):
        decode(GAME, legend, tmp_path / "log")


@pytest.mark.parametrize(
    ("line", "is_verdict"),
    [
        ("Cbc0038I Initial state - 0 integers unsatisfied sum - 4.44089e-16", False),
        ("Result - Stopped on time limit\n\nNo feasible solution found", False),
        ("  infeasible LP    :       0.00          0          0", False),
        ("Time         : 0.001s (Solving: 0.00s 1st Model: 0.00s Unsat: 0.00s)", False),
        ('    "Unsat": 0.000,', False),
        ("Model status\nTime limit reached\n\n# Primal solution values\nInfeasible", False),
        ("        SOLUTION IS INFEASIBLE", False),
        ("Result - Problem proven infeasible", True),
        ("Integer infeasible - objective value 239.13333333", True),
        ("SCIP Status        : problem is solved [infeasible]", True),
        ("solution status: infeasible", True),
        ("  Status            Infeasible", True),
        ("PROBLEM HAS NO INTEGER FEASIBLE SOLUTION", True),
        ('  "Result": "UNSATISFIABLE",', True),
        ("UNSAT", True),
    ],
)
def test_only_a_verdict_says_that_there_is_no_solution(line, is_verdict, tmp_path):
    legend, log = export(GAME, tmp_path / "m.lp", "lp"), tmp_path / "log"
    log.write_text(f"Reading the model\n{line}\nDone\n", newline="\r\n")
    if is_verdict:
        assert "no solution" in decode(GAME, legend, log).message
    else:
        with pytest.raises(InputError, match="not its log"):
            decode(GAME, legend, log)


def test_each_way_to_print_a_formulas_solution_is_read(tmp_path):
    legend = export(GAME, tmp_path / "m.cnf", "dimacs", "is")
    literals, answer = literals_of(tmp_path / "m.cnf"), tmp_path / "answer"
    expected = decode(GAME, legend, literals)
    line, bits = " ".join(map(str, literals)), "".join(str(int(x > 0)) for x in literals)
    for text in (
        "c unsat cores: 0\ns SATISFIABLE\n" + "".join(f"v {x}\n" for x in [*literals, 0]),
        f"SAT\r\n{line} 0\r\n",
        f"o 9\nv {'0' * len(bits)}\no 7\ns OPTIMUM FOUND\nv {bits[:9]}\nv {bits[9:]}\n",
    ):
        answer.write_text(text)
        assert decode(GAME, legend, answer) == expected
    answer.write_text("s UNSATISFIABLE\n")
    assert decode(GAME, legend, answer).status == "unknown"
    answer.write_text("s UNKNOWN\n")
    with pytest.raises(InputError, match="no value"):
        decode(GAME, legend, answer)


@pytest.mark.parametrize(
    "line", ["{} 1", "{} = 9.9999999e-1 (obj:0)", '<variable name="{}" index="4" value="1"/>']
)
def test_each_way_to_print_a_programs_solution_is_read(line, tmp_path):
    legend = export(GAMES["chase"], tmp_path / "m.lp", "lp", "any", encoding="assignment")
    seats = json.loads(legend.read_text())["slots"][0]["seats"]
    (tmp_path / "answer").write_text("\n".join(line.format(*seat["variables"]) for seat in seats))
    assert decode(GAMES["chase"], legend, tmp_path / "answer").partition == (("r", "b"),)


@pytest.mark.parametrize(
    ("value", "words"),
    [(1, "fails the exact check"), (0, "0 of 2"), (2, "twice"), (1e999, "twice")],
)
def test_wrong_values_are_no_answer(value, words, tmp_path):
    legend = export(GAMES["chase"], tmp_path / "m.lp", "lp", encoding="assignment")
    seats = json.loads(legend.read_text())["slots"][0]["seats"]
    with pytest.raises(SolverError, match=words):
        decode(GAMES["chase"], legend, {seat["variables"][0]: value for seat in seats})


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"r1"', '"r9"', "another game"),
        ("hdg-map/1", "hdg-map/2", "newer"),
        ('"seats"', '"chairs"', "not a map"),
        ('"shape": [', '"shape": [-', "not a map"),
        ('"variables": [', '"variables": [[], ', "not a map"),
    ],
)
def test_a_wrong_map_is_named(old, new, words, tmp_path):
    legend = export(GAME, tmp_path / "m.cnf", "dimacs", "is")
    legend.write_text(legend.read_text().replace(old, new))
    with pytest.raises(InputError, match=rf"map\.json: .*{words}"):
        decode(GAME, legend, [1])


def test_names_stay_text(tmp_path):
    legend = export(GAMES["hostile"], tmp_path / "m.cnf", "dimacs", "is")
    (tmp_path / "answer").write_text(" ".join(map(str, literals_of(tmp_path / "m.cnf"))))
    assert_only_text(run("decode", written(tmp_path, "hostile"), legend, tmp_path / "answer"))
