"""A class of games as a user states it, and the cases that it falls into."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import islice
from math import prod

from hdg_exact.algorithms.convergence import Start
from hdg_exact.algorithms.states import States
from hdg_exact.errors import InputError, TooLargeError, quoted, require_known
from hdg_exact.games.rules import Rules
from hdg_exact.games.values import MODELS, ModelName, Shape, plain
from hdg_exact.search.case import DOMAINS, Case, DomainName, domain_for

MAX_SEARCH_TYPES = 20  # without a bound on the types, each agent counts as one
MAX_SEARCH_AGENTS = 40
MAX_TEMPLATE_AGENTS = 200
MAX_SEARCH_CASES = 20_000  # of one number of agents
MAX_CYCLE_PARTITIONS = 25_000
MAX_SEARCH_SHAPES = 2**14
MAX_SEARCH_TRIPLES = 5_000_000  # of one agent's values, over all types: a clause each


@dataclass(frozen=True)
class GameClass:
    """All games of a model and a preference domain. Give one of `sizes`, `agents` and `up_to`.

    Args:
        model: "hdg", "k-hdg", "k-tuple" or "anonymous".
        sizes: The agents in each class.
        agents: Their total, split in every way into classes.
        up_to: The same for every total from 1.
        classes: With the last two, at most so many classes.
        domain: The preferences allowed: "strict", "weak", "single-peaked", "strict-single-peaked",
            "peak" (symmetric around a peak) or "dichotomous".
        types: At most so many types. Agents of one type share a class and a preference.

    Raises:
        InputError: The arguments do not fit together, or the games are too large.

    Examples:
        >>> from hdg_exact.search import GameClass
        >>> GameClass("k-hdg", up_to=12, classes=3, types=4).totals
        range(1, 13)
    """

    model: ModelName
    _: KW_ONLY
    sizes: Sequence[int] | None = None
    agents: int | None = None
    up_to: int | None = None
    classes: int | None = None
    domain: DomainName = "strict"
    types: int | None = None

    def __post_init__(self) -> None:
        require_known("model", MODELS, self.model)
        domain_for(self.model, self.domain)
        for name in ("sizes", "agents", "up_to", "classes", "types"):
            object.__setattr__(self, name, plain(getattr(self, name)))
        if [self.sizes, self.agents, self.up_to].count(None) != 2:
            raise InputError("give exactly one of: the class sizes, the agents, or up to how many")
        for number in (self.agents, self.up_to, self.classes, self.types):
            if number is not None and (type(number) is not int or number < 1):
                raise InputError(f"expected a whole number from 1, not {quoted(number)}")
        if self.classes is not None and (self.sizes is not None or self._fixed_classes):
            raise InputError("the model or the class sizes already fix the number of classes")
        if self.sizes is not None:
            object.__setattr__(self, "sizes", self._checked(self.sizes))
            if self.types and self.types < sum(map(bool, self.sizes)):
                raise InputError("each class with agents needs a type, so allow more types")
        most = self.totals[-1]
        if most > MAX_SEARCH_AGENTS or min(most, self.types or most) > MAX_SEARCH_TYPES:
            raise InputError(
                f"a search covers games of at most {MAX_SEARCH_TYPES} agents, or "
                f"{MAX_SEARCH_AGENTS} with a bound of at most {MAX_SEARCH_TYPES} on their types"
            )

    @property
    def totals(self) -> range:
        """The numbers of agents that the class has."""
        most = self.up_to or self.agents or sum(self.sizes or ())
        return range(1 if self.up_to else most, most + 1)

    def cases(
        self, n: int, rules: Rules, cycle_from: Start | None = None, stuck: bool = False
    ) -> list[Case]:
        """One case for each split of n agents, up to renaming classes. Lopsided ones come first.

        There is none if the size limits leave n agents no partition.
        """
        if not rules.counts(n):
            return []
        if self.sizes is not None:
            splits = [tuple(self.sizes)]
        else:
            classes = min(self._fixed_classes or self.classes or n, self.types or n)
            splits = sorted(_splits(n, classes, n), key=len)
            splits = [split + (0,) * (self._fixed_classes - len(split)) for split in splits]
        cases = (
            Case(self.model, split, DOMAINS[self.domain], rules, types, cycle_from, stuck)
            for split in splits
            for types in (_types(split, self.types) if self.types and self.types < n else [None])
        )
        first = list(islice(cases, MAX_SEARCH_CASES + 1))
        if len(first) > MAX_SEARCH_CASES:
            raise TooLargeError(
                f"{n} agents fall into more than {MAX_SEARCH_CASES:,} cases; "
                "give the class sizes, or allow fewer types"
            )
        return first

    @property
    def _fixed_classes(self) -> int:
        return {"anonymous": 1, "hdg": 2}.get(self.model, 0)

    def _checked(self, sizes: object) -> Shape:
        if not isinstance(sizes, list | tuple) or any(type(s) is not int or s < 0 for s in sizes):
            raise InputError("the class sizes must be a list of whole numbers, like 3,2")
        if self._fixed_classes not in (0, len(sizes)):
            count = "one number" if self.model == "anonymous" else "two class sizes"
            raise InputError(f'the model "{self.model}" takes {count}, not {len(sizes)}')
        if not any(sizes) or len(sizes) > MAX_SEARCH_TYPES:
            raise InputError(f"give 1 to {MAX_SEARCH_TYPES} class sizes, with at least one agent")
        return tuple(sizes)


def require_searchable(case: Case) -> None:
    if case.n > MAX_TEMPLATE_AGENTS:
        raise TooLargeError(f"a template may have at most {MAX_TEMPLATE_AGENTS} agents")
    if (
        prod(size + 1 for size in case.sizes) > MAX_SEARCH_SHAPES
        or prod(len(run) + 1 for run in case.runs) > 2**MAX_SEARCH_TYPES
        or _has_too_many_triples(case)
    ):
        raise TooLargeError(
            f"the class sizes {case.label} give too many kinds of coalition to search; "
            "use fewer agents or classes"
        )
    if case.cycle_from and any(islice(States(case.runs), MAX_CYCLE_PARTITIONS, None)):
        raise TooLargeError(
            f"the class sizes {case.label} give more than {MAX_CYCLE_PARTITIONS:,} partitions, "
            "too many to search for a cycle; use fewer agents or types"
        )


def _has_too_many_triples(case: Case) -> bool:
    """A triple of values needs a clause unless its comparisons are known."""
    counts = [len(case.values[case.class_of[run[0]]]) for run in case.runs]
    if sum(count**2 for count in counts) > MAX_SEARCH_TRIPLES:  # `known` has an item a pair
        return True
    triples = 0
    for count, known in zip(counts, case.known, strict=True):
        if known.levels is None:
            settled = 0 if case.domain.single_peaked else 2 * sum(map(len, known.worse))
            triples += count * (count**2 - settled)
    return triples > MAX_SEARCH_TRIPLES


def _types(sizes: Shape, types: int) -> Iterator[tuple[Shape, ...]]:
    """The ways to split the classes into exactly so many types, up to renaming equal classes.

    Two types may get one preference, so these cover the games with fewer types too.
    """
    if not sizes:
        yield from [] if types else [()]
        return
    for first in _splits(sizes[0], types - sum(map(bool, sizes[1:])), sizes[0]):
        for rest in _types(sizes[1:], types - len(first)):
            if not rest or sizes[0] != sizes[1] or first >= rest[0]:
                yield (first, *rest)


def _splits(total: int, parts: int, largest: int) -> Iterator[Shape]:
    """The ways to write the total as at most so many falling numbers."""
    if total == 0:
        yield ()
    for first in range(min(total, largest) if parts else 0, 0, -1):
        for rest in _splits(total - first, parts - 1, first):
            yield (first, *rest)
