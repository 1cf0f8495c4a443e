"""The rules about the make-up of a group: quotas, and whoever is never alone."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from hdg_exact.errors import InputError, place, printable, quoted
from hdg_exact.games.constraints.splitting import Split, unsplit
from hdg_exact.games.constraints.traits import holders, spelt_trait
from hdg_exact.games.game import Game
from hdg_exact.games.values import Shape, plain, whole_option, with_member

# As a user gives them: a number, the least and the most, or text such as "1..3".
Quotas = Mapping[str, int | str | Sequence[int | None]]

_RANGE = re.compile(r"\s*(\d{1,9})?\s*\.\.\s*(\d{1,9})?\s*|\s*(\d{1,9})\s*", re.ASCII)


class Quota(NamedTuple):
    """How many with the trait a group may have. If it `needs_company`, that is not just one."""

    trait: str
    least: int = 0
    most: int | None = None
    needs_company: bool = False

    def allows(self, count: int) -> bool:
        is_within = self.least <= count and (self.most is None or count <= self.most)
        return is_within and not (self.needs_company and count == 1)

    def in_words(self) -> str:
        """What every group has, such as "1 to 3 from art"."""
        if self.needs_company:
            amount = "none or at least 2"
        elif self.most is None:
            amount = f"at least {self.least}"
        elif self.least == self.most:
            amount = f"exactly {self.least}"
        else:
            amount = f"{self.least} to {self.most}" if self.least else f"at most {self.most}"
        return f"{amount} from {printable(self.trait)}"


def quotas_of(given: object) -> tuple[Quota, ...]:
    if given is None:
        return ()
    if not isinstance(given, Mapping) or not all(isinstance(trait, str) for trait in given):
        raise InputError(
            f'quotas takes a range for each class, such as {{"art": (1, 3)}}, not {quoted(given)}'
        )
    return joined(quota_of(trait, counts) for trait, counts in given.items())


def quota_of(trait: str, counts: object) -> Quota:
    ends = plain(counts)
    with place(f"the quota for {quoted(trait)}"):
        if isinstance(ends, str) and (match := _RANGE.fullmatch(ends)):
            ends = [end and int(end) for end in (match[1] or match[3], match[2] or match[3])]
        elif type(ends) is int:
            ends = [ends, ends]
        if not isinstance(ends, list | tuple) or len(ends) != 2 or list(ends) == [None, None]:
            raise InputError(
                f"give a number or a range, as in 2, 1..3, 1.. or ..3, not {quoted(counts)}"
            )
        least, most = (None if end is None else whole_option(end, "each end", 0) for end in ends)
    return Quota(trait, least or 0, most)


def joined(quotas: Iterable[Quota]) -> tuple[Quota, ...]:
    """One for each trait, in a fixed order."""
    by_trait: dict[str, Quota] = {}
    for trait, least, most, _ in quotas:
        earlier = by_trait.get(trait, Quota(trait))
        least = max(least, earlier.least)
        most = min((end for end in (most, earlier.most) if end is not None), default=None)
        if most is not None and least > most:
            raise InputError(
                f"{quoted(trait)} cannot have at least {least} and at most {most} in a group"
            )
        by_trait[trait] = Quota(trait, least, most)
    return tuple(by_trait[trait] for trait in sorted(by_trait))


def traits_of(given: object) -> tuple[str, ...]:
    """Those of --never-alone, once each and in a fixed order."""
    traits = [] if given is None else [given] if isinstance(given, str) else given
    if isinstance(traits, Iterable) and not isinstance(traits, Mapping):
        traits = list(traits)
        if all(isinstance(trait, str) for trait in traits):
            return tuple(sorted(set(traits)))
    raise InputError(f'never_alone takes classes, such as ["art"], not {quoted(given)}')


def spelt_quotas(game: Game, quotas: Sequence[Quota]) -> tuple[Quota, ...]:
    with place("--quota"):
        return joined(quota._replace(trait=spelt_trait(game, quota.trait)) for quota in quotas)


def spelt_traits(game: Game, traits: Sequence[str]) -> tuple[str, ...]:
    with place("--never-alone"):
        return traits_of([spelt_trait(game, trait) for trait in traits])


def _members(game: Game, quotas: Sequence[Quota]) -> list[frozenset[int]]:
    return [holders(unsplit(game), quota.trait) for quota in quotas]


class MakeUp:
    """The rules as a test of shapes. Those are the shapes of its `game`, in which a class is split
    if a rule counts only some of it. `counted` has the classes that each of the `quotas` counts.
    """

    def __init__(self, game: Game, quotas: Sequence[Quota]) -> None:
        self._members = members = _members(game, quotas)
        marks = [tuple(agent in own for own in members) for agent in range(game.n if quotas else 0)]
        if len(set(zip(game.class_of, marks, strict=False))) > len(set(game.class_of)):
            game = Split(unsplit(game), marks)
        self.game, self.quotas = game, quotas
        self.counted = [frozenset(game.class_of[agent] for agent in own) for own in members]

    @staticmethod
    def of(game: Game, quotas: tuple[Quota, ...]) -> "MakeUp":
        """It is made once, as every check of a partition asks for it."""
        if quotas not in game._make_ups:
            game._make_ups[quotas] = MakeUp(game, quotas)
        make_up: MakeUp = game._make_ups[quotas]
        return make_up

    @staticmethod
    def refresh(game: Game, quotas: tuple[Quota, ...]) -> None:
        """A user may have edited the game's `columns` since the last question."""
        known = game._make_ups.get(quotas)
        if known and known._members != _members(game, quotas):
            game._make_ups.clear()

    def counts(self, shape: Shape) -> list[int]:
        """For each of the quotas."""
        return [sum(shape[cls] for cls in classes) for classes in self.counted]

    def allows(self, shape: Shape) -> bool:
        return not self.quotas or all(map(Quota.allows, self.quotas, self.counts(shape)))

    def allows_alone(self, cls: int) -> bool:
        return self.allows(with_member((0,) * len(self.game.class_sizes), cls))

    def admits(self, shape: Shape, cls: int) -> bool:
        """Whether a group that is allowed still is once an agent of the class has joined. Only the
        counts that she changes are read."""
        rules = zip(self.quotas, self.counted, self.counts(shape), strict=True)
        return all(quota.allows(count + 1) for quota, classes, count in rules if cls in classes)

    def allowed_counts(self, cls: int, counts: Iterable[int]) -> list[int]:
        """Those of the counts that the class may have in a group. If the rules go `by_class`, a
        shape is allowed exactly if all its counts are."""
        rules = zip(self.quotas, self.counted, strict=True)
        own = [quota for quota, classes in rules if cls in classes]
        return [count for count in counts if all(quota.allows(count) for quota in own)]

    @property
    def by_class(self) -> bool:
        """Whether each rule counts just one class."""
        return all(len(classes) == 1 for classes in self.counted)
