"""The stable partitions that move the fewest people from their earlier groups."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations

from hdg_exact.analysis.canonical_forms import CanonicalForm, leaves
from hdg_exact.clock import OutOfTime, now, require_time
from hdg_exact.encodings.ladder import Subtype
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Settings
from hdg_exact.solving.plan import plan_for
from hdg_exact.solving.solve import solve_by

_Groups = tuple[tuple[int, ...], ...]


def nearest_forms(
    question: Question, subtypes: Sequence[Subtype], deadline: float | None
) -> Iterator[CanonicalForm]:
    """`solve` proves how few must move. Try each way to reseat so many, and the newcomers.

    The caller tests them for Pareto optimality.
    """
    earlier, settings = question.earlier, Settings(deadline)
    assert earlier
    plan = partial(plan_for, backend="auto", encoding=None, threads=settings.threads)
    best = solve_by(plan, question, settings, now())
    if not best.is_complete:
        raise OutOfTime
    if best.moved is None:
        return
    subtype_of = {agent: p for p, subtype in enumerate(subtypes) for agent in subtype.members}
    newcomers = [agent for agent in range(question.game.n) if agent not in earlier.home]
    seen: set[CanonicalForm] = set()
    for movers in combinations(earlier.home, len(best.moved)):
        staying = tuple(tuple(a for a in group if a not in movers) for group in earlier.groups)
        for groups in _reseatings(question, staying, [*movers, *newcomers], deadline):
            if question.without_pareto.is_answered_by(groups):
                form = tuple(sorted(tuple(sorted(map(subtype_of.__getitem__, g))) for g in groups))
                if form not in seen:
                    seen.add(form)
                    yield form


def _reseatings(
    question: Question, staying: _Groups, agents: Sequence[int], deadline: float | None
) -> Iterator[_Groups]:
    """Each of the agents in turn joins a group that has room, or founds one."""
    n, rules = question.game.n, question.rules
    largest, most = rules.sizes(n)[-1], rules.counts(n)[-1]

    def children(groups: _Groups) -> Iterator[_Groups] | None:
        require_time(deadline)
        if not (unseated := n - sum(map(len, groups))):
            return None
        options = [*groups, ()] if len(groups) < most else groups
        if sum(max(0, rules.min_size - len(group)) for group in groups) > unseated:
            options = ()
        return (
            (*groups[:at], (*group, agents[-unseated]), *groups[at + 1 :])
            for at, group in enumerate(options)
            if len(group) < largest
        )

    return leaves(tuple(filter(None, staying)), children)
