"""Every game in `instances/` on every back end, against its expected answers."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from hdg_exact import Agent, Game, convergence, load, load_partition, solve
from hdg_exact.algorithms import is_single_peaked
from hdg_exact.solving.plan import BACKENDS

FOLDER = Path(__file__).parents[1] / "instances"
FILES = FOLDER.glob("*.json")
GAMES = sorted(path for path in FILES if not path.name.endswith(".expected.json"))
MOST_AGENTS = {"brute": 9, "cbc": 9}  # beyond that each takes up to a minute


def cases():
    for path in GAMES:
        for backend in BACKENDS:
            if load(path).n <= MOST_AGENTS.get(backend, 10**6):
                yield pytest.param(path, backend, id=f"{path.stem}-{backend}")


@pytest.mark.parametrize(("path", "backend"), list(cases()))
def test_expected_answers(path, backend):
    game = load(path)
    assert game.title and game.description
    expected = json.loads(path.with_suffix(".expected.json").read_text())
    options = dict.fromkeys(("min_size", "max_size"), expected.pop("room_size", None))
    for stability, welfare in expected.items():
        exists = solve(game, stability, backend=backend, **options)
        assert exists.status == ("none" if welfare is None else "found")
        if welfare is not None:
            best = solve(game, stability, maximize="welfare", backend=backend, **options)
            assert (best.status, best.welfare) == ("optimal", Fraction(welfare))


@pytest.mark.parametrize(
    "path", [path for path in GAMES if "cycle" in path.stem], ids=lambda p: p.stem
)
def test_the_cycles_are_there(path):
    start = "singletons" if "singletons" in path.stem else "any"
    assert convergence(load(path), "individual", start=start).necessary is False


@pytest.mark.parametrize(
    ("name", "start", "can_converge"),
    [
        ("prop2", "singletons", True),
        ("prop2", "grand", True),
        ("prop4-1", None, True),
        ("prop4-2", "singletons", True),
        ("prop4-2", "grand", True),
        ("prop4-3", "singletons", True),
        ("prop5-1", None, False),
        ("prop5-2", None, False),
    ],
)
def test_the_published_dynamics(name, start, can_converge):
    game = load(FOLDER / f"bbw-{name}.json")
    start = start or load_partition(game, FOLDER / "starts" / f"bbw-{name}.json")
    found = convergence(game, "individual", start=start)
    assert (found.possible, found.necessary) == (can_converge, False)


def test_games_that_are_called_single_peaked_are():
    games = [load(path) for path in GAMES if "rooms" not in path.stem]
    games = [game for game in games if "single-peaked" in game.description]
    assert len(games) >= 4 and all(map(is_single_peaked, games))


def test_a_loner_makes_the_three_class_game_one_of_four_classes():
    game = load(FOLDER / "three-classes-11.json")
    loner = Agent("loner", "yellow", ranking=[1])
    larger = Game("k-hdg", [*game.classes, "yellow"], [*game.agents, loner])
    assert solve(larger, "individual").status == "none"


def test_the_manual_prints_the_three_class_game():
    page = (FOLDER.parent / "docs" / "bounds.md").read_text(encoding="utf-8")
    for agent in json.loads((FOLDER / "three-classes-11.json").read_text())["agents"]:
        row = f"| {agent.get('count', 1)} {agent['class']} | {', '.join(agent['ranking'])} |"
        assert row in page
