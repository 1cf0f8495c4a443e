"""Every stable form under any notion, built one coalition at a time."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from hdg_exact.analysis.canonical_forms import CanonicalForm, Members, fill, leaves, next_coalitions
from hdg_exact.encodings.ladder import Subtype
from hdg_exact.games.clashes import is_impossible
from hdg_exact.games.question import Question
from hdg_exact.games.rules import Notion
from hdg_exact.games.shapes import Supply
from hdg_exact.games.stability import is_welcome
from hdg_exact.games.swaps import swaps
from hdg_exact.games.values import Shape, with_member


class _Start(NamedTuple):
    """`floors` is what a free subtype gets by a move; `worst`, the least that a seated one has."""

    form: CanonicalForm
    free: Counter[int]
    floors: dict[int, Fraction]
    worst: dict[int, Fraction]


def stable_forms(
    question: Question, subtypes: Sequence[Subtype], tick: Callable[[], None]
) -> Iterator[CanonicalForm]:
    """Deviations among the coalitions so far prune the search, and the exact check ends it."""
    game, rules, pairs = question.game, question.rules, question.rules.pairs(question.game)

    def utility(p: int, shape: Shape) -> Fraction:
        return game.utility(subtypes[p].members[0], shape)

    def admits(kind: Notion, cls: int, agents: list[int]) -> bool:
        """Whether an agent of the class may move in, whichever coalition she leaves."""
        is_open = rules.can_join(len(agents), kind) and not kind.needs_release
        return is_open and (not kind.needs_welcome or is_welcome(game, cls, agents))

    def leaves_room(formed: int, free: int) -> bool:
        more = (rules.groups or 0) - formed
        return not rules.groups or more * rules.min_size <= free <= more * (rules.max_size or free)

    def add(start: _Start, members: Members, shape: Shape) -> _Start | None:
        tick()
        free, floors, worst = start.free - Counter(members), dict(start.floors), dict(start.worst)
        agents, form = [subtypes[p].members[0] for p in members], (*start.form, members)
        if not pairs.allow(agents) or not leaves_room(len(form), free.total()):
            return None
        for cls in range(len(shape)):
            if not any(admits(kind, cls, agents) for kind in rules.notion.move_kinds):
                continue
            joined = with_member(shape, cls)
            for p in (p for p in (*worst, *free) if subtypes[p].cls == cls):
                if pairs.may_enter(subtypes[p].members[0], agents):
                    if p in worst and utility(p, joined) > worst[p]:
                        return None
                    floors[p] = max(utility(p, joined), floors.get(p, utility(p, joined)))
        if rules.notion.swaps and any(swaps(game, fill(subtypes, form), rules, best_only=True)):
            return None
        for p in set(members):
            worst[p] = min(utility(p, shape), worst.get(p, utility(p, shape)))
        return _Start(form, free, floors, worst)

    def extensions(start: _Start) -> Iterator[_Start]:
        free, floors = start.free, start.floors
        supply = Supply(
            game, [(game.types[subtypes[p].type], j, floors.get(p)) for p, j in free.items()]
        )
        for shape in supply.shapes(rules.sizes(free.total())):
            tick()
            content = {
                p: j
                for p, j in free.items()
                if shape[subtypes[p].cls] and (p not in floors or utility(p, shape) >= floors[p])
            }
            if min(free) in content:
                coalitions = next_coalitions(subtypes, content, shape, start.form)
                yield from filter(None, (add(start, members, shape) for members in coalitions))

    if is_impossible(game, rules):
        return
    everyone = Counter({p: subtype.count for p, subtype in enumerate(subtypes)})
    alone = {p: subtype.utility(game.alone(subtype.cls)) for p, subtype in enumerate(subtypes)}
    root = _Start((), everyone, alone if question.is_rational else {}, {})
    for start in leaves(root, lambda start: extensions(start) if start.free else None):
        if question.is_answered_by(fill(subtypes, start.form)):
            yield start.form
