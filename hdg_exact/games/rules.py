"""What counts as stable: a notion, and limits on the size of a group."""

from dataclasses import dataclass
from typing import Literal

from hdg_exact.errors import InputError, unknown
from hdg_exact.games.values import whole_option


@dataclass(frozen=True)
class Notion:
    """A notion of stability, defined by the deviations that it forbids.

    `moves`: one agent goes to any group or to be alone, or only to be alone.
    `needs_welcome`, `needs_release`: nobody in the group she joins, or leaves, may lose.
    `blocking`: a new coalition forms in which all gain, or some gain and none loses.
    """

    name: str
    adjective: str
    moves: Literal["anywhere", "alone"] | None = None
    needs_welcome: bool = False
    needs_release: bool = False
    blocking: Literal["all gain", "some gain"] | None = None


NOTIONS = {
    notion.name: notion
    for notion in (
        Notion("nash", "Nash-stable", moves="anywhere"),
        Notion("individual", "individually stable", moves="anywhere", needs_welcome=True),
        Notion(
            "contractual",
            "contractually individually stable",
            moves="anywhere",
            needs_welcome=True,
            needs_release=True,
        ),
        Notion("core", "core-stable", blocking="all gain"),
        Notion("strict-core", "strictly core-stable", blocking="some gain"),
        Notion("rational", "individually rational", moves="alone"),
        Notion("any", "unconstrained"),
    )
}
ALIASES = {"ns": "nash", "is": "individual", "cis": "contractual", "ir": "rational"}


@dataclass(frozen=True)
class Rules:
    notion: Notion
    min_size: int = 1
    max_size: int | None = None

    @classmethod
    def of(
        cls, stability: str, min_size: int | None = None, max_size: int | None = None
    ) -> "Rules":
        """The rules that a user's options stand for."""
        name = stability.lower() if isinstance(stability, str) else ""
        name = ALIASES.get(name, name)
        if name not in NOTIONS:
            raise unknown("stability", stability, NOTIONS)
        if min_size is not None:
            min_size = whole_option(min_size, "the minimum size", 1)
        if max_size is not None:
            max_size = whole_option(max_size, "the maximum size", 1)
        if min_size and max_size and min_size > max_size:
            raise InputError(f"the minimum size {min_size} is above the maximum size {max_size}")
        return cls(NOTIONS[name], min_size or 1, max_size)

    @property
    def is_limited(self) -> bool:
        return self.min_size > 1 or self.max_size is not None

    @property
    def allows_leaving(self) -> bool:
        """Whether going off alone is a deviation, perhaps subject to release."""
        return self.min_size == 1 and bool(self.notion.moves or self.notion.blocking)

    @property
    def implies_rationality(self) -> bool:
        """Whether every agent of a stable partition is at least as well off as alone."""
        return self.allows_leaving and not self.notion.needs_release

    def sizes(self, n: int) -> range:
        return range(self.min_size, min(n, self.max_size or n) + 1)

    def can_join(self, size: int) -> bool:
        """Whether a move into a group of this size (0 for going alone) can be a deviation."""
        allowed = self.notion.moves == "anywhere" or (self.notion.moves == "alone" and size == 0)
        return allowed and self.min_size <= size + 1 <= (self.max_size or size + 1)

    def require_room_for(self, n: int) -> None:
        """Refuse limits under which n agents cannot be split into groups."""
        groups, largest = n // self.min_size, self.max_size or n
        if groups == 0:
            raise InputError(f"the minimum size {self.min_size} is above the number of agents, {n}")
        if groups * largest < n:
            raise InputError(
                f"{n} agents cannot be split into groups of {self.min_size} to {largest}: "
                f"{groups} such group(s) hold at most {groups * largest}, "
                f"and {groups + 1} need at least {(groups + 1) * self.min_size}"
            )
