"""A game whose classes are cut finer, so that a rule about another column is one about shapes."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace

from hdg_exact.games.game import Game
from hdg_exact.games.scale import Scale
from hdg_exact.games.values import Shape, Value


class Split(Game):
    """The same agents, in a class for each class of the `whole` game and each of their `marks`.
    They still see only the classes of the whole game."""

    def __init__(self, whole: Game, marks: Sequence[Hashable]) -> None:
        # It is checked already, so only what goes by class is made anew.
        self.whole, self.marks, self.columns = whole, marks, dict(whole.columns)
        self.model, self.n, self.value_index = whole.model, whole.n, whole.value_index
        self.title, self.description, self._warner = None, None, None
        keys = list(zip(whole.class_of, marks, strict=True))
        in_order = sorted(dict.fromkeys(keys), key=lambda key: key[0])
        number = {key: cls for cls, key in enumerate(in_order)}
        self.parents = tuple(parent for parent, _ in number)
        self.classes = tuple(whole.classes[parent] for parent in self.parents)
        self.entries = tuple(
            replace(entry, name=name, cls=number[keys[whole.index[name]]], count=1)
            for entry in whole.entries
            for name in entry.names
        )
        self.class_sizes = tuple(map(Counter(keys).__getitem__, in_order))

    def value(self, cls: int, shape: Shape) -> Value:
        return self.whole.value(self.parents[cls], seen_shape(self, shape))

    def alone(self, cls: int) -> Value:
        return self.whole.alone(self.parents[cls])

    def scale(self, cls: int) -> Scale:
        return self.whole.scale(self.parents[cls])


def unsplit(game: Game) -> Game:
    return game.whole if isinstance(game, Split) else game


def split_like(game: Game, other: Game) -> Game:
    """A game with the same agents as the other, cut in the same way."""
    return Split(unsplit(game), other.marks) if isinstance(other, Split) else game


def seen_class(game: Game, cls: int) -> int:
    """The class as the agents tell classes apart."""
    return game.parents[cls] if isinstance(game, Split) else cls


def seen_shape(game: Game, shape: Shape) -> Shape:
    if not isinstance(game, Split):
        return shape
    counts = [0] * len(game.whole.class_sizes)
    for parent, count in zip(game.parents, shape, strict=True):
        counts[parent] += count
    return tuple(counts)


def sees_blocks(game: Game) -> bool:
    """Whether an agent sees only her own class's count and the size."""
    return game.model == "k-hdg" and not isinstance(game, Split)
