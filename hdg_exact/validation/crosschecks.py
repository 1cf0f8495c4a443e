"""Comparing every method that applies to a game."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hdg_exact.clock import deadline_after, require_time_limit
from hdg_exact.errors import InputError, require_known, unknown
from hdg_exact.formats.files import PathLike
from hdg_exact.formats.game_json import format_game
from hdg_exact.formats.result_json import to_reply
from hdg_exact.games.game import Game
from hdg_exact.games.question import Maximize, Minimize, Question
from hdg_exact.games.rules import Notion, Rules, Stability
from hdg_exact.games.shrinking import descend
from hdg_exact.games.values import plain
from hdg_exact.games.wording.reprs import short_repr
from hdg_exact.validation.compared_methods import INDEPENDENT, METHODS, Method
from hdg_exact.validation.comparison import Comparison, compare
from hdg_exact.validation.evidence import save_files
from hdg_exact.validation.shrinking import smaller_games

Methods = Mapping[str, Method] | Iterable[str] | None


@dataclass(frozen=True)
class Crosscheck:
    """What `crosscheck` returns. In an `if`, it is true only if the methods agree.

    Attributes:
        game: The game.
        comparisons: One `Comparison` for each question.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("ann", "red", peak="1/2"), hdg.Agent("bo", "blue", peak=0)]
        >>> game = hdg.Game("hdg", ["red", "blue"], agents)
        >>> from hdg_exact.validation import crosscheck
        >>> found = crosscheck(game, "nash", maximize=None, methods=["brute", "xp"])
        >>> found.agree, len(found.comparisons)
        (True, 1)
    """

    game: Game
    comparisons: tuple[Comparison, ...]

    __repr__ = short_repr

    def __bool__(self) -> bool:
        return self.agree is True

    @property
    def agree(self) -> bool | None:
        """True if the methods agree on every question, False on any conflict, else None."""
        verdicts = {comparison.agree for comparison in self.comparisons}
        return False if False in verdicts else None if None in verdicts else True


@dataclass(frozen=True)
class Disagreement:
    """What `shrink_disagreement` returns.

    Attributes:
        comparison: The conflict, on the smallest game found.
        is_minimal: Whether it goes when any one agent or listed value is removed.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent("a", peak=2, count=4)])
        >>> from hdg_exact.validation import crosscheck, shrink_disagreement
        >>> def never(game, stability, **_):
        ...     return hdg.Result(
        ...         status="none", method="never", seconds=0, stability=stability, game=game
        ...     )
        >>> methods = {"solve": hdg.solve, "never": never}
        >>> conflict = crosscheck(game, "individual", maximize=None, methods=methods).comparisons[0]
        >>> found = shrink_disagreement(conflict, methods=methods)
        >>> found.is_minimal, (found.save("faults") / "game.json").exists()
        (True, True)
    """

    comparison: Comparison
    is_minimal: bool

    __repr__ = short_repr

    def save(self, parent: PathLike) -> Path:
        """Write the game and the answers into a new folder, which is returned."""
        comparison = self.comparison
        lines = [question_as_options(comparison.question)]
        lines += [conflict.message for conflict in comparison.conflicts]
        files = {"game.json": format_game(comparison.game), "fault.txt": "\n".join(lines) + "\n"}
        for number, answer in enumerate(comparison.answers, start=1):
            if answer.result is not None:
                reply = {**to_reply(answer.result), "method": answer.method, "seconds": None}
                files[f"answer-{number}.json"] = json.dumps(reply, default=str) + "\n"
        return save_files(parent, "disagreement", files)


def crosscheck(
    game: Game,
    stability: Stability | Iterable[str] = ("nash", "individual"),
    *,
    maximize: Maximize | None = "welfare",
    minimize: Minimize | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    methods: Methods = None,
    time_limit: float | None = 30,
) -> Crosscheck:
    """Ask each method whether a stable partition exists, and for the best, under each notion.

    Args:
        game: The game.
        stability: One notion or several.
        maximize, minimize: The objective, as in `solve`. With neither, only existence is asked.
        min_size, max_size: The size limits, as in `solve`.
        methods: Names in `METHODS`, where "sat" stands for both of its encodings, or a mapping
            from names to functions like `solve`. By default all.
        time_limit: Seconds for each method and question.

    Returns:
        A `Crosscheck`, with every answer and every conflict between them.

    Raises:
        InputError: A method is unknown, or an option does not suit the game.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("ann", "red", peak="1/2"), hdg.Agent("bo", "blue", peak=0)]
        >>> game = hdg.Game("hdg", ["red", "blue"], agents)
        >>> from hdg_exact.validation import crosscheck
        >>> crosscheck(game, methods=["brute", "sat"]).agree
        True
    """
    require_time_limit(time_limit)
    asked = questions(stability, maximize, minimize, min_size, max_size)
    chosen = chosen_methods(methods)
    for question in asked:
        Question.of(game, **question)
    return Crosscheck(game, tuple(compare(game, q, chosen, time_limit) for q in asked))


def shrink_disagreement(
    comparison: Comparison,
    *,
    methods: Methods = None,
    time_limit: float | None = 30,
    seconds: float | None = 60,
) -> Disagreement:
    """Find a smaller game on which a comparison's first conflict remains.

    Args:
        comparison: One with a conflict, from `crosscheck`.
        methods: They must include those that the comparison was made with.
        time_limit: Seconds for each method on each game.
        seconds: For the whole search.

    Returns:
        A `Disagreement` on the smallest game found.

    Raises:
        InputError: There is no conflict, or one of its methods is missing.

    Examples:
        A method that always says "none" is already wrong for one agent.

        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent("a", peak=2, count=4)])
        >>> from hdg_exact.validation import crosscheck, shrink_disagreement
        >>> def never(game, stability, **_):
        ...     return hdg.Result(
        ...         status="none", method="never", seconds=0, stability=stability, game=game
        ...     )
        >>> methods = {"solve": hdg.solve, "never": never}
        >>> conflict = crosscheck(game, "individual", maximize=None, methods=methods).comparisons[0]
        >>> shrink_disagreement(conflict, methods=methods).comparison.game.n
        1
    """
    if not comparison.conflicts:
        raise InputError("only a comparison with a conflict can be shrunk")
    names = comparison.conflicts[0].methods
    known = {INDEPENDENT: METHODS[INDEPENDENT], **chosen_methods(methods)}
    require_known("method", known, *names)
    involved = {name: known[name] for name in names}
    failed = {comparison.game: comparison}

    def fails(game: Game) -> bool | None:
        try:
            new = compare(game, comparison.question, involved, time_limit)
        except InputError:  # the question makes no sense for this game
            return False
        if any(conflict.methods == names for conflict in new.conflicts):
            failed[game] = new
            return True
        return None if any(answer.is_undecided for answer in new.answers) else False

    smallest, is_minimal = descend(comparison.game, smaller_games, fails, deadline_after(seconds))
    return Disagreement(failed[smallest], is_minimal)


def questions(
    stability: str | Iterable[str],
    maximize: Maximize | str | None,
    minimize: str | None,
    min_size: int | None,
    max_size: int | None,
) -> list[dict[str, Any]]:
    for goal in (maximize, minimize):
        if not isinstance(goal, str | None):  # a disagreement is saved as a command line
            raise InputError(
                f"a crosscheck takes one objective, by its name, not a {type(goal).__name__}"
            )
    written = [stability] if isinstance(stability, str) else stability
    notions = dict.fromkeys(Rules.of(name, min_size, max_size).notion.name for name in written)
    for notion in notions:
        Notion.of(notion).require_no_search("a crosscheck")
    if not notions:
        raise InputError("give at least one notion of stability")
    goals = dict.fromkeys([(None, None), (maximize, None), (None, minimize)])
    sizes = {"min_size": plain(min_size), "max_size": plain(max_size)}
    return [
        {"stability": notion, "maximize": most, "minimize": least, **sizes}
        for notion in notions
        for most, least in goals
    ]


def question_as_options(question: Mapping[str, Any]) -> str:
    """The options that put the question to `hdg-exact solve`."""
    return " ".join(f"--{key.replace('_', '-')} {v}" for key, v in question.items() if v)


def chosen_methods(methods: Methods) -> Mapping[str, Method]:
    if methods is None or isinstance(methods, Mapping):
        return METHODS if methods is None else methods
    chosen = {}
    for word in [methods] if isinstance(methods, str) else methods:
        named = {name: m for name, m in METHODS.items() if word in (name, *name.split("/"))}
        if not named:
            raise unknown("method", word, METHODS)
        chosen.update(named)
    return chosen
