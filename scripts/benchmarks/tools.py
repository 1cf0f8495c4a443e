"""The suites that time something else than one call of `solve`. Each gives its table's lines."""

import json
import warnings
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import product
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import hdg_exact as hdg
from benchmarks.suites import FAMILIES
from hdg_exact.generators.families import FAMILIES as PREFERENCES

_LIMIT = 20  # seconds
_BEST = {"stability": "individual", "maximize": "welfare"}


def _timed(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, float]:
    start = perf_counter()
    return function(*arguments, **keywords), perf_counter() - start


def _warm_up() -> None:
    hdg.solve(FAMILIES["upsp"](40, 0), **_BEST, threads=2)


def function(seed: int) -> Iterator[list[str]]:
    """A function that looks up the utilities, against welfare itself."""
    yield ["Family", "Welfare, s", "Function, s", "Of that, its own calls", "Ratio"]
    _warm_up()
    for family in PREFERENCES:
        times = []
        for game in (FAMILIES[family](100, seed + turn) for turn in range(3)):
            tables = {name: game.utilities(name) for name in game.names}

            def utility(name: str, value: Fraction, tables: Any = tables) -> Fraction:
                return tables[name][value]

            calls = product(game.names, tables[game.names[0]])
            asked = {"time_limit": _LIMIT, "threads": 2}
            plain = hdg.solve(game, **_BEST, **asked).seconds
            own = hdg.solve(game, "individual", maximize=utility, **asked).seconds
            times.append((plain, own, _timed(list, (utility(*call) for call in calls))[1]))
        plain, own, calling = map(sum, zip(*times, strict=True))
        yield [
            family,
            *(f"{x / len(times):.2f}" for x in (plain, own, calling)),
            f"{own / plain:.1f}",
        ]


def lecture(seed: int) -> Iterator[list[str]]:
    """240 people with peaks get new teams twice."""
    yield ["Groups", "Earlier weeks avoided", "Status", "First groups, s", "Seconds", "Gap left"]
    _warm_up()
    rng, rows = Random(seed), ["name,class,gender,peak"]
    for number, major in enumerate(["cs"] * 110 + ["art"] * 75 + ["design"] * 55):
        rows.append(
            f"p{number},{major},{'F' if rng.random() < 0.35 else 'M'},{rng.randint(0, 100)}%"
        )
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        Path(folder, "lecture.csv").write_text("\n".join(rows))
        game = hdg.load(Path(folder, "lecture.csv"))
    rules = {"quotas": dict.fromkeys(game.classes, "1.."), "never_alone": ["gender:F"], **_BEST}
    for low, high in ((5, 5), (4, 6)):
        weeks: list[hdg.Result] = []
        while len(weeks) < 3:
            steps: list[hdg.Progress] = []
            asked = {"min_size": low, "max_size": high, "avoid": weeks, "progress": steps.append}
            result = hdg.solve(game, **rules, **asked, time_limit=_LIMIT, threads=2)
            first = next((s.seconds for s in steps if s.value is not None), result.seconds)
            gap = float(1 - result.value / result.bound)
            sizes = str(low) if low == high else f"{low} to {high}"
            figures = f"{first:.1f}", f"{result.seconds:.1f}", f"{gap:.2%}" if gap else "–"
            yield [sizes, str(len(weeks)), result.status, *figures]
            weeks.append(result)


def certificates(seed: int) -> Iterator[list[str]]:
    yield [
        "Proof",
        "Family",
        "Agents",
        "Question",
        "Answer",
        "Certified",
        "kB",
        "Writing, s",
        "Verifying, s",
    ]
    _warm_up()
    for (proof, agents), question, family in product(
        (("tree", 100), ("drat", 20)), ({}, _BEST), ("impartial", "upsp", "symsp")
    ):
        game = FAMILIES[family](agents, seed)
        result = hdg.solve(game, **question, threads=2)
        with TemporaryDirectory() as scratch:
            folder = Path(scratch, "proof")
            limit = None if result.status == "none" else _LIMIT  # only an optimum can stop early
            verdict, writing = _timed(hdg.certify, result, folder, proof=proof, time_limit=limit)
            verifying = _timed(hdg.verify, game, folder)[1]
            size = sum(path.stat().st_size for path in folder.iterdir())
        asked = "individual-welfare" if question else "nash"
        figures = f"{size / 1000:,.0f}", f"{writing:.1f}", f"{verifying:.1f}"
        yield [proof, family, str(agents), asked, result.status, verdict.status, *figures]


def encode(seed: int) -> Iterator[list[str]]:
    """Nash existence with nobody alone, as a user would add it."""
    yield ["Library and solver", "Agents", "Decided", "Median s", "Most s, if decided"]
    for label, library, solver, sizes in (
        ("CP-SAT", "cpsat", _cpsat, (30, 40)),
        ("PySAT, Glucose 4", "sat", _glucose, (30, 40)),
        ("PuLP, HiGHS", "ilp", _highs, (20,)),
    ):
        for agents in sizes:
            times = []
            for family in PREFERENCES:
                start = perf_counter()
                encoded = hdg.encode(FAMILIES[family](agents, seed), library)
                alone = [encoded.forms(shape) for shape in ((1, 0), (0, 1))]
                is_decided = solver(encoded.model, alone, max(0.1, start + _LIMIT - perf_counter()))
                times.append(min(_LIMIT, perf_counter() - start) if is_decided else _LIMIT)
            decided = [time for time in times if time < _LIMIT]
            figures = f"{median(times):.1f}", f"{max(decided, default=0):.1f}"
            yield [label, str(agents), f"{len(decided)} of {len(times)}", *figures]


def _cpsat(model: Any, forbidden: list[Any], seconds: float) -> bool:
    from ortools.sat.python import cp_model

    for flag in forbidden:
        model.add(flag == 0)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, seconds
    return solver.solve(model) in (cp_model.OPTIMAL, cp_model.INFEASIBLE)


def _glucose(model: Any, forbidden: list[int], seconds: float) -> bool:
    from threading import Timer

    from pysat.solvers import Glucose4

    model.extend([-flag] for flag in forbidden)
    with Glucose4(bootstrap_with=model) as solver:
        (timer := Timer(seconds, solver.interrupt)).start()
        verdict = solver.solve_limited(expect_interrupt=True)
        timer.cancel()
    return verdict is not None


def _highs(model: Any, forbidden: list[Any], seconds: float) -> bool:
    import pulp

    for flag in forbidden:
        model += flag == 0
    model.solve(pulp.HiGHS(msg=False, threads=1, timeLimit=seconds))
    return model.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionInfeasible)


def convergence(seed: int) -> Iterator[list[str]]:
    """From singletons, with five agents in each of two classes."""
    yield ["Notion", "Decided", "Median s", "Most s", "Can cycle", "Cannot converge"]
    games = [FAMILIES[family](10, seed + turn) for family in PREFERENCES for turn in range(2)]
    for notion in ("nash", "individual"):
        asked = {"start": "singletons", "stability": notion, "time_limit": _LIMIT}
        answers, times = zip(*(_timed(hdg.convergence, g, **asked) for g in games), strict=True)
        decided = sum(None not in (each.possible, each.necessary) for each in answers)
        counts = (
            sum(getattr(a, key) is False for a in answers) for key in ("necessary", "possible")
        )
        figures = f"{median(times):.3f}", f"{max(times):.2f}"
        yield [notion, f"{decided} of {len(games)}", *figures, *map(str, counts)]


def reading(seed: int) -> Iterator[list[str]]:
    """Half the agents have a peak, and half rank five shares. The groups are random, of five."""
    yield ["Agents", "Reading, s", "Checking, s"]
    rng, shares = Random(seed), sorted({str(Fraction(a, b)) for b in range(1, 7) for a in range(b)})
    for count in (1000, 10_000, 100_000):
        agents = [{"name": f"a{i}", "class": rng.choice("rb")} for i in range(count)]
        for agent in agents[::2]:
            agent["peak"] = f"{rng.random():.4f}"
        for agent in agents[1::2]:
            agent["ranking"] = rng.sample(shares, 5)
        document = {"format": "hdg/1", "model": "hdg", "classes": ["r", "b"], "agents": agents}
        with TemporaryDirectory() as folder:
            Path(folder, "game.json").write_text(json.dumps(document))
            game, loading = _timed(hdg.load, Path(folder, "game.json"))
        groups = [game.names[first : first + 5] for first in range(0, count, 5)]
        checking = _timed(hdg.deviations, game, groups, "individual", best_only=True)[1]
        yield [f"{count:,}", f"{loading:.2f}", f"{checking:.2f}"]


TOOLS = {
    suite.__name__: suite
    for suite in (function, lecture, certificates, encode, convergence, reading)
}
