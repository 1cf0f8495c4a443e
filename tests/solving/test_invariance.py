"""How a game is written changes no answer, and a seed fixes the partition."""

import os
import random
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pytest

from hdg_exact import Game, is_stable, save, solve
from hdg_exact.formats.game_json import from_document, to_document
from hdg_exact.generators import generate
from hdg_exact.reductions.conversions import as_k_hdg, as_k_tuple
from hdg_exact.solving.plan import BACKENDS
from tests.agreement import random_options
from tests.oracle import random_game

# Random size limits leave many listed values out of reach.
pytestmark = pytest.mark.filterwarnings("ignore:no group of")


def renamed(game, rng):
    names = rng.sample(range(1000), len(game.entries))
    entries = [replace(e, name=f"é {n}") for e, n in zip(game.entries, names, strict=True)]
    return Game(game.model, [name[::-1] for name in game.classes], entries)


def reordered(game, rng):
    return Game(game.model, game.classes, rng.sample(game.entries, len(game.entries)))


def spelled_out(game, rng):
    entries = [replace(e, name=name, count=1) for e in game.entries for name in e.names]
    return Game(game.model, game.classes, rng.sample(entries, game.n))


def classes_swapped(game, _):
    """The classes in reverse order, and every value that depends on their order turned round."""
    document = to_document(game) | {"classes": list(game.classes[::-1])}

    def turned(written):
        if isinstance(written, list):
            return list(map(turned, written))
        if isinstance(written, dict):
            return {turned(value): utility for value, utility in written.items()}
        if game.model == "k-tuple":
            return ":".join(written.split(":")[::-1])
        return str(1 - Fraction(written)) if game.model == "hdg" else written

    for agent, entry in zip(document["agents"], game.entries, strict=True):
        agent[entry.preference.key] = turned(agent[entry.preference.key])
    return from_document(document)


def converted(game, _):
    return as_k_hdg(game) if game.model in ("hdg", "anonymous") else as_k_tuple(game)


def outcome(game, options):
    result = solve(game, threads=1, **options)
    assert result.is_complete and result.message is None
    return result, (result.status, result.value, result.bound, result.deviators_bound)


@pytest.mark.parametrize("change", [renamed, reordered, spelled_out, classes_swapped, converted])
def test_the_answer_does_not_depend_on_how_the_game_is_written(change):
    statuses = set()
    for seed in range(40):
        game = random_game(seed, most=7) if seed % 2 else generate("impartial", (4, 3), seed=seed)
        options = random_options(seed, game, "nash" if seed % 4 == 0 else None)
        result, answer = outcome(change(game, random.Random(seed)), options)
        assert answer == outcome(game, options)[1], seed
        if change is not renamed and result.partition and not result.deviators:
            limits = {"min_size": result.min_size, "max_size": result.max_size}
            assert is_stable(game, result.partition, result.stability, **limits), seed
        statuses.add(result.status)
    assert statuses == {"found", "optimal", "none"}


SOLVE_ALL = """
import sys
from hdg_exact import load, solve
for backend in sys.argv[2:]:
    for options in ({}, {"maximize": "welfare"}):
        game = load(sys.argv[1] + ("/small.json" if backend == "brute" else "/game.json"))
        print(solve(game, "is", backend=backend, threads=1, seed=5, **options).partition)
"""


def test_one_seed_on_one_thread_gives_one_partition(tmp_path):
    """Approvals leave many best partitions. Each run hashes text in its own way."""
    save(generate("approval", (6, 6), seed=3), tmp_path / "game.json")
    save(generate("approval", (3, 3), seed=3), tmp_path / "small.json")
    command = [sys.executable, "-c", SOLVE_ALL, tmp_path, *BACKENDS]
    first, second = (
        subprocess.check_output(command, env={**os.environ, "PYTHONHASHSEED": seed}, text=True)
        for seed in "12"
    )
    assert first == second
    assert first.count("\n") == 2 * len(BACKENDS) and "None" not in first
