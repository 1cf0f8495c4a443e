"""What is measured: seeded families, tasks, methods, and the series that combine them."""

import json
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

from hdg_exact import Agent, Game, Result, load, solve
from hdg_exact.algorithms import run_algorithm
from hdg_exact.formats.game_json import format_game
from hdg_exact.generators import FAMILIES as PREFERENCES
from hdg_exact.generators import generate
from hdg_exact.reductions import X3C, reduce

BASELINE, ONE_THREAD = "baseline", "one thread"
_MOST_SETS = 300
_SURVEY = Path(__file__).parents[2] / "instances/survey/neighbours.json"


def _classes(preferences: str | None, shares: tuple[int, ...], n: int, seed: int) -> Game:
    """Without `preferences`, the seed picks one of the five kinds."""
    sizes = [n * share // sum(shares) for share in shares]
    sizes[0] += n - sum(sizes)
    return generate(preferences or PREFERENCES[seed % len(PREFERENCES)], sizes, seed=seed)


def _x3c(to: str, n: int, seed: int) -> Game:
    """The reduction's game for the largest random instance that keeps it within n agents."""

    def reduced(sets: int) -> Game:
        rng, elements = Random(seed), range(3 * (1 + sets // 3))
        return reduce(X3C(elements, [rng.sample(elements, 3) for _ in range(sets)]), to)

    return reduced(max(1, bisect_right(range(1, _MOST_SETS), n, key=lambda sets: reduced(sets).n)))


def _survey(n: int, seed: int) -> Game:
    """So many of the survey's respondents, drawn at random."""
    everyone = load(_SURVEY)
    return everyone.without_agents(*Random(seed).sample(everyone.names, everyone.n - n))


def _round_peaks(n: int, seed: int) -> Game:
    """As people answer, so that many partitions tie."""
    rng = Random(seed)
    agents = [Agent(f"a{i}", "rb"[i % 2], peak=f"{rng.randint(0, 10)}/10") for i in range(n)]
    return Game("hdg", ["r", "b"], agents, warn=False)


def _one_size(n: int, seed: int) -> Game:
    rng = Random(seed)
    return Game(
        "anonymous", None, [Agent(f"a{i}", approves=[rng.randint(1, 60)]) for i in range(n)]
    )


FAMILIES: dict[str, Callable[[int, int], Game]] = {
    **{name: partial(_classes, name, (1, 1)) for name in PREFERENCES},
    "unequal": partial(_classes, None, (3, 1)),
    **{f"{k}-hdg": partial(_classes, None, (1,) * k) for k in (2, 3, 4, 5, 10)},
    "3-unequal": partial(_classes, None, (7, 5, 3)),
    "4-symsp": partial(_classes, "symsp", (1,) * 4),
    "anonymous": partial(_classes, None, (1,)),
    "x3c-nash": partial(_x3c, "nash"),
    "x3c-individual": partial(_x3c, "individual"),
    "round-peaks": _round_peaks,
    "survey": _survey,
    "one-size": _one_size,
    "three-reds": lambda n, seed: generate("impartial", (3, n - 3), seed=seed),
}
TASKS: dict[str, dict[str, Any]] = {
    "nash": {},
    "individual": {"stability": "individual"},
    "nash-welfare": {"maximize": "welfare"},
    "individual-welfare": {"stability": "individual", "maximize": "welfare"},
    "groups-3-to-5": {"minimize": "deviators", "min_size": 3, "max_size": 5},
    "groups-10-to-15": {"minimize": "deviators", "min_size": 10, "max_size": 15},
    "welfare-up-to-15": {"stability": "individual", "maximize": "welfare", "max_size": 15},
    "deviators": {"minimize": "deviators"},
    "egalitarian": {"stability": "individual", "maximize": "egalitarian"},
    "diversity": {"stability": "individual", "maximize": "diversity"},
    "leximin": {"stability": "individual", "maximize": "leximin"},
    "balance-4-to-6": {
        "stability": "individual",
        "maximize": "balance",
        "min_size": 4,
        "max_size": 6,
    },
    "individual+pareto": {"stability": "individual+pareto"},
    "worst": {"stability": "individual", "minimize": "welfare"},
    "contractual-worst": {"stability": "contractual", "minimize": "welfare"},
    "individual-deviators": {"stability": "individual", "minimize": "deviators", "min_size": 3},
    "core": {"stability": "core"},
    "strict-core": {"stability": "strict-core"},
    "rooms-exchange": {
        "stability": "exchange",
        "maximize": "welfare",
        "min_size": 4,
        "max_size": 4,
    },
    "rooms-envy-free": {"stability": "envy-free", "min_size": 4, "max_size": 4},
}
_SOLVERS: dict[str, dict[str, Any]] = {
    **{name: {"backend": name} for name in ("auto", "sat", "cpsat", "ilp")},
    BASELINE: {"backend": "cpsat", "encoding": "assignment"},
    ONE_THREAD: {"threads": 1},
}


def _classroom(names: Sequence[str]) -> dict[str, Any]:
    """A group of 4 to 6 for every five people, and a pair for every six: 3 in 5 of them apart."""
    drawn = Random(len(names)).sample(names, len(names) // 6 * 2)
    pairs = list(zip(drawn[::2], drawn[1::2], strict=True))
    apart, together = pairs[: len(pairs) * 3 // 5], pairs[len(pairs) * 3 // 5 :]
    sizes = {"groups": round(len(names) / 5), "min_size": 4, "max_size": 6}
    return {**sizes, "apart": apart, "together": together}


def options_for(game: Game, task: str, limit: float) -> dict[str, Any]:
    """Before a task, "class:" adds rules, and "late:" has the last agent join such groups."""
    setting, _, task = task.rpartition(":")
    if setting != "late":
        return TASKS[task] | (_classroom(game.names) if setting else {})
    document = json.loads(format_game(game))
    before = Game(game.model, game.classes, document["agents"][:-1], warn=False)
    options = TASKS[task] | _classroom(before.names)
    return options | {"keep": solve(before, **options, time_limit=limit, threads=2).partition}


def run(method: str, game: Game, task: str, limit: float) -> Result:
    if method in _SOLVERS:
        options = {"threads": 2} | options_for(game, task, limit) | _SOLVERS[method]
        return solve(game, **options, time_limit=limit)
    return run_algorithm(game, method, time_limit=limit)


@dataclass(frozen=True)
class Series:
    """Games of rising size. With `gives_up`, those after the first undecided one are skipped."""

    suite: str
    method: str
    family: str
    task: str
    sizes: tuple[int, ...]
    games: int
    limit: float
    gives_up: bool = False


def speedup() -> Iterator[Series]:
    for family in PREFERENCES:
        for task, games in (("nash", 3), ("nash-welfare", 1), ("individual-welfare", 1)):
            for method in ("auto", BASELINE):
                yield Series("speedup", method, family, task, (20,), games, 20)


def growth() -> Iterator[Series]:
    for family in (*PREFERENCES, "unequal", "3-hdg", "5-hdg", "10-hdg", "anonymous", "x3c-nash"):
        sizes = (100, 300, 1500) if family == "x3c-nash" else (10, 20, 30, 50, 100)
        for task in ("nash", "individual-welfare"):
            for method in ("auto", "sat", "cpsat", "ilp", BASELINE):
                yield Series("growth", method, family, task, sizes, 1, 3, gives_up=True)


def reach() -> Iterator[Series]:
    """Five games make one of each kind of preferences."""
    auto = partial(Series, "reach", "auto", limit=20)
    for task, sizes in (
        ("nash", (200, 300)),
        ("nash-welfare", (200,)),
        ("individual-welfare", (100, 200, 300)),
        ("groups-3-to-5", (300,)),
        ("deviators", (40, 60)),
        ("egalitarian", (100, 200)),
        ("diversity", (100, 200)),
        ("leximin", (40,)),
        ("individual+pareto", (100,)),
        ("worst", (50, 100)),
        ("core", (70, 100, 200)),
        ("strict-core", (100, 200)),
    ):
        yield auto("2-hdg", task, sizes, 5)
    yield auto("round-peaks", "nash", (400,), 5)
    for task in ("nash", "individual-welfare"):
        yield from (auto(f"{k}-hdg", task, (60, 90, 120), 5) for k in (3, 5))
    yield auto("3-unequal", "balance-4-to-6", (240,), 5)
    yield auto("4-hdg", "groups-3-to-5", (60,), 5)
    yield from (auto(kind, "groups-3-to-5", (1000,), 1, limit=10) for kind in ("symsp", "4-symsp"))
    yield auto("symsp", "individual-welfare", (1000,), 2)
    yield from (auto(f"x3c-{task}", task, (60_000,), 2) for task in ("nash", "individual"))
    yield Series("reach", "balanced", "symsp", "individual", (10_000,), 2, 20)
    yield Series("reach", "xp", "three-reds", "nash", (63,), 2, 20)


def threads() -> Iterator[Series]:
    for family, task, agents in (
        ("impartial", "nash", 270),
        ("upsp", "individual-welfare", 200),
        ("5-hdg", "nash", 90),
        ("5-hdg", "individual-welfare", 90),
    ):
        for method in (ONE_THREAD, "auto") * 3:  # in turns, since a machine's pace drifts
            yield Series("threads", method, family, task, (agents,), 3, 30)


def rules() -> Iterator[Series]:
    auto = partial(Series, "rules", "auto")
    for family in ("unequal", "3-hdg"):
        for task in ("deviators", "individual-welfare"):
            yield auto(family, f"class:{task}", (30,), 5, 30)
            yield auto(family, f"late:{task}", (31,), 5, 30)
            yield auto(family, f"class:{task}", (120,), 2, 30)
    for task in ("rooms-exchange", "rooms-envy-free"):
        yield auto("symsp", task, (60,), 10, 20)


def real() -> Iterator[Series]:
    """The survey, a lecture in 48 groups with 40 pairs, and a seminar in 18 with 15."""
    auto = partial(Series, "real", "auto", limit=20)
    for task in ("welfare-up-to-15", "groups-10-to-15"):
        yield auto("survey", task, (200, 300, 450, 600, 850, 1105), 1)
    for family in ("2-hdg", "3-hdg"):
        yield auto(family, "class:individual-welfare", (240,), 5)
        yield auto(family, "class:deviators", (90,), 5)


SUITES = {suite.__name__: suite for suite in (reach, speedup, growth, threads, rules, real)}
