"""The shapes encoding for small groups of many classes. `encodings/shapes.md` justifies it."""

from dataclasses import replace
from math import comb

from hdg_exact.encodings.layout import Layout, willing
from hdg_exact.encodings.model import ones
from hdg_exact.encodings.seating import Encoded
from hdg_exact.encodings.shapes import ShapesEncoding, Slot
from hdg_exact.games.question import DIVERSITY, Question
from hdg_exact.games.shapes import compositions

_MOST_SHAPES = 5_000


def suits(question: Question) -> bool:
    """Whether the shapes are few, and nobody needs to know who else is in her coalition."""
    game, rules, k = question.game, question.rules, len(question.game.class_sizes)
    has_vetoes = rules.notion.needs_welcome or rules.notion.needs_release
    is_plain = not (has_vetoes or question.is_ruled or question.objective == DIVERSITY)
    is_few = rules.max_size is not None and comb(rules.max_size + k, k) <= _MOST_SHAPES
    return game.model == "k-hdg" and k > 2 and is_plain and is_few


def encode(question: Question) -> Encoded:
    game, supply = question.game, willing(question)
    classes, sizes = range(len(game.class_sizes)), question.rules.sizes(game.n)
    layout = Layout(sizes={size: [supply.counts(cls, size) for cls in classes] for size in sizes})
    encoded = _Counted(question, None).build(layout, None, exact=True)
    encoded.model.search = "without cuts"
    return encoded


class _Counted(ShapesEncoding):
    def slots_of_size(self, size: int) -> int:
        return 1

    def size_slots(self, size: int, counts: list[list[int]], most: int) -> list[Slot]:
        """One slot holds all coalitions of the size. A block has as many copies as its shapes."""
        slot, model = self.size_slot(size, counts, most), self.model
        blocks = {(block.cls, block.shape[block.cls]): block.copies for block in slot.blocks}
        mixes = [
            (shape, model.variable(min(model.upper[blocks[key]] for key in enumerate(shape))))
            for shape in compositions(size, counts)
        ]
        for (cls, count), copies in blocks.items():
            own = (variable for shape, variable in mixes if shape[cls] == count)
            model.exactly([*ones(own), (-1, copies)], 0)
        return [replace(slot, mixes=mixes)]
