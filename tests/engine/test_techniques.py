"""Every technique has a game on which it does something, and its switch stops it."""

from collections import Counter
from dataclasses import replace
from functools import cache

import pytest

from hdg_exact import solve
from hdg_exact.engine.support.parameters import ESSENTIAL, Technique, switches
from hdg_exact.formats.earlier import keeping
from hdg_exact.games.partitions import indexed
from hdg_exact.games.question import LEXIMIN, Question
from hdg_exact.generators import generate
from hdg_exact.methods.base import Context, Settings
from hdg_exact.methods.branch_and_bound import BranchAndBound
from tests.engine.test_against_brute_force import coarse_peaks

BEST = {"stability": "individual", "maximize": "welfare"}
SHORT = {"part_effort": 30_000, "diving_effort": 300_000, "neighbourhood_effort": 100_000}
SEMINAR = generate("symsp", [10] * 3, seed=0)
PAIRS = list(zip(SEMINAR.names[:8], SEMINAR.names[-8:], strict=True))
RULES = {"min_size": 4, "max_size": 6, "groups": 6, "apart": PAIRS[:5], "together": PAIRS[5:]}
EARLIER = [SEMINAR.names[first::6] for first in range(6)]
RULED = [
    Question.of(SEMINAR, maximize="welfare", **RULES),
    Question.of(SEMINAR, **BEST, **RULES),
    Question.of(SEMINAR, "exchange", "welfare", min_size=5, max_size=5),
    replace(keeping(Question.of(SEMINAR, **RULES), EARLIER), most_moved=3),
]
LEXIMIN_QUESTION = Question.of(generate("upsp", [15, 15], seed=0), "individual", "leximin")
SWEPT_QUESTION = Question.of(generate("symsp", [40, 40], seed=0))
QUESTIONS = [
    *RULED,
    Question.of(generate("symsp", [20, 20], seed=0)),
    SWEPT_QUESTION,
    Question.of(generate("impartial", [12] * 3, seed=0)),
    Question.of(generate("impartial", [12, 12], seed=0), "strict-core"),
    Question.of(generate("upsp", [20, 20], seed=0), "core"),
    Question.of(generate("upsp", [40, 40], seed=0), **BEST),
    Question.of(generate("symsp", [12] * 4, seed=0), **BEST),
    Question.of(generate("upsp", [12] * 3, seed=0), **BEST),
    Question.of(generate("symsp", [31, 30], seed=0), **BEST, max_size=5),
    Question.of(generate("symsp", [16, 15], seed=0), **BEST, max_size=5),
    *(Question.of(generate("symsp", [14] * 3, seed=seed), **BEST, max_size=4) for seed in range(3)),
    Question.of(coarse_peaks(0, 60), **BEST),
    Question.of(generate("upsp", [8, 8], seed=0), "individual", minimize="welfare"),
    Question.of(generate("upsp", [15, 15], seed=0), "individual", "egalitarian"),
    LEXIMIN_QUESTION,
    *(
        Question.of(generate("impartial", [5, 5], seed=seed), "core", minimize="welfare")
        for seed in range(9)
    ),
]


def starting_score(question):
    """Leximin starts from a partition with the best least utility."""
    if question.objective != LEXIMIN:
        return None
    start = solve(question.game, "individual", maximize="egalitarian", threads=1).partition
    return question.score(indexed(question.game, start))


@cache
def effects(number, off=0):
    found = Counter()

    def tell(kind, content):
        if kind == "statistics":
            found.update({name: own["effect"] for name, own in content["techniques"].items()})

    method = BranchAndBound(1_500_000, parameters={"off": off, **SHORT})
    question = QUESTIONS[number]
    method.run(question, Context(Settings(is_verbose=True), tell, starting_score(question)))
    return found


@pytest.mark.parametrize("technique", Technique, ids=lambda technique: technique.name)
def test_it_has_an_effect_unless_it_is_switched_off(technique):
    name = technique.name.lower()
    number = next((n for n in range(len(QUESTIONS)) if effects(n)[name]), None)
    assert number is not None, "add a question on which it has an effect"
    if technique is Technique.SEAT_SUPPLY:  # a block that does not fit is dropped all the same
        assert effects(number, switches(technique)) != effects(number)
    elif technique not in ESSENTIAL:
        assert not effects(number, switches(technique))[name]


def test_an_essential_technique_has_no_switch():
    with pytest.raises(ValueError, match="FLOORS cannot be switched off"):
        switches(Technique.AXIS, Technique.FLOORS)
