import json

from hdg_exact import Agent, Game
from hdg_exact.generators import generate
from tests.agreement import run_here

CHASE = Game(
    "hdg", ["red", "blue"], [Agent("r", "red", ranking=[1]), Agent("b", "blue", ranking=["1/2"])]
)


def answer(game, **options):
    return run_here(game, "sat", "shapes", **options)


def without_nash(sizes=(4, 4)):
    """The first random game of these sizes that has no Nash-stable partition."""
    games = (generate("impartial", sizes, seed=seed) for seed in range(100))
    return next(game for game in games if answer(game).status == "none")


def edit_manifest(folder, **changes):
    path = folder / "certificate.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))
