"""Questions put to the stand-alone checker, which sees only the game file and the claim."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from itertools import compress

from hdg_exact.certificates import checker
from hdg_exact.errors import InputError, TooLargeError, quoted
from hdg_exact.formats.game_json import to_document
from hdg_exact.games.question import Question
from hdg_exact.games.rules import Rules


def has_tree(question: Question) -> bool:
    """Whether a tree can speak of the question's answers."""
    return question.rules.notion.name in checker.NOTIONS and not question.tolerated


def require_tree(rules: Rules, counts_deviators: bool) -> None:
    if counts_deviators or rules.notion.name not in checker.NOTIONS:
        what = (
            "the fewest deviators" if counts_deviators else f"{quoted(rules.notion.name)} stability"
        )
        raise InputError(f"a tree cannot express {what}; ask for a DRAT proof")


def claim_of(question: Question, above: Fraction | None) -> checker.Claim:
    """The claim that the question has no answer, or none that scores `above` this."""
    objective = question.objective
    claim = {
        "stability": question.rules.notion.name,
        "min_size": question.rules.min_size,
        "max_size": question.rules.max_size,
        "objective": objective and objective.name,
        "bound": objective.sign * above if objective and above is not None else None,
    }
    return checker.Claim(checker.Game(to_document(question.game)), claim)


def agents_in(table: checker.Table, who: int) -> list[int]:
    """The members of one of the checker's sets."""
    return list(compress(range(table.game.n), table.flags(who)))


@contextmanager
def within_limits() -> Iterator[None]:
    """The checker has only built-in errors for a game that is beyond it."""
    try:
        yield
    except OverflowError as error:
        raise TooLargeError(f"{error} for a tree") from None
