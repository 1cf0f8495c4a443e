"""The search for a few agents of whom, in every partition, some would deviate."""

import random
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from hdg_exact.backends.cnf import Cnf
from hdg_exact.certificates.follow_up import contradiction
from hdg_exact.encodings import common, shapes
from hdg_exact.encodings.ladder import Ladder
from hdg_exact.encodings.model import ZERO, Model
from hdg_exact.encodings.seating import Encoded
from hdg_exact.games.question import Question
from hdg_exact.games.rules import NOTIONS

_ORDERS = 8  # each may end in another irreducible set
_CONFLICTS_FOR_ORDERS = 20_000

# Agents in conflict, and whether none of them can be left out.
Conflict = tuple[tuple[int, ...], bool]


def conflicts(question: Question) -> Iterator[Conflict]:
    """Ever smaller sets of agents whose conditions cannot all hold."""
    from pysat.solvers import Cadical195

    encoded, exempt = _with_switches(question)
    cnf = Cnf(encoded.model)
    with Cadical195(bootstrap_with=cnf.clauses) as solver:
        everyone = _core(solver, exempt, list(exempt))
        if everyone is None:
            raise contradiction(question, encoded.partition(cnf.values(solver.get_model())))
        best, order, rng = (len(exempt) + 1, True), everyone, random.Random(0)
        for _ in range(_ORDERS):
            for agents, is_irreducible in _shrinking(solver, exempt, order):
                if (len(agents), not is_irreducible) < best:
                    best = len(agents), not is_irreducible
                    yield tuple(sorted(agents)), is_irreducible
            if best[0] <= 2 or solver.accum_stats()["conflicts"] > _CONFLICTS_FOR_ORDERS:
                return
            order = rng.sample(list(exempt), len(exempt))


def _shrinking(
    solver: Any, exempt: dict[int, int], agents: list[int]
) -> Iterator[tuple[list[int], bool]]:
    """Leave out each agent in turn, from the last, if the others still conflict."""
    yield agents, False
    for agent in reversed(agents):
        if agent in agents:
            smaller = _core(solver, exempt, [other for other in agents if other != agent])
            if smaller is not None:
                agents = smaller
                yield agents, False
    yield agents, True


def _core(solver: Any, exempt: dict[int, int], agents: list[int]) -> list[int] | None:
    """Those of the agents whom the solver needed to find a conflict, or None if there is none."""
    if solver.solve([-exempt[agent] for agent in agents]):
        return None
    needed = set(solver.get_core() or ())
    return [agent for agent in agents if -exempt[agent] in needed]


def _with_switches(question: Question) -> tuple[Encoded, dict[int, int]]:
    """The model in which each agent has a literal that lifts her conditions."""
    rules = question.rules
    moves = replace(rules, notion=NOTIONS["any"]) if rules.notion.blocking else rules
    lenient = Question(question.game, moves, tolerated=question.game.n)
    encoded = shapes.encode(lenient)
    movers = encoded.exemptions.mover
    ladders = {p: _Exemptible(encoded.model, x, movers[p]) for p, x in encoded.ladders.items()}
    common.nobody_blocks(encoded.model, question, ladders)
    return encoded, {subtype.members[0]: mover for subtype, mover in movers.items()}


class _Exemptible(Ladder):
    """An exempt agent counts as too well off to join any blocking coalition."""

    def __init__(self, model: Model, ladder: Ladder, exempt: int) -> None:
        self.levels, self.rungs = ladder.levels, ladder.rungs
        self._model, self._exempt = model, exempt
        self._either: dict[int, int] = {ZERO: exempt}

    def at_least(self, utility: Fraction) -> int:
        return self._or_exempt(super().at_least(utility))

    def above(self, utility: Fraction) -> int:
        return self._or_exempt(super().above(utility))

    def _or_exempt(self, rung: int) -> int:
        if rung not in self._either:
            self._either[rung] = self._model.variable()
            self._model.clause(-self._either[rung], rung, self._exempt)
        return self._either[rung]
