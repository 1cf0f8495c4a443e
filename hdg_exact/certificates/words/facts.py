"""What a proof in words may say, and the numbered lines that its last contradiction rests on."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from itertools import count, groupby
from typing import Any

from hdg_exact.certificates.checker import Shape


class Rule(Enum):
    """A *named* coalition is a formed one, and an *other* coalition is a further one."""

    # A case begins, and what follows once it is refuted.
    FORM = auto()  # another coalition has the shape
    SEAT = auto()  # one of the agents is in one of the places
    NOT_FORMED = auto()
    NOT_SEATED = auto()
    # The agents would leave for the host,
    LEAVES = auto()  # if they were in one of the places
    FLOOR = auto()  # if they had less in another coalition
    # No other coalition has one of the shapes:
    FEW_LEFT = auto()  # the named ones leave too few of the class
    FEW_WILLING = auto()  # only the agents could be in it or in the places, and they are too few
    LURES = auto()  # the agents would leave the place for it, and cannot all be spared
    OUTSIDER = auto()  # the agent cannot be in it, and would join it
    OVERFLOW = auto()  # the agents do not all fit in it, and would join it
    # Contradictions.
    NO_SEAT = auto()  # the agents can only be in the places, which have too few seats
    UNFILLED = auto()  # only the agents can be in the places, which have more seats


CASES = (Rule.FORM, Rule.SEAT)
REFUTATIONS = (Rule.NOT_FORMED, Rule.NOT_SEATED)
DROPS = (Rule.FEW_LEFT, Rule.FEW_WILLING, Rule.LURES, Rule.OUTSIDER, Rule.OVERFLOW)
CONTRADICTIONS = (Rule.NO_SEAT, Rule.UNFILLED)
# Statements that differ only in this field are said as one.
_MERGES = (
    ("agents", (Rule.LEAVES, Rule.FLOOR)),
    ("places", (Rule.LEAVES,)),
    ("shapes", DROPS),
)


@dataclass(frozen=True)
class Statement:
    """`places` and `host` count the named coalitions from 0. `joined` is the host with a newcomer
    of class `cls`. `objectors` would turn her away, but are known not to be there. `number` counts
    agents or seats."""

    rule: Rule
    agents: tuple[int, ...] = ()
    shapes: tuple[Shape, ...] = ()
    places: tuple[int, ...] = ()
    cls: int = 0
    host: int = 0
    joined: Shape = ()
    objectors: tuple[int, ...] = ()
    number: int = 0


Reasoning = tuple[Statement, Sequence["Fact"]]


class Fact:
    """A statement and its premises. Few facts are ever used, so both are worked out on demand."""

    _clock = count()

    def __init__(self, reason: Callable[[], Reasoning]) -> None:
        self._reason = reason
        self.time = next(self._clock)

    @cached_property
    def _reasoning(self) -> Reasoning:
        return self._reason()

    @property
    def statement(self) -> Statement:
        return self._reasoning[0]

    @property
    def premises(self) -> Sequence["Fact"]:
        return self._reasoning[1]

    def support(self, *, enters_cases: bool) -> set["Fact"]:
        """This fact and all that it rests on."""
        found, waiting = {self}, [self]
        while waiting:
            fact = waiting.pop()
            if enters_cases or fact.statement.rule not in REFUTATIONS:
                new = set(fact.premises) - found
                found |= new
                waiting += new
        return found


def stated(statement: Statement, premises: Sequence[Fact] = ()) -> Fact:
    return Fact(lambda: (statement, premises))


@dataclass(frozen=True)
class Line:
    """`label` numbers a case, as "2.1", or a step, as "7"; a contradiction has none. `depth` counts
    the cases around it, and `named` the coalitions that they name. `in_turn` says that each of its
    shapes may rest on those before."""

    statement: Statement
    label: str
    depth: int
    named: int
    steps_used: tuple[int, ...]
    cases_used: tuple[str, ...]
    in_turn: bool


@dataclass
class _Step:
    statement: Statement
    facts: set[Fact]
    premises: set[Fact] = field(default_factory=set)


def lines_of(contradiction: Fact) -> Iterator[Line]:
    """Only what the contradiction needs, in the order in which it was found."""
    labels: dict[Fact, str] = {}
    numbers, path = count(1), [0]
    around: list[Rule] = []
    for step in _steps(sorted(contradiction.support(enters_cases=True), key=_time)):
        rule, used = step.statement.rule, sorted(step.premises - step.facts, key=_time)
        if rule in REFUTATIONS:
            path.pop()
            around.pop()
            used = []
        depth, named = len(around), around.count(Rule.FORM)
        if rule in CASES:
            path[-1] += 1
            label = ".".join(map(str, path))
            path.append(0)
            around.append(rule)
        else:
            label = "" if rule in CONTRADICTIONS else str(next(numbers))
        labels |= dict.fromkeys(step.facts, label)
        cases = [labels[fact] for fact in used if fact.statement.rule in CASES]
        steps = sorted({int(labels[fact]) for fact in used if fact.statement.rule not in CASES})
        in_turn = bool(step.premises & step.facts)
        yield Line(step.statement, label, depth, named, tuple(steps), tuple(cases), in_turn)


def _time(fact: Fact) -> int:
    return fact.time


def _steps(facts: Iterable[Fact]) -> Iterator[_Step]:
    """Nothing is merged across the start or the end of a case."""
    borders = (*CASES, *REFUTATIONS)
    for _, run in groupby(facts, lambda fact: fact.statement.rule in borders):
        steps = [_Step(fact.statement, {fact}, set(fact.premises)) for fact in run]
        for name, rules in _MERGES:
            steps = _merged(steps, name, rules)
        yield from steps


def _merged(steps: list[_Step], name: str, rules: Sequence[Rule]) -> list[_Step]:
    """A step joins an earlier one like it, unless it rests on something in between."""
    kept: list[_Step] = []
    position: dict[Fact, int] = {}
    latest: dict[Statement, int] = {}
    blank: dict[str, Any] = {name: ()}
    for step in steps:
        key = replace(step.statement, **blank)
        at = latest.get(key, -1) if key.rule in rules else -1
        needs = max((position.get(fact, -1) for fact in step.premises), default=-1)
        if at > needs or (at == needs >= 0 and name == "shapes"):
            both = getattr(kept[at].statement, name) + getattr(step.statement, name)
            kept[at].statement = replace(key, **{name: both})
            kept[at].facts |= step.facts
            kept[at].premises |= step.premises
        else:
            at = latest[key] = len(kept)
            kept.append(step)
        position |= dict.fromkeys(step.facts, at)
    return kept
