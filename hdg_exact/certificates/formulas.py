"""The formulas that certificates refute.

A released certificate must verify for ever, so each name in `ENCODINGS` stands for one exact
sequence of clauses. A change to any of them takes a new name, and the old one stays.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import groupby

from hdg_exact.backends.cnf import Cnf
from hdg_exact.encodings import assignment, shapes
from hdg_exact.encodings.model import TRUE, ZERO, Chain, Model, ones
from hdg_exact.encodings.seating import Encoded
from hdg_exact.errors import TooLargeError
from hdg_exact.games.question import Question

# The first that fits within the size limits is used, so the one with least to trust leads.
ENCODINGS: dict[str, Callable[[Question], Encoded]] = {
    "shapes/1": partial(shapes.encode, pooling=False),
    "pooled-shapes/1": shapes.encode,
    "assignment/1": assignment.encode,
}


def formula(question: Question, encoding: str, above: Fraction | None) -> tuple[Encoded, Cnf]:
    """Clauses that have a model if the question has an answer, or one that scores `above` this."""
    if above is None:
        encoded = ENCODINGS[encoding](replace(question, objective=None))
    else:
        encoded = ENCODINGS[encoding](question)
        _require_more_than(encoded, above)
    return encoded, Cnf(encoded.model)


def first_formula(question: Question, above: Fraction | None) -> tuple[str, Encoded, Cnf]:
    """The formula in the first encoding that stays within the size limits, after its name."""
    *preferred, last = ENCODINGS
    for encoding in preferred:
        with suppress(TooLargeError):
            return encoding, *formula(question, encoding, above)
    return last, *formula(question, last, above)


def _require_more_than(encoded: Encoded, score: Fraction) -> None:
    model = encoded.model
    units = [unit for chain in model.objective or () if chain for unit in _units(model, chain)]
    least, most = (sum(pick(weight for _, weight in unit) for unit in units) for pick in (min, max))
    low, high = least, most + 1
    while low < high:  # the least objective that may stand for a higher score
        middle = (low + high) // 2
        low, high = (low, middle) if encoded.score(middle) > score else (middle + 1, high)
    if low > most:
        model.clause()
    elif low > least:
        _add_up_to(model, units, low - least)


def _units(model: Model, chain: Chain) -> Iterator[Chain]:
    """The chain as one of literals for each unit that it counts, each starting at weight 0."""
    for count in range(1, model.upper[chain[0][0]] + 1):
        yield [
            (TRUE, 0),
            *((_reaches(model, variable, count), weight) for variable, weight in chain),
        ]


def _reaches(model: Model, variable: int, count: int) -> int:
    """A literal that holds exactly when the variable is at least the count."""
    if count == 1 == model.upper[variable]:
        return variable
    flag = model.variable()
    model.at_least([(1, variable)], count, only_if=flag)
    model.at_most([(1, variable)], count - 1, only_if=-flag)
    return flag


def _add_up_to(model: Model, units: list[Chain], needed: int) -> None:
    """The units earn at least `needed` more than their least.

    They are added column by column in binary, so that long numbers cost few clauses. With
    2^width − needed added too, the sum is enough exactly when the last column carries.
    """
    lifted = []
    for unit in units:
        least = min(weight for _, weight in unit)
        lifted.append([(literal, weight - least) for literal, weight in unit])
    width = max(needed, *(weight for unit in lifted for _, weight in unit)).bit_length()
    carry = ZERO
    for column in range(width):
        digits = ones([carry, *(_digit(model, unit, column) for unit in lifted)])
        constant = (2**width - needed) >> column & 1
        carry = model.variable((model.span(digits)[1] + constant) // 2)
        model.at_least([*digits, (-2, carry)], -constant)
    model.at_least([(1, carry)], 1)


def _digit(model: Model, unit: Chain, column: int) -> int:
    """A literal that may hold only if the unit's weight has a one in this column."""
    runs = [(one, next(run)[0]) for one, run in groupby(unit, lambda step: step[1] >> column & 1)]
    flag = model.variable(max(one for one, _ in runs))
    for (one, start), (_, end) in zip(runs, [*runs[1:], (0, ZERO)], strict=True):
        if not one:
            model.clause(-flag, -start, end)
    return flag
