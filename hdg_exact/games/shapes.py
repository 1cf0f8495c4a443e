"""The shapes that can be filled with agents who each reach a given utility."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import compress, count

from hdg_exact.games.constraints.splitting import Split, sees_blocks
from hdg_exact.games.game import AgentType, Game
from hdg_exact.games.utility import PeakUtility
from hdg_exact.games.values import Shape, Value, lowest_terms, position

# (type, how many of its agents, the utility they need or None for any)
Demand = tuple[AgentType, int, Fraction | None]


class Supply:
    """For each class and value, how many agents reach (or, if `strict`, exceed) their demand."""

    def __init__(self, game: Game, demands: Iterable[Demand], strict: bool = False) -> None:
        self.game, self.strict = game, strict
        classes = range(len(game.class_sizes))
        self.unlisted = [0 for _ in classes]
        self.listed: list[Counter[Value]] = [Counter() for _ in classes]
        self._starts: list[list[Fraction]] = [[] for _ in classes]
        self._ends: list[list[Fraction]] = [[] for _ in classes]
        # By class and change, how often each value's number gets that change.
        self._changes: dict[tuple[int, int], Counter[int]] = defaultdict(Counter)
        for kind, agents, needed in demands:
            self._add(kind, agents, needed)
        for (cls, change), numbers in self._changes.items():
            for number, times in numbers.items():
                self.listed[cls][game.value_index.listed[number]] += change * times
        for ends in (*self._starts, *self._ends):
            ends.sort()

    def _add(self, kind: AgentType, agents: int, needed: Fraction | None) -> None:
        utility = kind.utility
        if needed is None:
            self.unlisted[kind.cls] += agents
        elif isinstance(utility, PeakUtility):
            start, end = utility.interval(needed)
            if start < end or (start == end and not self.strict):
                self._starts[kind.cls] += [start] * agents
                self._ends[kind.cls] += [end] * agents
        else:
            lowest = (bisect_right if self.strict else bisect_left)(utility.levels, needed)
            takes_unlisted = utility.default_rank >= lowest
            self.unlisted[kind.cls] += agents * takes_unlisted
            differs = lowest.__gt__ if takes_unlisted else lowest.__le__
            numbers = compress(utility.listed.numbers, map(differs, utility.ranks))
            self._changes[kind.cls, -agents if takes_unlisted else agents].update(numbers)

    def of(self, cls: int, value: Value) -> int:
        agents = self.unlisted[cls] + self.listed[cls].get(value, 0)
        if starts := self._starts[cls]:
            at, ends = position(value), self._ends[cls]
            if self.strict:
                return agents + bisect_left(starts, at) - bisect_right(ends, at)
            return agents + bisect_right(starts, at) - bisect_left(ends, at)
        return agents

    def fills(self, shape: Shape) -> bool:
        value = self.game.value
        return all(self.of(c, value(c, shape)) >= need for c, need in enumerate(shape) if need)

    def counts(self, cls: int, size: int) -> list[int]:
        """In a k-HDG: how many of the class, 0 included, a coalition of this size can hold."""
        own = self.game.class_sizes[cls]
        least, most = max(0, size - self.game.n + own), min(size, own)
        anywhere = range(least, min(most, self._box[cls]) + 1)
        listed = sorted(j for j in self._listed_counts.get((cls, size), ()) if least <= j)
        filled = (j for j in anywhere if j == 0 or self.of(cls, lowest_terms((j, size - j))) >= j)
        return [*filled, *listed]

    @cached_property
    def _box(self) -> list[int]:
        """A value that nobody lists can hold only the agents who take unlisted values."""
        return [agents + len(self._starts[cls]) for cls, agents in enumerate(self.unlisted)]

    @cached_property
    def _listed_counts(self) -> dict[tuple[int, int], list[int]]:
        """In a k-HDG, by class and size: the counts beyond the box, which need a listed value."""
        counts = defaultdict(list)
        for cls, listed in enumerate(self.listed):
            for own, others in (value for value in listed if value[0]):
                most = self.of(cls, (own, others))
                for times in range(self._box[cls] // own + 1, most // own + 1):
                    counts[cls, times * (own + others)].append(times * own)
        return counts

    def shapes(self, sizes: range, mixed_only: bool = False) -> Iterator[Shape]:
        """Every shape of these sizes that can be filled, once; or those of several classes."""
        shapes = self._shapes(sizes, mixed_only)
        return filter(_is_mixed, shapes) if mixed_only else shapes

    def _shapes(self, sizes: range, skips_pure_values: bool) -> Iterator[Shape]:
        classes = range(len(self.unlisted))
        if isinstance(self.game, Split):  # many shapes then have one value
            every = [range(agents + 1) for agents in self.game.class_sizes]
            for size in sizes:
                yield from filter(self.fills, compositions(size, every))
            return
        if sees_blocks(self.game):
            for size in sizes:
                yield from compositions(size, [self.counts(cls, size) for cls in classes])
            return
        box = self._box
        for value in sorted({value for listed in self.listed for value in listed}):
            if skips_pure_values and not _is_mixed(value):
                continue
            for shape in self._shapes_with(value, sizes):
                if any(map(int.__gt__, shape, box)) and self.fills(shape):
                    yield shape
        choices = [range(side + 1) for side in box]
        for size in range(sizes.start, min(sizes.stop, sum(box) + 1)):
            yield from filter(self.fills, compositions(size, choices))

    def _shapes_with(self, value: Value, sizes: range) -> Iterator[Shape]:
        for times in [1] if self.game.model == "anonymous" else count(1):
            shape = tuple(times * part for part in value)
            if sum(shape) >= sizes.stop or any(map(int.__gt__, shape, self.game.class_sizes)):
                return
            if sum(shape) in sizes:
                yield shape


def _is_mixed(counts: Shape) -> bool:
    return max(counts) < sum(counts)


def compositions(total: int, choices: Sequence[Sequence[int]]) -> Iterator[Shape]:
    """Every way to take one number from each rising list so that they add up to the total."""
    if len(choices) == 1:
        yield from [(total,)] if total in choices[0] else []
        return
    # Bit s of sums[c] says that the lists from c on can add up to s, so no branch is wasted.
    sums = [1]
    for options in reversed(choices):
        sums.append(_shifted_union(sums[-1], options))
    sums.reverse()
    stack: list[tuple[Shape, int]] = [((), total)]
    while stack:
        start, left = stack.pop()
        depth = len(start)
        if depth == len(choices):
            yield start
            continue
        options, rest = choices[depth], sums[depth + 1]
        fitting = options[
            bisect_left(options, left - rest.bit_length() + 1) : bisect_right(options, left)
        ]
        stack += [((*start, j), left - j) for j in reversed(fitting) if rest >> (left - j) & 1]


def _shifted_union(bits: int, shifts: Sequence[int]) -> int:
    if isinstance(shifts, range) and bits & (bits + 1) == 0 and shifts.start == 0:
        return (1 << (bits.bit_length() + len(shifts) - 1)) - 1
    union = 0
    for shift in shifts:
        union |= bits << shift
    return union
