"""`export`: the model in a file that other solvers read, with a map back to the agents."""

import json
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from textwrap import wrap
from typing import Literal, get_args

from hdg_exact.backends.cnf import Cnf
from hdg_exact.backends.drat import dimacs
from hdg_exact.encodings import assignment, shapes
from hdg_exact.encodings.catalogue import Encoding, first_that_fits
from hdg_exact.encodings.complete import EXPRESSES, ByShapes
from hdg_exact.encodings.objectives import integer_scale
from hdg_exact.encodings.seating import Encoded
from hdg_exact.errors import InputError, require_known, warn
from hdg_exact.formats.earlier import Avoid, avoiding
from hdg_exact.formats.files import PathLike, file_errors, write_text
from hdg_exact.games.constraints.make_up import Quotas
from hdg_exact.games.constraints.pairs import PairList
from hdg_exact.games.constraints.splitting import seen_shape
from hdg_exact.games.game import Game
from hdg_exact.games.question import DEVIATORS, DIVERSITY, EGALITARIAN, Maximize, Minimize, Question
from hdg_exact.games.rules import Stability, require_expressed
from hdg_exact.games.wording.numerals import in_full

Format = Literal["dimacs", "wcnf", "lp", "mps"]
FORMATS: tuple[Format, ...] = get_args(Format)
MAP_FORMAT = "hdg-map/1"
_WEIGHT_LIMIT = 2**63  # the MaxSAT Evaluation's, on the sum of the soft weights
_COMMENT_MARKS = {"dimacs": "c", "wcnf": "c", "lp": "\\", "mps": "*"}
_SHAPES_NOTE = (
    "The model keeps a stable partition of each welfare, but not every stable partition. A "
    "constraint that you add can therefore make it infeasible, or lower its optimum, although a "
    "stable partition meets it. To add constraints, export with --complete."
)


def export(
    game: Game,
    path: PathLike,
    to: Format,
    stability: Stability = "nash",
    *,
    maximize: Maximize | None = None,
    minimize: Minimize | None = None,
    encoding: Encoding | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    groups: int | None = None,
    apart: PairList | None = None,
    together: PairList | None = None,
    quotas: Quotas | None = None,
    never_alone: Iterable[str] | None = None,
    avoid: Avoid | None = None,
    complete: bool = False,
    legacy: bool = False,
) -> Path:
    """Write the question as a model for another solver, with a map back to the agents.

    The default model keeps a stable partition of each welfare, but not every one. To add
    constraints of your own, pass `complete=True`, or they may rule out too much.

    An objective that had to be rounded gives an `InputWarning`.

    Args:
        game: The game.
        path: The file for the model.
        to: Its format: "dimacs" for SAT, "wcnf" for MaxSAT, "lp" or "mps" for integer programming.
        stability, maximize, minimize, encoding: As in `solve`.
        min_size, max_size, groups, apart, together, quotas, never_alone, avoid: The rules for
            groups, as in `solve`.
        complete: Write the model of `encode`, which has every stable partition, with the agents
            told apart. Only that takes rules other than size limits, swaps and sums of notions.
        legacy: Write the dialects of release 0.1.0: WCNF with a `p wcnf` line and weights of any
            length, or MPS with `OBJSENSE`.

    Returns:
        The path of the map, which is beside the model. `decode` reads a solution through it.

    Raises:
        InputError: The format cannot express the question, or the file cannot be written.
        TooLargeError: The model would pass a limit.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "ab"])
        >>> hdg.export(game, "game.lp", "lp", maximize="welfare").name
        'game.lp.map.json'
    """
    given = min_size, max_size, groups, avoiding(game, apart, avoid), together, quotas, never_alone
    question = Question.of(game, stability, maximize, minimize, *given)
    require_expressed(question.extensions, "an export", EXPRESSES)
    if not complete:
        require_expressed(question.extensions, "an export without --complete")
    require_known("format", FORMATS, to)
    if question.objective == DEVIATORS:
        raise InputError("the fewest deviators are found by a series of models, not by one")
    if to == "dimacs" and question.objective:
        raise InputError('DIMACS has no objective; export to "wcnf", "lp" or "mps"')
    if legacy and to not in ("wcnf", "mps"):
        raise InputError(f'"{to}" has only one dialect; --legacy is for "wcnf" and "mps"')
    encoding, encoded = first_that_fits(encoding, partial(_encode, question, complete))
    # The model's objective is `offset + step ×` the file's, to within `slack`.
    offset, slack = 0, 0
    if to in ("dimacs", "wcnf"):
        cnf = Cnf(encoded.model)
        soft, offset = cnf.soft_clauses()
        unit = 1 if legacy else _weight_unit([weight for _, weight in soft])
        step, slack = -unit, sum(weight % unit for _, weight in soft)
        soft = [(literal, weight // unit) for literal, weight in soft if weight >= unit]
        text = dimacs(cnf.clauses, cnf.top) if to == "dimacs" else _wcnf(cnf, soft, legacy)
        counted_by: Callable[[int], object] = cnf.digits.__getitem__
    else:
        text, step = _program(encoded, to, legacy)
        counted_by = _named
    note = _SHAPES_NOTE if encoding == "shapes" and not complete else None
    comments = wrap(note, 76, break_on_hyphens=False) if note and not legacy else []
    write_text(path, "".join(f"{_COMMENT_MARKS[to]} {line}\n" for line in comments) + text)
    rules = {key: value for key, value in question.rules.keywords().items() if value is not None}
    document = {"format": MAP_FORMAT, "encoding": encoding, **rules}
    if complete:
        document["complete"] = True
    objective = _objective(question, encoded, offset, step, slack)
    head = json.dumps({**document, "objective": objective, "note": note})[:-1]
    places = ",\n".join(f" {json.dumps(place)}" for place in _places(encoded, counted_by))
    map_path = Path(f"{path}.map.json")
    write_text(map_path, f'{head}, "slots": [\n{places}\n]}}\n')
    if objective and (tolerance := Fraction(objective.get("tolerance", 0))):
        gap = f"{Decimal(tolerance.numerator) / tolerance.denominator:.1e}"
        doubt = f"the objective is rounded, so its best solution may miss the optimum by {gap}"
        warn(doubt, about=path)
    return map_path


def note_in(map_path: Path) -> str | None:
    """What the user of an exported model has to know about it."""
    with file_errors("read", map_path):
        note: str | None = json.loads(map_path.read_bytes())["note"]
    return note


def _encode(question: Question, is_complete: bool, encoding: Encoding) -> Encoded:
    question = question.split()
    if encoding == "assignment":
        return assignment.encode(question)
    return ByShapes(question).encoded if is_complete else shapes.encode(question)


def _places(encoded: Encoded, counted_by: Callable[[int], object]) -> Iterable[object]:
    names = encoded.game.names
    for place in encoded.places:
        seats = [
            {"agents": [names[agent] for agent in subtype.members], "variables": counted_by(seat)}
            for subtype, seat in place.seats
        ]
        shape = place.shape and seen_shape(encoded.game, place.shape)
        yield {"shape": shape, "sizes": place.sizes or None, "seats": seats}


def _named(variable: int) -> list[str]:
    return [f"x{variable}"]


def _objective(
    question: Question, encoded: Encoded, offset: int, step: int, slack: int
) -> dict[str, str] | None:
    """How the map turns the file's objective into the question's measure."""
    if question.objective is None:
        return None
    fields = {"name": question.objective.name}
    if question.objective != EGALITARIAN:
        at_0, at_1 = (question.objective.sign * encoded.score(offset + x) for x in (0, step))
        fields |= {"offset": in_full(at_0), "factor": in_full(at_1 - at_0)}
        if tolerance := encoded.score(slack) - encoded.score(0) + _rounding(question, encoded):
            fields["tolerance"] = in_full(tolerance)
    return fields


def _rounding(question: Question, encoded: Encoded) -> Fraction:
    """How far the model's own objective may be from a partition's welfare."""
    denominators = {u.denominator for ladder in encoded.ladders.values() for u in ladder.levels}
    scale = integer_scale(question.game, denominators)
    is_exact = question.objective == DIVERSITY or all(scale % d == 0 for d in denominators)
    return Fraction(0 if is_exact else 1, scale)


def _weight_unit(weights: list[int]) -> int:
    """What to divide the weights by, for their sum to fit."""
    return sum(weights) // (_WEIGHT_LIMIT - 1) + 1


def _wcnf(cnf: Cnf, soft: list[tuple[int, int]], legacy: bool) -> str:
    top = sum(weight for _, weight in soft) + 1
    header = f"p wcnf {cnf.top} {len(cnf.clauses) + len(soft)} {top}\n" if legacy else ""
    hard = _lines(f"{top} " if legacy else "h ", cnf.clauses)
    return header + hard + _lines("", [[weight, literal] for literal, weight in soft])


def _lines(prefix: str, clauses: Iterable[list[int]]) -> str:
    return "".join(f"{prefix}{' '.join(map(str, clause))} 0\n" for clause in clauses)


def _program(encoded: Encoded, to: str, legacy: bool) -> tuple[str, int]:
    """The file's text, with −1 if it minimises the negated objective, and otherwise 1."""
    import pulp

    from hdg_exact.backends.linear_program import Program

    # PuLP prints 12 significant digits.
    if any(
        abs(weight) >= 5 * 10**11 for chain in encoded.model.objective or () for _, weight in chain
    ):
        raise InputError(f'the utilities have too many digits for "{to}"; export to "wcnf"')
    problem = Program(encoded.model).problem
    with file_errors("written", "a temporary file"), TemporaryDirectory() as folder:
        scratch = Path(folder, "model")
        if to == "lp":
            problem.writeLP(str(scratch))
        elif legacy:
            problem.writeMPS(str(scratch), with_objsense=True)
        else:
            # Plain MPS minimises. Readers refuse or ignore the OBJSENSE that would say otherwise.
            problem.sense, problem.objective = pulp.LpMinimize, -problem.objective
            problem.writeMPS(str(scratch))
        return scratch.read_text("ascii"), 1 if problem.sense == pulp.LpMaximize else -1
