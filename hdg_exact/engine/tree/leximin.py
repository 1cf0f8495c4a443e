"""The best partition in the leximin order, case by case; see `encodings/objectives.md`."""

from fractions import Fraction

from hdg_exact.encodings.ladder import subtypes
from hdg_exact.engine.model.leximin import Case, LeximinScaling
from hdg_exact.engine.support.monitor import count
from hdg_exact.engine.support.parameters import Technique
from hdg_exact.engine.tree.search import Search
from hdg_exact.games.objectives.measures import utilities


def search_leximin(search: Search) -> bool:
    """Whether no partition is better than the best one, which must be known."""
    alike = {
        a: each.members for each in subtypes(search.problem.asked, False) for a in each.members
    }
    cases = [Case({}, {})]
    while cases and not search.is_spent:
        case = cases.pop()
        if (lowest := _explore(search, case)) is not None:
            agent, level = lowest
            free = (twin for twin in alike[agent] if twin not in case.pinned)
            cases.append(Case({**case.pinned, agent: level}, case.above))
            cases.append(Case(case.pinned, {**case.above, **dict.fromkeys(free, level)}))
        count(search.monitor, Technique.LEXIMIN_CASES, lowest is not None)
    return not search.is_spent


def _explore(search: Search, case: Case) -> tuple[int, Fraction] | None:
    """Look for better partitions of the case. If that takes long, return an agent on whom to split
    it, and the lowest level that is left."""
    problem, effort = search.problem, search.parameters.case_effort
    assert isinstance(problem.scaling, LeximinScaling)
    while not search.is_spent:
        best = search.listener.best
        assert best is not None
        to_beat, pinned = problem.asked.leximin.utilities(best), len(case.pinned)
        if pinned == problem.n or tuple(sorted(case.pinned.values())) != to_beat[:pinned]:
            return None
        problem.scaling.aim(case, to_beat[pinned:])
        if search.explore(problem.root(), effort):
            return None
        if search.listener.best != best:
            continue
        if search.last_leaf is not None:
            for agent, utility in enumerate(utilities(problem.question.game, search.last_leaf)):
                if agent not in case.pinned and utility == to_beat[pinned]:
                    return agent, utility
        effort *= 2
    return None
