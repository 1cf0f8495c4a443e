"""A class of games as a user states it, and the cases that it falls into."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from math import prod

from hdg_exact.errors import InputError, TooLargeError, quoted, require_known
from hdg_exact.games.rules import Notion
from hdg_exact.games.values import MODELS, ModelName, Shape, plain
from hdg_exact.search.case import DOMAINS, Case

MAX_SEARCH_AGENTS = 20
MAX_SEARCH_SHAPES = 2**14
MAX_SEARCH_TRIPLES = 5_000_000  # of one agent's values, over all agents: a clause each


@dataclass(frozen=True)
class GameClass:
    """All games of a model and a preference domain. Give exactly one of the three sizes.

    `sizes`: the agents in each class. `agents`: their total, split in every way into at most
    `classes` classes. `up_to`: the same for every total from 1.
    """

    model: ModelName
    _: KW_ONLY
    sizes: Sequence[int] | None = None
    agents: int | None = None
    up_to: int | None = None
    classes: int | None = None
    domain: str = "strict"

    def __post_init__(self) -> None:
        require_known("model", MODELS, self.model)
        require_known("domain", DOMAINS, self.domain)
        if self.model == "k-tuple" and DOMAINS[self.domain].single_peaked:
            raise InputError("the mixes of a k-tuple game lie on no axis, so none is single-peaked")
        for name in ("sizes", "agents", "up_to", "classes"):
            object.__setattr__(self, name, plain(getattr(self, name)))
        if [self.sizes, self.agents, self.up_to].count(None) != 2:
            raise InputError("give exactly one of: the class sizes, the agents, or up to how many")
        for number in (self.agents, self.up_to, self.classes):
            if number is not None and (type(number) is not int or number < 1):
                raise InputError(f"expected a whole number from 1, not {quoted(number)}")
        if self.classes is not None and (self.sizes is not None or self._fixed_classes):
            raise InputError("the model or the class sizes already fix the number of classes")
        if self.sizes is not None:
            object.__setattr__(self, "sizes", self._checked(self.sizes))
        if self.totals[-1] > MAX_SEARCH_AGENTS:
            raise InputError(f"a search covers games of at most {MAX_SEARCH_AGENTS} agents")

    @property
    def totals(self) -> range:
        """The numbers of agents that the class has."""
        most = self.up_to or self.agents or sum(self.sizes or ())
        return range(1 if self.up_to else most, most + 1)

    def cases(self, n: int, notion: Notion) -> list[Case]:
        """One case for each split of n agents, up to renaming classes. Lopsided ones come first."""
        if self.sizes is not None:
            splits = [tuple(self.sizes)]
        else:
            splits = sorted(_splits(n, self._fixed_classes or self.classes or n, n), key=len)
            splits = [split + (0,) * (self._fixed_classes - len(split)) for split in splits]
        return [Case(self.model, split, DOMAINS[self.domain], notion) for split in splits]

    @property
    def _fixed_classes(self) -> int:
        return {"anonymous": 1, "hdg": 2}.get(self.model, 0)

    def _checked(self, sizes: object) -> Shape:
        if not isinstance(sizes, list | tuple) or any(type(s) is not int or s < 0 for s in sizes):
            raise InputError("the class sizes must be a list of whole numbers, like 3,2")
        if self._fixed_classes not in (0, len(sizes)):
            count = "one number" if self.model == "anonymous" else "two class sizes"
            raise InputError(f'the model "{self.model}" takes {count}, not {len(sizes)}')
        if not any(sizes) or len(sizes) > MAX_SEARCH_AGENTS:
            raise InputError(f"give 1 to {MAX_SEARCH_AGENTS} class sizes, with at least one agent")
        return tuple(sizes)


def require_searchable(case: Case) -> None:
    if (
        prod(size + 1 for size in case.sizes) > MAX_SEARCH_SHAPES
        or sum(len(case.values[cls]) ** 3 for cls in case.class_of) > MAX_SEARCH_TRIPLES
    ):
        raise TooLargeError(
            f"the class sizes {case.label} give too many kinds of coalition to search; "
            "use fewer agents or classes"
        )


def _splits(total: int, parts: int, largest: int) -> Iterator[Shape]:
    """The ways to write the total as at most so many falling numbers."""
    if total == 0:
        yield ()
    for first in range(min(total, largest) if parts else 0, 0, -1):
        for rest in _splits(total - first, parts - 1, first):
            yield (first, *rest)
