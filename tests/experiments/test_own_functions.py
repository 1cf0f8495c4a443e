"""Sweeps with a user's family, method or objective, and with the worst stable partition."""

import json
import subprocess
import sys
import threading
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import count
from pathlib import Path
from random import Random
from statistics import mean

import pytest
from click.testing import CliRunner

import hdg_exact as hdg
from hdg_exact.cli.main import cli
from hdg_exact.experiments import Sweep, load_sweep
from hdg_exact.experiments.digests import digest
from hdg_exact.generators import generate
from tests.experiments.test_runner import run, timeless
from tests.oracle import Oracle

ROOT = Path(__file__).parents[2]


def tables(sizes, seed, low=1):
    rng, shares = Random(seed), ["0", "1/3", "1/2", "2/3", "1"]
    agents = [
        hdg.Agent(f"{cls}{i}", cls, utilities={v: rng.randint(low, low + 8) for v in shares})
        for cls, size in zip("rb", sizes, strict=True)
        for i in range(size)
    ]
    return hdg.Game("hdg", ["r", "b"], agents, warn=False)


def alone(game):
    return [[name] for name in game.names]


def squared(name, value, utility):
    return utility**2


def estimates(done):
    return {(e.method, e.measure): e for e in done.estimates}


def invoke(*words):
    rest = ["--threads", "1", "--figures", "none"]
    return CliRunner().invoke(cli, ["experiment", *map(str, words), *rest])


@pytest.mark.parametrize(("maximize", "power"), [("welfare", 1), (squared, 2)])
def test_prices_and_shares_agree_with_brute_force(tmp_path, maximize, power):
    methods = [alone, "best-rational", "worst-rational", "best-any"]
    options = {"maximize": maximize, "stability": "rational", "games": 4, "time_limit": 100}
    done = run(Sweep("2+2", families=tables, methods=methods, **options), tmp_path, figures=["svg"])

    def value(game, groups):
        return mean(u**power for u in hdg.agent_utilities(game, groups).values())

    def values(game, notion):
        partitions = Oracle(game, notion).stable()
        return [value(game, [[game.names[a] for a in group] for group in p]) for p in partitions]

    games = [tables((2, 2), seed) for seed in range(4)]
    top = [max(values(game, "any")) for game in games]
    best, worst = ([end(values(game, "rational")) for game in games] for end in (max, min))
    own = [value(game, alone(game)) for game in games]
    for key, ratio in {
        ("best-rational", "price_of_stability"): (top, best),
        ("worst-rational", "price_of_anarchy"): (top, worst),
        ("alone", "share_of_optimum"): (own, best),
        ("worst-rational", "welfare" if power == 1 else "value"): (worst, [1] * 4),
    }.items():
        assert estimates(done)[key].mean == pytest.approx(mean(map(Fraction, *ratio)))
    assert best != worst and (tmp_path / "price-of-anarchy.svg").exists()
    assert estimates(done)["best-any", "welfare"].high > 1
    assert all(row.bound in (None, row.value or row.welfare) for row in timeless(tmp_path).values())


@pytest.mark.parametrize(
    ("goal", "measure"), [("balance", hdg.average_balance), ("leximin", hdg.egalitarian_welfare)]
)
def test_the_heuristics_are_measured_by_the_objective(tmp_path, goal, measure):
    run(
        Sweep("2+3", families="upsp", methods="balanced,bei,best-is", games=3, maximize=goal),
        tmp_path,
    )
    for row in timeless(tmp_path).values():
        game = generate("upsp", (2, 3), seed=row.seed)
        if row.method == "best-individual":
            result = hdg.solve(game, "individual", maximize=goal, threads=1)
        else:
            result = hdg.algorithms.run_algorithm(game, row.method)
        assert row.value == float(measure(result))


def test_negative_welfare_has_no_price_and_no_false_range(tmp_path):
    sweep = Sweep("2+2", families={"gloomy": partial(tables, low=-20)}, games=3)
    found = estimates(run(sweep, tmp_path))
    assert not {measure for _, measure in found} & {"price_of_stability", "share_of_optimum"}
    assert found["best-any", "welfare"].low < found["best-any", "welfare"].mean < -10
    assert found["bei", "success"].mean < 1
    hurried = replace(sweep, methods="worst-nash,best-any", time_limit=0)
    late = estimates(run(hurried, tmp_path / "late", figures=["svg"]))["worst-nash", "welfare"]
    assert (late.undecided, late.at_least, late.at_most) == (3, -float("inf"), float("inf"))


def test_a_method_gets_what_it_names_and_may_give_up(tmp_path):
    def odd(game, seed, max_size, min_size=7):
        assert (max_size, min_size) == (2, 7)
        return hdg.solve(game, "any", max_size=2, threads=1) if seed % 2 else None

    sweep = Sweep("2+2", families="usp", methods=odd, games=4, max_size=2, stability="any")
    done = run(sweep, tmp_path)
    found = estimates(done)
    assert (found["odd", "success"].mean, found["odd", "welfare"].games) == (0.5, 2)
    assert done.undecided == run(sweep, tmp_path).new_rows == 0


@pytest.mark.parametrize(
    ("options", "words"), [({"stability": "nash"}, "not Nash-stable: "), ({"min_size": 2}, "rule")]
)
def test_a_partition_that_fails_the_check_is_an_error_row(tmp_path, options, words):
    done = run(Sweep("3+3", families="usp", methods=alone, games=1, **options), tmp_path)
    [row] = timeless(tmp_path).values()
    assert (done.errors, row.status, row.welfare) == (1, "error", None) and words in row.message


@pytest.mark.parametrize(
    ("key", "function", "words"),
    [
        ("families", lambda sizes, seed: 1 / 0, "ZeroDivisionError"),
        ("families", lambda sizes, seed: None, "not a Game"),
        ("families", lambda sizes, seed: tables((1, 3), seed), r"class sizes 1\+3"),
        ("families", lambda sizes, seed: generate("usp", sizes, model="k-hdg"), "give model="),
        ("methods", lambda game: ([name, 1 / 0] for name in game.names), "ZeroDivisionError"),
        ("methods", lambda game: [game.names[1:]], "no group holds"),
        ("maximize", lambda name, value: 0.5, "a float is not exact"),
        ("maximize", lambda name, value, game: game.utility("zz", []), "unknown agent"),
    ],
)
def test_a_bad_function_is_reported_with_its_line_and_its_game(tmp_path, key, function, words):
    options = {"families": "usp", "methods": "balanced", key: {"mine": function}}
    with pytest.raises(hdg.InputError, match=rf"sizes 2\+2, seed 0: .*{words}") as caught:
        run(Sweep("2", games=1, **options), tmp_path)
    assert f"{__file__}, line {function.__code__.co_firstlineno}" in str(caught.value)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"methods": lambda game: None}, "needs a name"),
        ({"methods": {"ns": alone}}, "built-in name"),
        ({"methods": {"a b": alone}}, "cannot name"),
        ({"methods": [alone, {"alone": print}]}, "two functions"),
        ({"methods": {"mine": 3}}, "expected a function"),
        ({"families": alone}, r"must take \(sizes, seed\)"),
        ({"methods": squared}, r"must take \(game\)"),
        ({"stability": "nash"}, "there are none"),
        ({"methods": "worst-nash", "maximize": "leximin"}, "takes welfare or a function"),
        ({"maximize": {"a": squared, "b": squared}}, "one objective"),
    ],
)
def test_what_cannot_work_is_refused_at_once(options, words):
    with pytest.raises(hdg.InputError, match=words):
        Sweep("2", **options)


def test_a_family_that_ignores_its_seed_is_refused(tmp_path):
    seeds = count()
    fickle = {"fickle": lambda sizes, seed: tables(sizes, next(seeds))}
    with pytest.raises(hdg.InputError, match="two different games"):
        run(Sweep("2", families=fickle, methods="balanced,nash", games=1), tmp_path)


def test_only_the_rows_of_a_changed_function_are_redone_and_only_on_request(tmp_path):
    def sweep(low, stability="any"):
        families = ["usp", {"mine": partial(tables, low=low)}]
        return Sweep(
            "2", families=families, methods=["balanced", alone], games=2, stability=stability
        )

    assert [run(sweep(1), tmp_path).new_rows for _ in range(2)] == [8, 0]
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for changed, name in ((sweep(2), "mine"), (sweep(1, "rational"), "alone")):
        with pytest.raises(hdg.InputError, match=f'4 row.* another version of "{name}"'):
            run(changed, tmp_path)
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}
    again = run(sweep(2), tmp_path, redo_changed=True)
    assert again.new_rows == 4 and again.estimates == run(sweep(2), tmp_path / "new").estimates
    with pytest.raises(hdg.InputError, match="given in Python"):
        load_sweep(tmp_path / "summary.toml")
    assert load_sweep(tmp_path / "summary.toml", functions=again.sweep.functions) == again.sweep


CODE = """
import functools, numpy
LIMIT, WORDS, WEIGHTS = 3, {"a", "b", "c"}, numpy.array([1, 22])
class Helper:
    def twice(self, x):
        return 2 * x
@functools.cache
def deep(n):
    return deep(n - 1) if n else LIMIT
def make(step):
    def mine(x, y=5):
        return [Helper().twice(deep(n)) + step + len(WORDS) + WEIGHTS[0] for n in range(x)]
    return mine
mine = make(7)
"""


@pytest.mark.parametrize(
    "change", ["3>4", '"c">"d"', "22>23", "2 * x>2 + x", "n - 1>n - 2", "y=5>y=6", "(7)>(8)"]
)
def test_a_digest_follows_what_a_function_uses_and_nothing_else(change):
    def made(code):
        exec(code, names := {})
        return names["mine"]

    used = made("# a comment\nUNUSED = 1\n" + CODE)
    used(3)
    assert digest(used) == digest(made(CODE)) != digest(made(CODE.replace(*change.split(">"))))


SCRIPT = """
import functools, hdg_exact as hdg, helpers
from dataclasses import dataclass
WORDS = {"some", "words", "in", "any", "order"}

@functools.cache
def shifted(seed):
    return shifted(seed - 1) + helpers.STEP if seed else len(WORDS)

@dataclass
class Family:
    base: str
    def __call__(self, sizes, seed):
        return hdg.generators.generate(self.base, sizes, seed=shifted(seed))

sweep = hdg.experiments.Sweep(
    "2..3", families={"mine": Family("upsp")}, methods=helpers.grand, stability="any", games=3,
    maximize=lambda name, value: value,
)
text = open("helpers.py").read()
open("helpers.py", "w").write("")  # what counts is what was imported
two, one = (hdg.experiments.run_experiment(sweep, str(n), threads=n, figures=[]) for n in (2, 1))
open("helpers.py", "w").write(text)
print(two.new_rows, one.estimates == two.estimates)
"""


def test_a_scripts_functions_run_in_workers_and_resume_in_another_process(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    (tmp_path / "helpers.py").write_text("STEP = 2\ndef grand(game):\n    return [game.names]\n")
    (tmp_path / "script.py").write_text(SCRIPT)
    for printed in ("6 True\n", "0 True\n"):
        done = subprocess.run(
            [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.stdout == printed, done.stderr


def test_an_error_in_a_worker_names_her_file(tmp_path):
    def broken(game):
        return game.nothing

    with pytest.raises(hdg.InputError, match="AttributeError") as caught:
        run(Sweep("2", families="usp", methods=broken, games=1), tmp_path, workers=2)
    assert f"{__file__}, line {broken.__code__.co_firstlineno + 1}" in str(caught.value)


def test_what_cannot_reach_a_worker_is_refused_but_runs_without_one(tmp_path):
    lock = threading.Lock()

    def locked(game):
        with lock:
            return [game.names]

    sweep = Sweep("2", families="usp", methods=locked, stability="any", games=1)
    with pytest.raises(hdg.InputError, match=r'"locked": .*sent to a worker.*use one worker'):
        run(sweep, tmp_path, workers=2)
    assert run(sweep, tmp_path).new_rows == 1


def test_a_file_names_functions_beside_it_and_its_summary_repeats_it(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path[:])
    code, file, out = tmp_path / "mine.py", tmp_path / "s.toml", tmp_path / "out"
    code.write_text(
        "def grand(game):\n    return [game.names]\ndef red(name, value):\n    return value\n"
    )
    text = 'sizes = "6 at 1:2"\ngames = 2\nstability = "any"\nmaximize = "mine.py:red"\n'
    text += 'methods = "all, balanced"\n[functions]\nall = "mine.py:grand"\n'
    file.write_text(text)
    reply = json.loads(invoke(file, "-o", out, "--json").stdout)
    assert reply["sweep"]["functions"] == {"all": f"{code}:grand", "red": f"{code}:red"}
    assert {row.value for row in timeless(out).values()} == {1 / 3}
    assert load_sweep(out / "summary.toml") == load_sweep(file)
    code.write_text(code.read_text().replace("[game.names]", "None"))
    assert invoke(out / "summary.toml", "-o", out).exit_code == 2
    assert (
        "12 rows, 6 of them new" in invoke(out / "summary.toml", "-o", out, "--redo-changed").stdout
    )
    code.write_text("raise SystemExit('this ran')")
    assert invoke("--sizes", "2", "--methods", "balanced", "-o", out).exit_code == 0
    file.write_text('format = "hdg-sweep/1"\n' + text)
    assert 'needs format = "hdg-sweep/2"' in invoke(file, "-o", out).output


def test_the_file_that_is_read_is_never_rewritten(tmp_path):
    file = tmp_path / "summary.toml"
    run(Sweep("2", families="usp", methods="balanced", games=2), tmp_path)
    file.write_text(text := file.read_text().replace("games = 2", "games = 3  # mine", 1))
    assert "3 rows, 1 of them new" in invoke(file, "-o", tmp_path).stdout
    changed = invoke(file, "-o", tmp_path, "--games", "4")
    assert changed.exit_code == 2 and "is being read" in changed.output
    assert file.read_text() == text and len(timeless(tmp_path)) == 3
