"""The constraints that need only the ladders, and so serve both encodings."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

from hdg_exact.encodings.ladder import Ladders, Subtype
from hdg_exact.encodings.layout import block_counts
from hdg_exact.encodings.model import TRUE, ZERO, Model, ones
from hdg_exact.games.deviations.blocking import choose
from hdg_exact.games.question import Question
from hdg_exact.games.rules import Notion
from hdg_exact.games.shapes import Supply
from hdg_exact.games.values import Shape, Value, lowest_terms

# For each class, the (count, value seen) that it may have in a blocking coalition.
_Choices = Sequence[Sequence[tuple[int, Value]]]


def has_exemptions(question: Question) -> bool:
    return question.rules.notion.needs_release or question.tolerated > 0


class Exemptions:
    """An agent may want to move if she is `held` by her coalition, is a tolerated `mover`, or
    must stay with her team."""

    def __init__(self, model: Model, question: Question, ladders: Ladders) -> None:
        self.held = {p: model.variable(int(question.rules.notion.needs_release)) for p in ladders}
        self.mover = {p: model.variable(min(1, question.tolerated)) for p in ladders}
        model.at_most(ones(self.mover.values()), question.tolerated)
        self._teams = question.rules.pairs(question.game).team

    def of(self, subtype: Subtype, kind: Notion) -> tuple[int, int]:
        """The literals that excuse her from this kind of move."""
        if subtype.members[0] in self._teams:
            return TRUE, ZERO
        return self.held[subtype] if kind.needs_release else ZERO, self.mover[subtype]


def nobody_leaves(
    model: Model, question: Question, ladders: Ladders, exemptions: Exemptions
) -> None:
    """Every agent without an exemption is at least as well off as alone."""
    rules = question.rules
    for kind in (kind for kind in rules.notion.move_kinds if rules.can_join(0, kind)):
        for subtype, ladder in ladders.items():
            if not question.make_up.allows_alone(subtype.cls):
                continue
            content = ladder.at_least(subtype.utility(question.game.alone(subtype.cls)))
            model.at_least(ones([content, *exemptions.of(subtype, kind)]), subtype.count)


def nobody_blocks(model: Model, question: Question, ladders: Ladders) -> None:
    """No shape has enough agents who would gain or, for the strict core, who would not lose and
    include one who gains."""
    kind = question.rules.notion.blocking
    if kind is None:
        return
    pairs = question.rules.pairs(question.game)
    unnamed = {p: ladder for p, ladder in ladders.items() if p.members[0] not in pairs.named}

    @cache
    def enough(cls: int, value: Value, need: int, gaining: bool) -> int:
        """A literal forced when `need` agents of the class gain, or do not lose, at the value.
        Those whom a rule names are not counted."""
        if need == 0:
            return TRUE
        staying = [
            (ladder.at_least if gaining else ladder.above)(subtype.utility(value))
            for subtype, ladder in unnamed.items()
            if subtype.cls == cls
        ]
        flag, agents = model.variable(), sum(p.count for p in unnamed if p.cls == cls)
        model.at_least(ones(staying), agents - need + 1, only_if=-flag)
        return flag

    if pairs.named:
        shapes = _supply(question, ladders).shapes(question.rules.sizes(question.game.n))
        for shape in filter(question.make_up.allows, shapes):
            _no_parties_block(model, question, ladders, shape, enough)
        return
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


def _no_parties_block(
    model: Model,
    question: Question,
    ladders: Ladders,
    shape: Shape,
    enough: Callable[[int, Value, int, bool], int],
) -> None:
    """The same for one shape, some of whose seats go to agents whom a rule names.

    A way to seat those has two literals: one forced if all are willing, one if one also gains.
    """
    game, all_gain = question.game, question.rules.notion.blocking == "all gain"
    pairs, subtype_of = question.rules.pairs(game), {p.members[0]: p for p in ladders}
    values = [game.value(cls, shape) for cls in range(len(shape))]

    def extended(way: tuple[int, int], party: tuple[int, ...]) -> tuple[int, int]:
        offers = [
            (ladders[p], p.utility(values[p.cls])) for p in map(subtype_of.__getitem__, party)
        ]
        content = [ladder.at_least(utility) for ladder, utility in offers]
        refusing = content if all_gain else [ladder.above(utility) for ladder, utility in offers]
        willing = model.forced_by([[-way[0], *refusing]])
        if all_gain:
            return willing, willing
        return willing, model.forced_by([-willing, no_gain] for no_gain in (-way[1], *content))

    def either(ways: list[tuple[int, int]]) -> tuple[int, int]:
        willing = model.forced_by([-way[0]] for way in ways)
        return willing, willing if all_gain else model.forced_by([-way[1]] for way in ways)

    nobody = TRUE, TRUE if all_gain else ZERO
    ways = choose(game, pairs, shape, pairs.parties(), nobody, extended, either)
    for taken, (willing, gaining) in ways.items():
        needs = [(c, values[c], shape[c] - taken[c]) for c in range(len(shape))]
        unfilled = [-enough(*need, all_gain) for need in needs]
        model.clause(-gaining, *unfilled)
        for cls, value, need in needs:
            if need and not all_gain:
                model.clause(-willing, *unfilled, -enough(cls, value, 1, True))


def _supply(question: Question, ladders: Ladders) -> Supply:
    """Those who would join a blocking coalition if every agent were at her lowest level."""
    game = question.game
    demands = [(game.types[p.type], p.count, x.levels[0]) for p, x in ladders.items() if x.levels]
    return Supply(game, demands, strict=question.rules.notion.blocking == "all gain")


def _candidates(question: Question, ladders: Ladders) -> Iterator[tuple[int, _Choices]]:
    """The coalitions that could block."""
    game, sizes = question.game, question.rules.sizes(question.game.n)
    supply = _supply(question, ladders)
    if question.goes_by_blocks:
        for size in sizes:
            counts = block_counts(question, supply, size)
            yield size, [[(j, lowest_terms((j, size - j))) for j in own] for own in counts]
    else:
        for shape in filter(question.make_up.allows, supply.shapes(sizes)):
            yield sum(shape), [[(need, game.value(c, shape))] for c, need in enumerate(shape)]
