"""The clauses that say that the dynamics can go on for ever.

They can exactly when there is a set of partitions, with the start among them, in which each has a
deviation that leads to one of the set. They cannot reach a stable partition exactly when, in some
such set, every deviation does. Partitions that differ only within types count as one.
"""

from collections import defaultdict

from hdg_exact.algorithms.states import State, States, after_move
from hdg_exact.clock import require_time
from hdg_exact.search.orders import Orders
from hdg_exact.search.partition_clauses import Deviations


def require_cycle(orders: Orders, deadline: float | None = None) -> None:
    """Rule out exactly the games in which every run from the start ends; for `stuck`, some run."""
    case, formula, states = orders.case, orders.formula, States(orders.case.runs)
    in_set: dict[State, int] = defaultdict(formula.variable)
    for state in states:
        require_time(deadline)
        groups = tuple(map(tuple, states.partition(state)))
        deviations, steps = Deviations(orders, groups), set()
        for source, left in zip(groups, state, strict=True):
            for target, joined in [*zip(groups, state, strict=True), ((), 0)]:
                for agent in source if target != source else ():
                    following = in_set[after_move(state, left, joined, states.unit_of[agent])]
                    move = deviations.move(agent, target)
                    if case.stuck:
                        formula.require(-in_set[state], -move, following)
                        steps.add(move)
                    else:
                        steps.add(formula.all_of([move, following]))
        formula.require(-in_set[state], *sorted(steps))
    if case.cycle_from == "any":
        formula.require(*in_set.values())
    else:
        everyone = range(case.n)
        start = [everyone] if case.cycle_from == "grand" else [[agent] for agent in everyone]
        formula.require(in_set[states.of(start)])
