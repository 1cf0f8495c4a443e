"""`decode`: from another solver's solution, through the exported map, to a checked partition."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from hdg_exact.clock import now
from hdg_exact.encodings.seating import coalitions
from hdg_exact.errors import InputError, SolverError, place, quoted, require_known
from hdg_exact.exports import solutions
from hdg_exact.exports.solutions import Values
from hdg_exact.formats.exact_json import parse_json, require_format
from hdg_exact.formats.files import PathLike, read_text
from hdg_exact.formats.saved_question import SavedQuestion
from hdg_exact.games.game import Game
from hdg_exact.games.objectives.measures import mean_utility
from hdg_exact.games.partitions import Partition, is_partition, named
from hdg_exact.games.question import MAXIMIZE, MINIMIZE, OBJECTIVES, Question, as_game
from hdg_exact.games.result import Result
from hdg_exact.games.values import Shape

Solution = PathLike | Mapping[str, float] | Iterable[int]

_METHOD = "another solver, then the exact check"
_NOT_A_MAP = "this is not a map as export writes it, in FILE.map.json"
_WHICH_MODEL = "is this its solution of this model, and is the game read as it was exported?"
_NO_SOLUTION = (
    "the solver says that there is no solution, which cannot be checked here; "
    "solve --certificate gives a proof"
)
_NONE_AMONG_THOSE_KEPT = (
    f"{_NO_SOLUTION}. If you added constraints, export with --complete, since this "
    "model leaves out some stable partitions"
)


@dataclass(frozen=True)
class _Slot:
    """Each seat has identical agents, and the variables that count how many of them sit here."""

    seats: list[tuple[tuple[int, ...], list[int | str]]]
    shape: Shape
    sizes: tuple[int, ...]


def decode(game: Game, map_path: PathLike, solution: Solution) -> Result:
    """Turn another solver's solution of an exported model into a checked partition.

    The check shows that the partition is stable. The solver's word that it is the best, or that
    there is none, cannot be checked here, so the status is never "optimal" or "none".

    Args:
        game: The game that was exported.
        map_path: The map that `export` wrote beside the model.
        solution: A file with the solver's output. Or a SAT solver's literals, such as `[1, -2]`,
            or an integer program's values by name, such as `{"x1": 1.0}`.

    Returns:
        A result that is "found", or "unknown" if the solver says that there is no solution.

    Raises:
        InputError: A file cannot be read, holds no solution, or is for another game.
        SolverError: The solution is not a stable partition.

    Examples:
        >>> import hdg_exact as hdg
        >>> from pysat.formula import CNF
        >>> from pysat.solvers import Glucose4
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "ab"])
        >>> map_path = hdg.export(game, "game.cnf", "dimacs")
        >>> with Glucose4(bootstrap_with=CNF("game.cnf")) as solver:
        ...     solver.solve(), hdg.decode(game, map_path, solver.get_model()).partition
        (True, (('a', 'b'),))
    """
    start, game = now(), as_game(game)
    with place(map_path):
        document: Any = parse_json(read_text(map_path))
        question, slots = _read_map(game, document)
    variables = [x for slot in slots for _, counting in slot.seats for x in counting]
    is_file = isinstance(solution, str | os.PathLike)
    with place(solution if is_file else "solution"):
        values, says_none = _read_solution(solution, any(isinstance(x, str) for x in variables))
        if not says_none and values.keys().isdisjoint(variables):
            raise InputError(
                "it gives no value to any variable of the map; expected the solver's solution of "
                "this model, with the variables' names or numbers as exported, not its log"
            )
    objective = question.objective
    unchecked = f"whether it has the {objective.phrase} is not checked" if objective else None
    try:
        with blamed_on_solution(_WHICH_MODEL):
            return checked(question, _partition(question, slots, values), start, unchecked)
    except SolverError:
        if not says_none:  # some solvers print values all the same
            raise
    has_all = document.get("complete") or document.get("encoding") == "assignment"
    return undecided(question, _NO_SOLUTION if has_all else _NONE_AMONG_THOSE_KEPT, start)


def undecided(question: Question, message: str | None, start: float) -> Result:
    return Result(
        status="unknown",
        exact=False,
        method=_METHOD,
        seconds=now() - start,
        objective=question.objective.name if question.objective else None,
        message=message,
        game=question.game,
        **question.rules.keywords(),
    )


def checked(question: Question, partition: Partition, start: float, message: str | None) -> Result:
    """Another solver's partition as a result, if it passes the exact check."""
    game, objective = question.game, question.objective
    if not is_partition(game, partition):
        raise SolverError(f"the solver seated {sum(map(len, partition)):,} of {game.n:,} agents")
    if not question.is_answered_by(partition):
        raise SolverError("the solver's partition fails the exact check")
    return replace(
        undecided(question, message, start),
        status="found",
        exact=objective is None,
        partition=named(game, partition),
        welfare=mean_utility(game, partition),
        value=objective.measure(game, partition) if objective else None,
    )


@contextmanager
def blamed_on_solution(hint: str) -> Iterator[None]:
    """A solution that is rejected is more often the wrong one than a solver's fault."""
    try:
        yield
    except SolverError as error:
        raise SolverError(f"{error}; {hint}") from None


def question_in(map_path: PathLike) -> SavedQuestion:
    """What the model was exported for. Its rules may name columns of a roster."""
    with place(map_path):
        return _saved_question(parse_json(read_text(map_path)))


def _saved_question(document: Any) -> SavedQuestion:
    if not isinstance(document, dict) or "slots" not in document:
        raise InputError(_NOT_A_MAP)
    require_format(document, "hdg-map", 1)
    try:
        name = document["objective"] and document["objective"]["name"]
    except (KeyError, TypeError):
        raise InputError(_NOT_A_MAP) from None
    return SavedQuestion.from_fields({**document, "objective": name})


def _read_map(game: Game, document: Any) -> tuple[Question, list[_Slot]]:
    saved = _saved_question(document)
    try:
        slots = [_read_slot(game, slot) for slot in document["slots"]]
    except (KeyError, TypeError):
        raise InputError(_NOT_A_MAP) from None
    goal: dict[str, Any] = {
        key: word
        for key, known in (("maximize", MAXIMIZE), ("minimize", MINIMIZE))
        for word, objective in known.items()
        if objective == OBJECTIVES.get(saved.objective or "")
    }
    return Question.of(game, **saved.rules, **goal), slots


def _read_slot(game: Game, slot: Any) -> _Slot:
    shape, sizes, seats = tuple(slot["shape"] or ()), tuple(slot["sizes"] or ()), []
    for seat in slot["seats"]:
        with place("the map is for another game"):
            require_known("agent", game.index, *seat["agents"])
        seats.append((tuple(map(game.index.__getitem__, seat["agents"])), list(seat["variables"])))
    kinds = {type(x) for _, variables in seats for x in variables}
    are_counts = all(type(count) is int and count >= 0 for count in shape + sizes)
    if not are_counts or (shape and not any(shape)) or 0 in sizes or kinds - {int, str}:
        raise InputError(_NOT_A_MAP)
    return _Slot(seats, shape, sizes)


def _read_solution(solution: Any, is_program: bool) -> tuple[Values, bool]:
    """The values, and whether the solver says that there are none."""
    if isinstance(solution, str | os.PathLike):
        text = read_text(solution, "latin-1")
        read = solutions.program_values if is_program else solutions.formula_values
        return read(text), solutions.says_none(text)
    try:
        if isinstance(solution, Mapping):
            return {name: float(value or 0) for name, value in solution.items()}, False
        return {abs(int(literal)): float(literal > 0) for literal in solution}, False
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"expected a file, literals or values, not {quoted(solution)}") from None


def _partition(question: Question, slots: list[_Slot], values: Values) -> list[list[int]]:
    groups = []
    waiting = {agents: list(agents) for slot in slots for agents, _ in slot.seats}
    for slot in slots:
        members = []
        for agents, variables in slot.seats:
            count = sum(values.get(x, 0) for x in variables)
            if not -0.5 < count < len(waiting[agents]) + 0.5:
                raise SolverError("the solver seated an agent twice")
            members += [waiting[agents].pop(0) for _ in range(round(count))]
        groups += coalitions(question, members, slot.shape, slot.sizes)
    return groups
