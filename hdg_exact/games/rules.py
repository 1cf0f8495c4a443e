"""What counts as stable: a notion, and the rules that the groups obey."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Literal

from hdg_exact.errors import InputError, quoted, unknown
from hdg_exact.games.constraints.make_up import (
    MakeUp,
    Quota,
    Quotas,
    quotas_of,
    spelt_quotas,
    spelt_traits,
    traits_of,
)
from hdg_exact.games.constraints.pairs import Pair, PairList, Pairs, pairs_of, spelt_as_in
from hdg_exact.games.constraints.traits import doubt_trait
from hdg_exact.games.deviations.dominance import Challengers
from hdg_exact.games.game import Game
from hdg_exact.games.values import whole_option

# What a question has beyond a basic notion and objective within size limits: a key for each such
# extension, with the user's words for it. Code takes only the keys that it lists.
Extensions = dict[str, str]


@dataclass(frozen=True)
class Notion:
    """A notion of stability, defined by the deviations that it forbids.

    `moves`: one agent goes to any group or to be alone, or only to be alone.
    `needs_welcome`, `needs_release`: nobody in the group she joins, or leaves, may lose.
    `blocking`: a new coalition forms in which all gain, or some gain and none loses.
    `swaps`: an agent gains by trading places with another, who gains too, or does not lose, or is
    not asked.
    `pareto`: another partition is better for some and worse for none. Only a search can tell, and
    on its way it asks the same of just a few known partitions, the `challengers`.

    A sum of notions has `parts`. Its moves may be of several kinds, so ask it for `move_kinds`.
    """

    name: str
    adjective: str
    moves: Literal["anywhere", "alone"] | None = None
    needs_welcome: bool = False
    needs_release: bool = False
    blocking: Literal["all gain", "some gain"] | None = None
    swaps: Literal["both gain", "none loses", "one gains"] | None = None
    parts: tuple["Notion", ...] = ()
    pareto: bool = False
    challengers: Challengers | None = None

    @classmethod
    def of(cls, stability: object) -> "Notion":
        """The notion that a name such as "ns" or "nash+exchange" stands for."""
        names = set()
        for word in stability.split("+") if isinstance(stability, str) else [stability]:
            name = word.strip().lower() if isinstance(word, str) else ""
            if ALIASES.get(name, name) not in NOTIONS:
                raise unknown("stability", word, NOTIONS)
            names.add(ALIASES.get(name, name))
        parts = [notion for name, notion in NOTIONS.items() if name in names]
        return parts[0] if len(parts) == 1 else _sum(parts)

    @cached_property
    def move_kinds(self) -> tuple["Notion", ...]:
        """The parts with moves, less those whose moves are all another part's too."""
        kinds = [part for part in self.parts or [self] if part.moves]
        return tuple(a for a in kinds if not any(b is not a and b._covers(a) for b in kinds))

    @property
    def includes_nash(self) -> bool:
        """Whether every move that gains is a deviation."""
        return NOTIONS["nash"] in self.move_kinds

    @property
    def has_deviators(self) -> bool:
        """Whether every deviation belongs to one agent, so that such agents can be counted."""
        return not (self.blocking or self.pareto)

    @cached_property
    def without_pareto(self) -> "Notion":
        if not self.pareto:
            return self
        return Notion.of("+".join(part.name for part in self.parts if not part.pareto) or "any")

    def challenged_by(self, challengers: Challengers) -> "Notion":
        """With Pareto optimality weakened to "none of these dominates"."""
        rest = self.without_pareto
        if not challengers.payoffs:
            return rest
        whole = _sum([*(rest.parts or [rest]), Notion(CHALLENGED, "undominated")])
        return replace(whole, challengers=challengers)

    def require_no_search(self, by: str) -> None:
        """For code that takes every other notion, and would pass over Pareto optimality."""
        if self.pareto:
            require_expressed({"pareto": f"{quoted(self.name)} stability"}, by)

    def _covers(self, other: "Notion") -> bool:
        return (
            self.moves in ("anywhere", other.moves)
            and (other.needs_welcome or other.moves == "alone" or not self.needs_welcome)
            and (other.needs_release or not self.needs_release)
        )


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
        Notion(
            "contractual-nash", "contractually Nash-stable", moves="anywhere", needs_release=True
        ),
        Notion("core", "core-stable", blocking="all gain"),
        Notion("strict-core", "strictly core-stable", blocking="some gain"),
        Notion("rational", "individually rational", moves="alone"),
        Notion("exchange", "exchange-stable", swaps="both gain"),
        Notion("strong-exchange", "strongly exchange-stable", swaps="none loses"),
        Notion("envy-free", "envy-free", swaps="one gains"),
        Notion("pareto", "Pareto-optimal", pareto=True),
        Notion("any", "unconstrained"),
    )
}
NotionName = Literal[
    "nash",
    "individual",
    "contractual",
    "contractual-nash",
    "core",
    "strict-core",
    "rational",
    "exchange",
    "strong-exchange",
    "envy-free",
    "pareto",
    "any",
]
Stability = NotionName | str  # editors offer the names; a sum or a short form is any text
# Everything that solves understands these, so a new notion is never added here.
BASIC_NOTIONS = ("nash", "individual", "contractual", "core", "strict-core", "rational", "any")
CHALLENGED = "challenged"  # the part of a notion that has challengers; no user can ask for it
ALIASES = {
    "ns": "nash",
    "is": "individual",
    "cis": "contractual",
    "cns": "contractual-nash",
    "ir": "rational",
}
MAKE_UP = ("quotas", "never_alone")  # the extensions that only rule out shapes
# The keywords of `Rules.of`. A `Result`, a reply and the commands' options have the same names.
RULE_KEYS = ("stability", "min_size", "max_size", "groups", "apart", "together", *MAKE_UP)
_BASIC_FIELDS = ("notion", "min_size", "max_size")
_RULE_WORDS = {
    "groups": "a fixed number of groups",
    "apart": "the rule that two people stay apart",
    "together": "the rule that two people stay together",
    "quotas": "a quota",
    "never_alone": "the rule that nobody of a class is alone",
}


def _sum(parts: list[Notion]) -> Notion:
    """In `NOTIONS`, a later kind of blocking or swapping includes the earlier ones."""
    adjectives = [part.adjective for part in parts if part.name != "any"]
    whole = Notion(
        "+".join(part.name for part in parts),
        " and ".join(filter(None, [", ".join(adjectives[:-1]), adjectives[-1]])),
        blocking=next((part.blocking for part in reversed(parts) if part.blocking), None),
        swaps=next((part.swaps for part in reversed(parts) if part.swaps), None),
        parts=tuple(parts),
        pareto=any(part.pareto for part in parts),
    )
    kinds = whole.move_kinds
    return replace(
        whole,
        moves=kinds[0].moves if kinds else None,
        needs_welcome=any(kind.needs_welcome for kind in kinds),
        needs_release=any(kind.needs_release for kind in kinds),
    )


@dataclass(frozen=True)
class Rules:
    """`groups` is how many there must be. Use `among` before applying the rules to a game."""

    notion: Notion
    min_size: int = 1
    max_size: int | None = None
    groups: int | None = None
    apart: tuple[Pair, ...] = ()
    together: tuple[Pair, ...] = ()
    quotas: tuple[Quota, ...] = ()
    never_alone: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        stability: str,
        min_size: int | None = None,
        max_size: int | None = None,
        groups: int | None = None,
        apart: PairList | None = None,
        together: PairList | None = None,
        quotas: Quotas | None = None,
        never_alone: Iterable[str] | None = None,
    ) -> "Rules":
        """The rules that a user's options stand for."""
        notion = Notion.of(stability)
        if min_size is not None:
            min_size = whole_option(min_size, "the minimum size", 1)
        if max_size is not None:
            max_size = whole_option(max_size, "the maximum size", 1)
        if min_size and max_size and min_size > max_size:
            raise InputError(f"the minimum size {min_size} is above the maximum size {max_size}")
        if groups is not None:
            groups = whole_option(groups, "the number of groups", 1)
            for part in notion.parts or [notion]:
                if part.blocking or part.moves == "alone":
                    raise InputError(
                        f'"{part.name}" stability is about founding a group, which nobody can '
                        "with --groups; leave that out, or choose another notion"
                    )
        pairs = pairs_of("--apart", apart), pairs_of("--together", together)
        make_up = quotas_of(quotas), traits_of(never_alone)
        return cls(notion, min_size or 1, max_size, groups, *pairs, *make_up)

    def keywords(self) -> dict[str, Any]:
        """What gives these rules to `of`, `solve` or `is_stable`, with None for no rule."""
        return {
            "stability": self.notion.name,
            "min_size": self.min_size if self.min_size > 1 else None,
            "max_size": self.max_size,
            "groups": self.groups,
            "apart": self.apart or None,
            "together": self.together or None,
            "quotas": {quota.trait: (quota.least, quota.most) for quota in self.quotas} or None,
            "never_alone": self.never_alone or None,
        }

    def among(self, game: Game) -> "Rules":
        """The rules with the game's own pairs added, and every name spelt as in the game."""
        apart = spelt_as_in(game, "--apart", (*self.apart, *game.apart))
        together = spelt_as_in(game, "--together", (*self.together, *game.together))
        quotas, traits = spelt_quotas(game, self.quotas), spelt_traits(game, self.never_alone)
        for trait in sorted({*(quota.trait for quota in quotas), *traits}):
            doubt_trait(game, trait)
        spelt = replace(self, apart=apart, together=together, quotas=quotas, never_alone=traits)
        MakeUp.refresh(game, spelt.all_quotas)
        return spelt

    @property
    def without_pareto(self) -> "Rules":
        return replace(self, notion=self.notion.without_pareto)

    def pairs(self, game: Game) -> Pairs:
        return Pairs.of(game, self.apart, self.together)

    @property
    def all_quotas(self) -> tuple[Quota, ...]:
        """Every rule about the make-up of a group."""
        return *self.quotas, *(Quota(trait, needs_company=True) for trait in self.never_alone)

    def make_up(self, game: Game) -> MakeUp:
        return MakeUp.of(game, self.all_quotas)

    @property
    def extensions(self) -> Extensions:
        """A notion or a field that is added later is an extension under its own name."""
        words = f"{quoted(self.notion.name)} stability"
        used = {"A+B": words} if self.notion.parts else {}
        for part in self.notion.parts or [self.notion]:
            if part.name not in BASIC_NOTIONS:
                used[part.name] = words
        for field in fields(self):
            if field.name not in _BASIC_FIELDS and getattr(self, field.name):
                used[field.name] = _RULE_WORDS.get(field.name, f"the rule {quoted(field.name)}")
        return used

    @property
    def is_limited(self) -> bool:
        """Whether there are size limits."""
        return self.min_size > 1 or self.max_size is not None

    @property
    def has_rule(self) -> bool:
        """Whether there is something to ask even if nobody has a preference."""
        return self != Rules(self.notion)

    @property
    def has_few_stable_partitions(self) -> bool:
        """Whether a random game usually has few stable partitions, or none."""
        return self.notion.name in ("nash", "strict-core") and not self.is_limited

    @property
    def implies_rationality(self) -> bool:
        """Whether every agent of a stable partition is at least as well off as alone."""
        is_free = self.notion.blocking or not all(k.needs_release for k in self.notion.move_kinds)
        may_be_alone = all(quota.allows(0) and quota.allows(1) for quota in self.all_quotas)
        may_be_alone = may_be_alone and self.min_size == 1 and not (self.groups or self.together)
        return bool(is_free) and may_be_alone

    def sizes(self, n: int) -> range:
        """The sizes within the limits."""
        return range(self.min_size, min(n, self.max_size or n) + 1)

    def usable_sizes(self, n: int) -> list[int]:
        """The sizes that leave a number of agents who can form the other groups."""
        sizes, others = self.sizes(n), range(self.counts(n).start - 1, self.counts(n).stop - 1)
        return [
            size
            for size in sizes
            if max(others.start, -((size - n) // sizes[-1]))
            < min(others.stop, (n - size) // sizes[0] + 1)
        ]

    def counts(self, n: int) -> range:
        """The numbers of groups that the partition may have."""
        fewest, most = -(-n // (self.max_size or n)), n // self.min_size
        return range(max(fewest, self.groups or 0), min(most, self.groups or n) + 1)

    def can_join(self, size: int, kind: Notion | None = None) -> bool:
        """Whether a move into a group of this size (0 for going alone) can be a deviation."""
        moves = (kind or self.notion).moves
        allowed = moves == "anywhere" if size else moves is not None and not self.groups
        return allowed and self.min_size <= size + 1 <= (self.max_size or size + 1)

    def leave_no_move(self, n: int) -> bool:
        """Whether the notion is only about single moves, and every group is too full for one."""
        if not self.notion.moves or self.notion.swaps or not self.notion.has_deviators:
            return False
        counts = self.counts(n)
        is_full = bool(counts) and counts[-1] * (self.max_size or 0) == n
        return is_full and self.max_size != 1 and counts[-1] > 1

    def in_words(self) -> str:
        """The number and the sizes of the groups, such as "into 6 groups of 4 to 6"."""
        low, high = self.min_size, self.max_size
        if high is None:
            sizes = f" of at least {low}" if low > 1 else ""
        else:
            sizes = f" of {'' if low == high else f'{low} to ' if low > 1 else 'at most '}{high}"
        if self.groups:
            return f"into {self.groups:,} group{'s' * (self.groups > 1)}{sizes}"
        return sizes and f"into groups{sizes}"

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


def require_expressed(used: Extensions, by: str, expresses: Container[str] = ()) -> None:
    """Refuse what something would otherwise pass over."""
    for extension, words in used.items():
        if extension not in expresses:
            raise InputError(f"{by} cannot express {words}")
