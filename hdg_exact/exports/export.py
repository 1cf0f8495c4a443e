"""`export`: the model in a file that other solvers read, with a map back to the agents."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path

from hdg_exact.backends.cnf import Cnf
from hdg_exact.backends.drat import dimacs
from hdg_exact.encodings import assignment, shapes
from hdg_exact.encodings.catalogue import require_encoding
from hdg_exact.encodings.seating import Encoded
from hdg_exact.errors import InputError, TooLargeError, unknown
from hdg_exact.formats.files import PathLike, replacing, write_text
from hdg_exact.games.game import Game
from hdg_exact.games.question import DEVIATORS, EGALITARIAN, Question

FORMATS = ("dimacs", "wcnf", "lp", "mps")
MAP_FORMAT = "hdg-map/1"


def export(
    game: Game,
    path: PathLike,
    to: str,
    stability: str = "nash",
    *,
    maximize: str | None = None,
    minimize: str | None = None,
    encoding: str | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
) -> Path:
    """Write the model, and return the path of the map that is written beside it."""
    question = Question.of(game, stability, maximize, minimize, min_size, max_size)
    if to not in FORMATS:
        raise unknown("format", to, FORMATS)
    if question.objective == DEVIATORS:
        raise InputError("the fewest deviators are found by a series of models, not by one")
    if to == "dimacs" and question.objective:
        raise InputError('DIMACS has no objective; export to "wcnf", "lp" or "mps"')
    encoding, encoded = _encode(question, encoding)
    if to in ("dimacs", "wcnf"):
        cnf = Cnf(encoded.model)
        write_text(path, dimacs(cnf.clauses, cnf.top) if to == "dimacs" else _wcnf(cnf))
        counted_by: Callable[[int], object] = cnf.digits.__getitem__
        offset, sign = cnf.soft_clauses()[1], -1
    else:
        _write_program(encoded, path, to)
        counted_by, offset, sign = (lambda variable: [f"x{variable}"]), 0, 1
    document = {"format": MAP_FORMAT, "encoding": encoding, "stability": question.rules.notion.name}
    objective: dict[str, object] | None = None
    if question.objective:
        objective = {"name": question.objective.name}
        if question.objective != EGALITARIAN:
            at_0, at_1 = (question.objective.sign * encoded.score(offset + x) for x in (0, sign))
            objective |= {"offset": str(at_0), "factor": str(at_1 - at_0)}
    head = json.dumps({**document, "objective": objective})[:-1]
    places = ",\n".join(f" {json.dumps(place)}" for place in _places(encoded, counted_by))
    map_path = Path(f"{path}.map.json")
    write_text(map_path, f'{head}, "slots": [\n{places}\n]}}\n')
    return map_path


def _encode(question: Question, encoding: str | None) -> tuple[str, Encoded]:
    require_encoding(encoding)
    if encoding != "assignment":
        try:
            return "shapes", shapes.encode(question)
        except TooLargeError:
            if encoding:
                raise
    return "assignment", assignment.encode(question)


def _places(encoded: Encoded, counted_by: Callable[[int], object]) -> Iterable[object]:
    names = encoded.game.names
    for place in encoded.places:
        seats = [
            {"agents": [names[agent] for agent in subtype.members], "variables": counted_by(seat)}
            for subtype, seat in place.seats
        ]
        yield {"shape": place.shape, "sizes": place.sizes or None, "seats": seats}


def _wcnf(cnf: Cnf) -> str:
    soft = cnf.soft_clauses()[0]
    hard = sum(weight for _, weight in soft) + 1
    header = f"p wcnf {cnf.top} {len(cnf.clauses) + len(soft)} {hard}\n"
    return header + _lines(f"{hard} ", cnf.clauses) + _lines("", [[w, x] for x, w in soft])


def _lines(prefix: str, clauses: Iterable[list[int]]) -> str:
    return "".join(f"{prefix}{' '.join(map(str, clause))} 0\n" for clause in clauses)


def _write_program(encoded: Encoded, path: PathLike, to: str) -> None:
    from hdg_exact.backends.linear_program import Program

    # PuLP prints 12 significant digits.
    if any(
        abs(weight) >= 5 * 10**11 for chain in encoded.model.objective or () for _, weight in chain
    ):
        raise InputError(f'the utilities have too many digits for "{to}"; export to "wcnf"')
    problem = Program(encoded.model).problem
    with replacing(path) as scratch:
        if to == "lp":
            problem.writeLP(str(scratch))
        else:
            problem.writeMPS(str(scratch), with_objsense=True)
