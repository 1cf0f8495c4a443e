"""How far each case has come, and its file, format hdg-search/1."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hdg_exact.errors import InputError, SolverError, place, quoted
from hdg_exact.formats.exact_json import parse_json, require_format
from hdg_exact.formats.files import PathLike, read_text, write_text
from hdg_exact.formats.locks import locked
from hdg_exact.games.deviations.stability import fits
from hdg_exact.search.attempt import Cube, Refinement
from hdg_exact.search.case import Case, Profile
from hdg_exact.search.patterns import has_patterns, pattern_of

FORMAT = "hdg-search/1"


@dataclass
class State:
    """The parts of a case that are `open` and `proven`; together they make up the case.

    `level` counts how often the open parts ran out of time. `closed` says that the proven parts
    were shown to cover the case.
    """

    open: list[Cube] = field(default_factory=lambda: [()])
    proven: list[Cube] = field(default_factory=list)
    refinements: dict[Refinement, None] = field(default_factory=dict)
    profile: Profile | None = None
    closed: bool = False
    level: int = 0
    refined: int = 0
    proof_steps: int = 0
    milliseconds: int = 0
    checkers: list[str] = field(default_factory=list)


class Checkpoint:
    """The states of one question's cases. It serves any sizes, so a search can be extended."""

    def __init__(self, path: PathLike | None, question: dict[str, str]) -> None:
        self._path, self._question = path, question
        self._written: dict[str, Any] = {}
        if path is not None and Path(path).exists():
            with place(path):
                self._written = self._cases(parse_json(read_text(path)))
        self._write()  # a path that cannot be written must fail before the work, not after it

    def state(self, case: Case) -> State:
        if case.label not in self._written:
            return State()
        with place(self._path), place(f"case {case.label}"), _expecting_sound_data():
            return _state(case, self._written[case.label])

    def save(self, case: Case, state: State) -> None:
        self._written[case.label] = vars(state) | {"refinements": list(state.refinements)}
        self._write()

    def _write(self) -> None:
        if self._path is not None:
            document = {"format": FORMAT, **self._question, "cases": self._written}
            write_text(self._path, json.dumps(document, separators=(",", ":")) + "\n")

    def _cases(self, document: Any) -> dict[str, Any]:
        if not isinstance(document, dict):
            raise InputError("this is not the checkpoint of a search")
        require_format(document, "hdg-search", 1)
        for key, asked in self._question.items():
            if document.get(key) != asked:
                raise InputError(
                    f'it belongs to a search with "{key}" {quoted(document.get(key))}, '
                    f"not {quoted(asked)}; give this search a file of its own"
                )
        with _expecting_sound_data():
            _require(isinstance(document["cases"], dict))
            return dict(document["cases"])


@contextmanager
def opened(path: PathLike | None, question: dict[str, str]) -> Iterator[Checkpoint]:
    """The checkpoint, for this search alone: each write would drop what another had saved."""
    refusal = "another search is using this checkpoint; wait for it, or give this one its own file"
    with nullcontext() if path is None else locked(path, refusal):
        yield Checkpoint(path, question)


@contextmanager
def _expecting_sound_data() -> Iterator[None]:
    try:
        yield
    except (KeyError, IndexError, TypeError, ValueError, SolverError):
        raise InputError("the checkpoint is damaged; delete it to start again") from None


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError


def _state(case: Case, written: Any) -> State:
    _require(set(written) == set(vars(State())))
    state = State(**written)
    state.open = [_cube(case, cube) for cube in state.open]
    state.proven = [_cube(case, cube) for cube in state.proven]
    state.refinements = dict.fromkeys(_refinement(case, *one) for one in state.refinements)
    state.profile = None if state.profile is None else _profile(case, state.profile)
    counts = (state.level, state.refined, state.proof_steps, state.milliseconds)
    _require(all(_is_below(count, 2**63) for count in counts) and type(state.closed) is bool)
    _require(isinstance(state.checkers, list) and all(type(c) is str for c in state.checkers))
    _require(bool(state.open or state.proven) and not (state.closed and state.open))
    return state


def _is_below(number: object, limit: int) -> bool:
    return type(number) is int and 0 <= number < limit


def _cube(case: Case, written: Any) -> Cube:
    for (agent, v, w), holds in written:
        _require(_is_below(agent, case.n) and type(holds) is bool)
        _require(all(_is_below(x, len(case.values[case.class_of[agent]])) for x in (v, w)))
    return tuple(((agent, v, w), holds) for (agent, v, w), holds in written)


def _profile(case: Case, written: Any) -> Profile:
    profile = tuple(map(tuple, written))
    for levels, cls in zip(profile, case.class_of, strict=True):
        _require(len(levels) == len(case.values[cls]))
        _require(all(_is_below(level, len(levels) + 1) for level in levels))
        _require(case.allows(cls, levels))
    _require(all(profile[agent] == profile[run[0]] for run in case.runs for agent in run))
    return profile


def _refinement(case: Case, groups: Any, profile: Any) -> Refinement:
    """Clauses are made again from these, so no stored refinement can rule out a true example."""
    groups = tuple(map(tuple, groups))
    seated = sorted(agent for group in groups for agent in group)
    _require(all(groups) and seated == list(range(case.n)) and set(map(type, seated)) == {int})
    _require(fits(groups, case.rules) and not case.cycle_from)
    if profile is not None:
        _require(has_patterns(case.notion))
        profile = _profile(case, profile)
        pattern_of(case, profile, groups)
    return Refinement(groups, profile)
