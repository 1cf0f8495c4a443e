"""The random part of a game. Experiments use it as it is, and users get it as a `Game`."""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from math import gcd
from random import Random

from hdg_exact.errors import TooLargeError
from hdg_exact.games.agents import Entry
from hdg_exact.games.game import Game
from hdg_exact.games.lists import ValueList, packed
from hdg_exact.games.preferences import Approval, Peak, Preference, Ranking
from hdg_exact.games.scale import Scale
from hdg_exact.games.values import ModelName, Shape, Value, position
from hdg_exact.generators import orders
from hdg_exact.generators.families import APPROVED, LABELS

PEAK_STEPS = 10**6  # a peak has six decimals
MAX_LISTED = 20_000_000  # values in all the lists, which keeps the file within its limit

_ORDERS = {
    "usp": orders.uniform_single_peaked,
    "upsp": orders.uniform_peak,
    "impartial": orders.impartial,
}


@dataclass(frozen=True, eq=False)
class Draw:
    """One of the three lists is filled, in the order of the agents.

    `ranks` has a table for each class, over the `axis` of its scale. `peaks` counts `PEAK_STEPS`.
    """

    family: str
    sizes: Shape
    seed: int
    model: ModelName
    approved: int
    ranks: list[orders.Ranks] = field(default_factory=list)
    peaks: list[int] = field(default_factory=list)
    approvals: list[frozenset[Value]] = field(default_factory=list)

    def game(self) -> Game:
        frame = skeleton(self.model, self.sizes)
        preferences: list[Preference] = [Peak(Fraction(p, PEAK_STEPS)) for p in self.peaks]
        preferences += map(Approval.of, self.approvals)
        for cls, ranks in enumerate(self.ranks):
            index = ValueList.of(axis(frame.scale(cls))).index
            for order in ranks.argsort(axis=1):
                preferences.append(Ranking.strict(ValueList(index, packed(order.tolist()))))
        entries = map(Entry, frame.names, frame.class_of, preferences)
        sizes = " + ".join(map(str, self.sizes))
        approved = f" --approved {self.approved}" if self.approvals else ""
        return Game(
            self.model,
            frame.classes,
            entries,
            title=f"Random {LABELS[self.family]} game with {sizes} agents",
            description=f"hdg-exact generate {self.family} {sizes.replace(' +', '')} "
            f"--model {self.model} --seed {self.seed}{approved}",
        )


def draw(
    family: str, sizes: Shape, seed: int, model: ModelName = "hdg", approved: int = APPROVED
) -> Draw:
    """Takes checked choices. One seed gives unrelated games for other families and sizes."""
    frame, rng = skeleton(model, sizes), Random(f"{family} {list(sizes)} {seed}")
    drawn = Draw(family, sizes, seed, model, approved)
    require_room(family, frame, approved)
    for cls, agents in enumerate(sizes):
        scale = frame.scale(cls)
        if family == "symsp":
            low, high = (1, frame.n) if scale.of_sizes else (0, 1)
            ends = (low * PEAK_STEPS, high * PEAK_STEPS)
            drawn.peaks.extend(rng.randint(*ends) for _ in range(agents))
        elif family == "approval":
            drawn.approvals.extend(_subset(scale, approved, rng) for _ in range(agents))
        else:
            drawn.ranks.append(_ORDERS[family](agents, scale.size, rng))
    return drawn


def require_room(family: str, frame: Game, approved: int = APPROVED) -> None:
    if family == "symsp":
        return
    lengths = [frame.scale(cls).size for cls in range(len(frame.class_sizes))]
    if family == "approval":
        lengths = [min(length, approved) for length in lengths]
    listed = sum(map(int.__mul__, lengths, frame.class_sizes))
    if listed > MAX_LISTED:
        raise TooLargeError(
            f"the lists of {frame.n:,} {LABELS[family]} agents would hold {listed:,} values, and "
            f'the limit is {MAX_LISTED:,}; use fewer agents, "symsp", or short "approval" lists'
        )


@lru_cache(maxsize=64)
def skeleton(model: ModelName, sizes: Shape) -> Game:
    """A game with the names, classes and scales of every draw of these sizes."""
    if model == "anonymous":
        classes, stems = [], ["a"]
    elif len(sizes) == 2:
        classes, stems = ["red", "blue"], ["r", "b"]
    else:
        classes = [f"c{number}" for number in range(1, len(sizes) + 1)]
        stems = [f"{name}_" for name in classes]
    nothing = Approval.of(())
    entries = (
        Entry(f"{stems[cls]}{number}", cls, nothing)
        for cls, size in enumerate(sizes)
        for number in range(1, size + 1)
    )
    return Game(model, classes, entries)


@lru_cache(maxsize=64)
def axis(scale: Scale) -> tuple[Value, ...]:
    """The values of a scale, rising if they lie on a line."""
    return tuple(sorted(scale, key=position) if len(scale.limits) <= 2 else scale)


def _subset(scale: Scale, size: int, rng: Random) -> frozenset[Value]:
    """Uniform among the sets of this size, without listing a scale that may be vast."""
    if size >= scale.size:
        return frozenset(axis(scale))
    chosen: set[Value] = set()
    while len(chosen) < size:
        value = tuple(rng.randint(0, limit) for limit in scale.limits)
        if any(value) and (scale.of_sizes or gcd(*value) == 1):
            chosen.add(value)
    return frozenset(chosen)
