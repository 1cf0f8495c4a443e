"""Exported models, solved by readers that know only the file, and mapped back through the map."""

import json
import random
import subprocess
from fractions import Fraction
from pathlib import Path

import highspy
import pulp
import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from pysat.solvers import Glucose4

from hdg_exact import Agent, Game, InputWarning, decode, export, save
from hdg_exact.encodings.seating import deal
from hdg_exact.exports.export import FORMATS
from hdg_exact.generators import generate
from tests.cli.commands import HOSTILE, replies, run, written
from tests.oracle import SUMS, Oracle, random_game, random_limits, random_rules


def solved_outside(path, to):
    """The value of each variable and of the objective, or None if there is no solution."""
    if to == "dimacs":
        with Glucose4(bootstrap_with=CNF(from_file=path).clauses) as solver:
            return (dict.fromkeys(solver.get_model(), 1), 0) if solver.solve() else None
    if to == "wcnf":
        with RC2(WCNF(from_file=path)) as solver:
            model = solver.compute()
            return model and (dict.fromkeys(model, 1), solver.cost)
    solver = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        solver.setOptionValue(option, value)
    assert solver.readModel(path) != highspy.HighsStatus.kError
    solver.run()
    if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    values = zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True)
    return {name: round(value) for name, value in values}, round(solver.getObjectiveValue())


def split(members, sizes):
    if not members:
        return []
    for size in (size for size in sizes if size <= len(members)):
        if (rest := split(members[size:], sizes)) is not None:
            return [members[:size], *rest]
    return None


def mapped_back(game, slots, values):
    groups, seated = [], set()
    for slot in slots:
        members = []
        for seat in slot["seats"]:
            waiting = [game.index[name] for name in seat["agents"] if name not in seated]
            members += waiting[: sum(values.get(x, 0) for x in seat["variables"])]
            seated.update(game.names[agent] for agent in members)
        if members and slot["shape"]:
            groups += deal(game, tuple(slot["shape"]), members)
        elif members:
            groups += split(members, slot["sizes"] or [len(members)])
    assert len(seated) == game.n
    return tuple(map(tuple, groups))


@pytest.mark.parametrize("to", FORMATS)
def test_an_outside_solver_agrees_with_brute_force(to, tmp_path):
    outcomes = set()
    for seed in range(24):
        game = random_game(seed, most=5) if seed % 3 else generate("impartial", (2, 2), seed=seed)
        stability = ("nash", "individual", "nash", "core", "contractual")[seed % 5]
        limits = random_limits(seed, game.n) if seed % 4 == 3 else {}
        goal = (
            None if to == "dimacs" or seed % 8 == 0 else "minimize" if seed % 7 < 2 else "maximize"
        )
        words = [f"--{key.replace('_', '-')}={size}" for key, size in limits.items() if size]
        words += [f"--{goal}=welfare"] if goal else []
        words += ["--stability", stability, "--encoding", ("shapes", "assignment")[seed % 2]]
        save(game, tmp_path / "game.json")
        output = tmp_path / f"model.{to}"
        done = run("export", tmp_path / "game.json", "--to", to, "-o", output, *words, "--json")
        [reply], oracle = replies(done), Oracle(game, stability, **limits)
        solution, stable = solved_outside(reply["model"], to), oracle.stable()
        assert (done.exit_code, solution is not None) == (0, bool(stable)), seed
        outcomes.add(bool(stable))
        if stable:
            legend = json.loads(Path(reply["map"]).read_text())
            partition = mapped_back(game, legend["slots"], solution[0])
            assert oracle.is_stable(partition), seed
            values = solution[0] if to in ("lp", "mps") else list(solution[0])
            decoded = decode(game, reply["map"], values)
            assert oracle.is_stable([tuple(map(game.index.get, g)) for g in decoded.partition])
            assert (decoded.status, decoded.welfare) == ("found", oracle.welfare(partition))
        if stable and goal:
            offset, factor = (Fraction(legend["objective"][key]) for key in ("offset", "factor"))
            best = (max if goal == "maximize" else min)(map(oracle.welfare, stable))
            assert oracle.welfare(partition) == offset + factor * solution[1] == best, seed
    assert outcomes == {True, False}


@pytest.mark.parametrize("to", FORMATS)
def test_names_reach_only_the_map(to, tmp_path):
    output = tmp_path / f"model.{to}"
    done = run(
        "export", written(tmp_path, "hostile"), "--to", to, "-o", output, "--stability", "is"
    )
    assert done.exit_code == 0 and solved_outside(str(output), to)
    model = output.read_bytes().decode("ascii")
    assert not any(name in model for name in [*HOSTILE[:-1], "red", "blue"])
    slots = json.loads(Path(f"{output}.map.json").read_text())["slots"]
    assert {name for x in slots for seat in x["seats"] for name in seat["agents"]} == set(HOSTILE)


@pytest.mark.parametrize(
    "words",
    [["--to", "dimacs", "--maximize", "welfare"], ["--to", "lp", "--minimize", "deviators"]],
)
def test_a_refusal_leaves_the_old_file(words, tmp_path):
    (tmp_path / "model").write_text("old")
    done = run("export", written(tmp_path, "chase"), "-o", tmp_path / "model", *words)
    assert (done.exit_code, (tmp_path / "model").read_text()) == (2, "old")


def test_the_game_is_never_overwritten(tmp_path):
    path = written(tmp_path, "chase")
    before = path.read_text()
    assert run("export", path, "--to", "dimacs", "-o", path).exit_code == 2
    assert path.read_text() == before


def solved_by_cbc(path):
    """CBC reads the file itself."""
    answer = Path(f"{path}.solution")
    command = [pulp.PULP_CBC_CMD().path, path, "-preprocess", "off", "-solve", "-solution", answer]
    subprocess.run(command, capture_output=True, check=True)
    status, *lines = answer.read_text().splitlines()
    if "nfeasible" in status:
        return None
    assert status.startswith("Optimal")
    values = {words[1]: round(float(words[2])) for words in map(str.split, lines)}
    return values, round(float(status.split()[-1]))


def solved_by_pulp(path):
    variables, problem = pulp.LpProblem.fromMPS(str(path))
    if problem.solve(pulp.PULP_CBC_CMD(msg=False, options=["preprocess off"])) != 1:
        return None
    values = {name: round(variable.varValue or 0) for name, variable in variables.items()}
    return values, round(problem.objective.value() or 0)


@pytest.mark.parametrize(
    ("to", "legacy", "solved"),
    [
        ("lp", False, solved_by_cbc),
        ("mps", False, solved_by_cbc),
        ("mps", False, solved_by_pulp),
        ("mps", True, lambda path: solved_outside(str(path), "mps")),
        ("wcnf", True, lambda path: solved_outside(str(path), "wcnf")),
    ],
)
def test_other_readers_find_the_same_optimum(to, legacy, solved, tmp_path):
    path, spreads = tmp_path / f"model.{to}", set()
    for seed in range(10):
        game = random_game(seed, most=5) if seed % 3 else generate("impartial", (2, 2), seed=seed)
        stability, goal = ("nash", "rational", "individual")[seed % 3], ("min", "max")[seed % 4 > 0]
        question = {f"{goal}imize": "welfare", "encoding": ("shapes", "assignment")[seed % 2]}
        legend = json.loads(
            export(game, path, to, stability, **question, legacy=legacy).read_text()
        )
        oracle, solution = Oracle(game, stability), solved(path)
        welfares = sorted(map(oracle.welfare, oracle.stable()), reverse=goal == "max")
        assert (solution is not None) == bool(welfares), seed
        spreads.add(len(set(welfares)) > 1)
        if welfares:
            partition = mapped_back(game, legend["slots"], solution[0])
            offset, factor = (Fraction(legend["objective"][key]) for key in ("offset", "factor"))
            assert oracle.is_stable(partition), seed
            assert oracle.welfare(partition) == offset + factor * solution[1] == welfares[0], seed
    assert True in spreads


@pytest.mark.parametrize("digits", [25, 80])
@pytest.mark.parametrize("goal", ["maximize", "minimize"])
def test_long_weights_fit_in_63_bits_and_the_map_says_by_how_much(goal, digits, tmp_path):
    def utilities():
        return {size: Fraction(rng.randrange(10**digits), 10**digits) for size in range(1, 6)}

    rng = random.Random(0)
    game = Game("anonymous", None, [Agent(f"a{i}", utilities=utilities()) for i in range(5)])
    path, oracle = tmp_path / "model.wcnf", Oracle(game, "any")
    with pytest.warns(InputWarning, match="rounded"):
        legend = json.loads(export(game, path, "wcnf", "any", **{goal: "welfare"}).read_text())
    starts = [line.split()[0] for line in path.read_text().splitlines()]
    weights = [int(start) for start in starts if start not in ("h", "c")]
    assert "h" in starts and min(weights) > 0 and sum(weights) < 2**63
    values, cost = solved_outside(str(path), "wcnf")
    welfare = oracle.welfare(mapped_back(game, legend["slots"], values))
    best = (max if goal == "maximize" else min)(map(oracle.welfare, oracle.stable()))
    _, offset, factor, tolerance = legend["objective"].values()
    misses = abs(welfare - best), abs(welfare - Fraction(offset) - Fraction(factor) * cost)
    assert 0 < max(misses) <= Fraction(tolerance) < 1e-9


def test_help_offers_only_what_can_be_exported(tmp_path):
    assert "deviators" not in run("export", "--help").stdout
    game, output = written(tmp_path, "chase"), tmp_path / "model"
    assert run("export", game, "--to", "lp", "--legacy", "-o", output).exit_code == 2
    assert run("export", game, "--to", "wcnf", "--legacy", "-o", output).exit_code == 0
    assert output.read_text().startswith("p wcnf ")


@pytest.mark.parametrize("to", FORMATS)
@pytest.mark.parametrize("encoding", ["shapes", "assignment"])
def test_a_model_that_leaves_out_partitions_says_so(to, encoding, tmp_path):
    output = tmp_path / f"model.{to}"
    words = ["export", written(tmp_path, "chase"), "--to", to, "-o", output, "--encoding", encoding]
    [reply] = replies(run(*words, "--json"))
    for text in (reply["note"] or "", run(*words).stdout, output.read_text()[:400]):
        assert ("--complete" in text) == (encoding == "shapes")


def test_the_partitions_that_the_default_leaves_out_can_be_kept(tmp_path):
    def partitions(**options):
        legend = export(game, tmp_path / "m.cnf", "dimacs", **options)
        with Glucose4(bootstrap_with=CNF(from_file=tmp_path / "m.cnf").clauses) as solver:
            return {decode(game, legend, model).partition for model in solver.enum_models()}

    game = Game("hdg", ["red", "blue"], [Agent(name, "red", peak=1) for name in "abc"])
    assert len(partitions()) < len(partitions(complete=True)) == len(Oracle(game).stable()) == 5
    assert partitions(encoding="assignment") == partitions(complete=True)


@pytest.mark.parametrize("to", ["wcnf", "lp"])
def test_the_complete_model_takes_every_rule_and_an_objective(to, tmp_path):
    for seed, stability in enumerate(["nash", "individual", "any", *SUMS]):
        game = random_game(f"complete-{to}-{seed}", most=5, least=3)
        rules = random_rules(seed, game, stability)
        oracle, model = Oracle(game, stability, **rules), tmp_path / f"m.{to}"
        legend = export(game, model, to, stability, maximize="welfare", complete=True, **rules)
        if to == "wcnf":
            with RC2(WCNF(from_file=model)) as solver:
                values = solver.compute()
        else:
            values, _ = solved_outside(str(model), to) or (None, None)
        found = values and decode(game, legend, values)
        best = max(map(oracle.welfare, oracle.stable()), default=None)
        assert (found and found.value) == best, seed
        assert not found or (found.stability, found.groups) == (stability, rules.get("groups"))


def test_the_complete_model_has_no_warning(tmp_path):
    game, model, answer = written(tmp_path, "chase"), tmp_path / "m.cnf", tmp_path / "answer.txt"
    words = ["export", game, "--to", "dimacs", "-o", model, "--groups", "1"]
    assert "without --complete cannot express" in run(*words).stderr
    [reply] = replies(run(*words, "--complete", "--json"))
    assert reply["note"] is None and model.read_text().startswith("p cnf")
    answer.write_text("s UNSATISFIABLE")
    done = run("decode", game, reply["map"], answer)
    assert done.exit_code == 3 and "leaves out" not in done.stdout
