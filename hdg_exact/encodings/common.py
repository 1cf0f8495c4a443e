"""The constraints that need only the ladders, and so serve both encodings."""

from collections.abc import Iterator, Sequence
from functools import cache

from hdg_exact.encodings.ladder import Ladders, Subtype
from hdg_exact.encodings.model import TRUE, ZERO, Model, ones
from hdg_exact.games.question import Question
from hdg_exact.games.shapes import Supply
from hdg_exact.games.values import Value, lowest_terms

# For each class, the (count, value seen) that it may have in a blocking coalition.
_Choices = Sequence[Sequence[tuple[int, Value]]]


def has_exemptions(question: Question) -> bool:
    return question.rules.notion.needs_release or question.tolerated > 0


class Exemptions:
    """An agent may want to move if she is `held` by her coalition or is a tolerated `mover`."""

    def __init__(self, model: Model, question: Question, ladders: Ladders) -> None:
        self.held = {p: model.variable(int(question.rules.notion.needs_release)) for p in ladders}
        self.mover = {p: model.variable(min(1, question.tolerated)) for p in ladders}
        model.at_most(ones(self.mover.values()), question.tolerated)

    def of(self, subtype: Subtype) -> tuple[int, int]:
        return self.held[subtype], self.mover[subtype]


def nobody_leaves(
    model: Model, question: Question, ladders: Ladders, exemptions: Exemptions
) -> None:
    """Every agent without an exemption is at least as well off as alone."""
    if question.rules.can_join(0):
        for subtype, ladder in ladders.items():
            content = ladder.at_least(subtype.utility(question.game.alone(subtype.cls)))
            model.at_least(ones([content, *exemptions.of(subtype)]), subtype.count)


def nobody_blocks(model: Model, question: Question, ladders: Ladders) -> None:
    """No shape has enough agents who would gain or, for the strict core, who would not lose and
    include one who gains."""
    kind = question.rules.notion.blocking
    if kind is None:
        return

    @cache
    def enough(cls: int, value: Value, need: int, gaining: bool) -> int:
        """A literal forced when `need` agents of the class gain, or do not lose, at the value."""
        if need == 0:
            return TRUE
        staying = [
            (ladder.at_least if gaining else ladder.above)(subtype.utility(value))
            for subtype, ladder in ladders.items()
            if subtype.cls == cls
        ]
        flag = model.variable()
        model.at_least(ones(staying), question.game.class_sizes[cls] - need + 1, only_if=-flag)
        return flag

    for size, choices in _candidates(question, ladders):
        # reached[agents, gains] is forced when the classes so far can supply that many.
        reached = {(0, kind == "all gain"): TRUE}
        for cls, options in enumerate(choices):
            before, reached = reached, {}
            for (agents, gains), flag in before.items():
                for need, value in (option for option in options if agents + option[0] <= size):
                    steps = [(gains, TRUE)]
                    if need and not gains:
                        steps.append((True, enough(cls, value, 1, True)))
                    for now, gainer in steps:
                        if (agents + need, now) not in reached:
                            reached[agents + need, now] = model.variable()
                        supplied = enough(cls, value, need, kind == "all gain")
                        model.clause(-flag, -supplied, -gainer, reached[agents + need, now])
        model.clause(-reached.get((size, True), ZERO))


def _candidates(question: Question, ladders: Ladders) -> Iterator[tuple[int, _Choices]]:
    """The coalitions that could block if every agent were at her lowest level."""
    game, sizes = question.game, question.rules.sizes(question.game.n)
    demands = [(game.types[p.type], p.count, x.levels[0]) for p, x in ladders.items() if x.levels]
    supply = Supply(game, demands, strict=question.rules.notion.blocking == "all gain")
    if game.model == "k-hdg":
        for size in sizes:
            counts = [supply.counts(cls, size) for cls in range(len(game.classes))]
            yield size, [[(j, lowest_terms((j, size - j))) for j in own] for own in counts]
    else:
        for shape in supply.shapes(sizes):
            yield sum(shape), [[(need, game.value(c, shape))] for c, need in enumerate(shape)]
