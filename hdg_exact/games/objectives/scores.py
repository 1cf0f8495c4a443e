"""Objectives that are a mean of scores, each of which depends on an agent and what she sees.

The scores are kept as the utilities of a second game with the same agents. Whatever can maximise
welfare can then maximise them, while stability follows the first game.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import islice
from numbers import Rational
from typing import Any

from hdg_exact.clock import require_time
from hdg_exact.errors import InputError, TooLargeError, printable, quoted
from hdg_exact.games.agents import Entry
from hdg_exact.games.game import Game, seen_as
from hdg_exact.games.lists import ValueList
from hdg_exact.games.preferences import Utilities
from hdg_exact.games.shapes import compositions
from hdg_exact.games.values import Value, format_value, lowest_terms
from hdg_exact.limits import MAX_DIGITS, MAX_SCORES
from hdg_exact.own_code import defined_at, whereabouts

ScoreFunction = Callable[[str, Any], int | Fraction]  # of a name, and a share, size or mix


def balance_scores(game: Game, sizes: range) -> Game:
    """Their mean is the balance. The squares in its definition add up to each agent's share of her
    own class, less what that would be in one group of all."""
    in_all = sum(Fraction(size, game.n) ** 2 for size in game.class_sizes)
    scores = [
        Utilities.of((value, 1 - (_own_share(game, cls, value) - in_all) / 2) for value in own)
        for cls, own in enumerate(_values(game, sizes, [1] * len(game.class_sizes)))
    ]
    entries = [Entry(e.name, e.cls, scores[e.cls], e.count) for e in game.entries]
    return Game(game.model, game.classes, entries, warn=False)


def function_scores(
    game: Game, sizes: range, function: ScoreFunction, deadline: float | None = None
) -> Game:
    """The user's function is called here, once for each agent and each value that she can have."""
    try:
        values = _values(game, sizes, list(game.class_sizes))
    except TooLargeError as error:
        raise InputError(str(error)) from None
    seen = [[seen_as(game.model, value) for value in own] for own in values]
    entries = []
    for name, cls in zip(game.names, game.class_of, strict=True):
        require_time(deadline)
        scores = []
        for value, argument in zip(values[cls], seen[cls], strict=True):
            try:
                scores.append(function(name, argument))
            except Exception as error:
                raise _raised(function, _call(game, name, value), error) from error
        if not {int, Fraction}.issuperset(map(type, scores)):
            calls = (_call(game, name, value) for value in values[cls])
            scores = [_exact(function, *each) for each in zip(calls, scores, strict=True)]
        numerators, denominators = zip(*[score.as_integer_ratio() for score in scores], strict=True)
        if max(*map(abs, numerators), *denominators) > 10**MAX_DIGITS:
            raise InputError(
                f"{_objective(function)} gave a number of over {MAX_DIGITS} digits for "
                f"{quoted(name)}; round it"
            )
        entries.append(Entry(name, cls, Utilities(values[cls], numerators, denominators)))
    return Game(game.model, game.classes, entries, warn=False)


def _values(game: Game, sizes: range, tables: list[int]) -> list[ValueList]:
    """By class, those that its agents can have. Each class needs so many `tables` of them."""
    found, room = [], MAX_SCORES
    for cls, copies in enumerate(tables):
        # Multiples of a shape repeat its value, but no more often than that.
        most = 2 * room // max(1, copies)
        own = list(islice(_seen_by(game, cls, sizes), most + 1))
        found.append(ValueList.of(dict.fromkeys(own)))
        room -= copies * len(found[-1])
        if len(own) > most or room < 0:
            raise TooLargeError(
                f"this objective needs a table of more than {MAX_SCORES:,} scores here; "
                "set a maximum group size"
            )
    return found


def _seen_by(game: Game, cls: int, sizes: range) -> Iterator[Value]:
    """What the class sees in each shape that has one of its agents."""
    limits, own = game.scale(cls).limits, 0 if game.model == "k-hdg" else cls
    counts = [range(part == own, limit + 1) for part, limit in enumerate(limits)]
    for size in sizes if counts[own] else ():
        for shape in compositions(size, counts):
            yield shape if game.model == "anonymous" else lowest_terms(shape)


def _own_share(game: Game, cls: int, value: Value) -> Fraction:
    return Fraction(value[0 if game.model == "k-hdg" else cls], sum(value))


def _exact(function: ScoreFunction, call: str, score: object) -> Fraction:
    """NumPy's integers and truth values count too."""
    score = score.item() if hasattr(score, "item") and getattr(score, "ndim", 1) == 0 else score
    if not isinstance(score, Rational):
        advice = "return an int or a Fraction"
        if isinstance(score, float):
            advice += ", since a float is not exact; Fraction(x).limit_denominator(10**6) rounds it"
        raise InputError(f"{_objective(function)} gave {quoted(score)} {call}; {advice}")
    return Fraction(int(score.numerator), int(score.denominator))


def _call(game: Game, name: str, value: Value) -> str:
    return f"for {quoted(name)} at {format_value(value, game.model)}"


def _raised(function: ScoreFunction, call: str, error: Exception) -> InputError:
    where = whereabouts(error) or defined_at(function)  # a call that does not fit has no frame
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return InputError(printable(f"the objective{where} failed {call}: {cause}"))


def _objective(function: ScoreFunction) -> str:
    return printable(f"the objective{defined_at(function)}")
