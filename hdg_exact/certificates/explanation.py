"""`explain`: why no stable partition exists, in words."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby

from hdg_exact.certificates.conflict import Conflict, conflicts
from hdg_exact.certificates.follow_up import follow_up, question_of
from hdg_exact.clock import OutOfTime, deadline_after
from hdg_exact.errors import InputError, TooLargeError, printable
from hdg_exact.games.question import Question
from hdg_exact.games.result import Result
from hdg_exact.games.wording.reprs import short_repr
from hdg_exact.limits import EXTRA_SECONDS
from hdg_exact.reports.preference_text import wanted
from hdg_exact.reports.text import in_groups, listing


@dataclass(frozen=True)
class Explanation:
    """Why there is no stable partition. `print` it for the reasons in words.

    Attributes:
        agents: In every partition, one of these would deviate.
        irreducible: Whether that is no longer so if any one of them is left out.
        text: The reasons.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("ann", "red", peak="1/2"), hdg.Agent("bo", "blue", peak=0)]
        >>> game = hdg.Game("hdg", ["red", "blue"], agents)
        >>> hdg.explain(hdg.solve(game)).irreducible
        True
    """

    agents: tuple[str, ...]
    irreducible: bool
    text: str

    __repr__ = short_repr

    def __str__(self) -> str:
        return self.text


def explain(result: Result, *, time_limit: float | None = None) -> Explanation:
    """Name a few agents whose wishes already rule out every stable partition.

    Args:
        result: A result with the status "none".
        time_limit: Seconds, after which the smallest set so far is returned; by default a minute.

    Returns:
        An `Explanation`.

    Raises:
        InputError: The status is another one, or the question has a rule that cannot be explained.
        TooLargeError: Time ran out before any set was found.
        WrongAnswerError: A stable partition was found after all.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("ann", "red", peak="1/2"), hdg.Agent("bo", "blue", peak=0)]
        >>> game = hdg.Game("hdg", ["red", "blue"], agents)
        >>> hdg.explain(hdg.solve(game)).agents
        ('ann', 'bo')
    """
    question = question_of(result)
    if result.status != "none":
        raise InputError(f'only "none" has an explanation, and this result is "{result.status}"')
    deadline = deadline_after(EXTRA_SECONDS if time_limit is None else time_limit)
    found: list[Conflict] = []
    with suppress(OutOfTime):
        follow_up(conflicts, question, deadline, found.append)
    if not found:
        raise TooLargeError("time ran out before a conflict was found; give a longer time limit")
    agents, irreducible = found[-1]
    names = tuple(result.game.names[agent] for agent in agents)
    return Explanation(names, irreducible, "\n".join(_words(question, agents, irreducible)))


def _words(question: Question, agents: tuple[int, ...], irreducible: bool) -> Iterator[str]:
    game, rules = question.game, question.rules
    these = "this agent" if len(agents) == 1 else f"one of these {len(agents)} agents"
    if rules.notion.blocking:
        claim = "some of the following would leave to form a group of their own"
    elif rules.notion.needs_welcome:
        claim = f"{these} has a move that nobody may block"
    else:
        claim = f"{these} would move"
    yield f"In every partition{in_groups(rules)}, {claim}:"
    for _, run in groupby(agents, game.type_of.__getitem__):
        alike = list(run)
        cls = f" ({printable(game.classes[game.class_of[alike[0]]])})" if game.classes else ""
        yield f"  {listing((game.names[a] for a in alike), 12)}{cls}: {wanted(game, alike[0])}"
    if not irreducible:
        yield "Time ran out; fewer of them may be enough."
    elif len(agents) > 1:
        yield "Ignore the wishes of any one of them, and the others can all be kept in place."
