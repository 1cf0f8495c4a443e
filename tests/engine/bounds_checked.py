"""Run every technique briefly. With NUMBA_BOUNDSCHECK=1, an index outside an array raises."""

from hdg_exact import InputError
from hdg_exact.engine.support.parameters import Technique
from hdg_exact.engine.tree.problem import Problem
from hdg_exact.engine.tree.walker import Walker
from hdg_exact.engine.tree.workspace import Mode
from hdg_exact.games.question import Question
from hdg_exact.generators import generate
from hdg_exact.methods.base import Context, Settings
from hdg_exact.methods.branch_and_bound import BranchAndBound
from hdg_exact.methods.compiler import compile_engine
from tests.agreement import random_options
from tests.engine.large_games import (
    few_types,
    with_a_known_answer,
    with_a_planted_answer,
    with_an_annealed_answer,
)
from tests.engine.test_sweep import FORCED
from tests.engine.test_techniques import LEXIMIN_QUESTION, RULED, SWEPT_QUESTION, starting_score
from tests.oracle import random_game

SHORT = {"part_effort": 50_000, "diving_effort": 50_000, "neighbourhood_failures": 2}


def questions():
    yield from RULED
    yield LEXIMIN_QUESTION
    yield SWEPT_QUESTION
    yield from (with_an_annealed_answer(seed)[0] for seed in range(6))
    yield from (case[0] for case in map(with_a_known_answer, range(40)) if case)
    for stability in ("nash", "core", "strict-core"):
        yield from (
            case[0] for seed in range(4) if (case := with_a_planted_answer(seed, stability))
        )
    for sizes in ([33, 31], [64, 1], [9, 33, 7], [7] * 5):
        for family in ("upsp", "symsp"):
            game = generate(family, sizes, seed=0)
            for stability in ("nash", "individual", "core")[: 3 if len(sizes) == 2 else 2]:
                yield Question.of(game, stability, "welfare")
            yield Question.of(game, "individual", minimize="welfare")
    for seed in range(200):
        game = random_game(seed) if seed >= 12 else few_types(seed)
        try:
            yield Question.of(game, **random_options(seed, game, "nash" if seed < 12 else None))
        except InputError:
            continue


def main():
    compile_engine()
    ran = set()

    def tell(kind, content):
        if kind == "statistics":
            ran.update(content["techniques"])

    for question in questions():
        if (method := BranchAndBound(600_000, parameters=SHORT)).takes(question):
            method.run(question, Context(Settings(is_verbose=True), tell, starting_score(question)))
    for sizes in ([1, 64], [31, 33], [32, 32], [65, 2]):
        swept = BranchAndBound(100_000, parameters=FORCED)
        swept.run(Question.of(generate("symsp", sizes, seed=0)), Context(Settings(), tell))
    assert ran == {t.name.lower() for t in Technique}, {t.name.lower() for t in Technique} - ran

    # The check itself must be able to fail.
    walker = Walker(problem := Problem(Question.of(generate("upsp", [3, 3]))))
    walker.load(problem.root())
    walker.node().entry[0] = len(problem.table.count)
    try:
        walker.advance(1, 0, Mode.HALL_SETS)
    except IndexError:
        return
    raise AssertionError("bounds are not checked")


main()
