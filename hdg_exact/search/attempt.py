"""A worker's task: guess a game, find its stable partitions, forbid them, and guess again."""

import os
import time
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Literal, NamedTuple

from hdg_exact.backends.drat import Clauses, check_refutation, dimacs, refute, solve_in_slices
from hdg_exact.clock import OutOfTime, now, require_time
from hdg_exact.errors import SolverError
from hdg_exact.search.case import Case, Groups, Profile
from hdg_exact.search.cycle_clauses import require_cycle
from hdg_exact.search.orders import Comparison, Orders, leading_pairs
from hdg_exact.search.partition_clauses import require_unstable
from hdg_exact.search.patterns import PatternClauses, demands, pattern_of

# A call to the SAT solver costs far more than a stable partition, so take many from each guess.
_PARTITIONS_A_GUESS = 50
_PATTERNS_A_GUESS = 10
_GUESSES_REMEMBERED = 40

# A part of a case: the games in which these comparisons hold, or fail.
Cube = tuple[tuple[Comparison, bool], ...]


class Refinement(NamedTuple):
    """A partition to forbid or, with a profile under which it is stable, its whole pattern."""

    groups: Groups
    profile: Profile | None = None


@dataclass(frozen=True)
class Task:
    """Guessing stops after `seconds`, and everything at `ends_at`, a reading of `time.time`."""

    case: Case
    cube: Cube
    refinements: tuple[Refinement, ...]
    by_patterns: bool
    seconds: float
    ends_at: float | None = None
    keeps_proof: bool = False


@dataclass(frozen=True)
class Proof:
    """A checked refutation. `files` holds the DIMACS and DRAT texts, if they were asked for."""

    steps: int
    checker: str
    files: tuple[str, str] | None


@dataclass
class Outcome:
    """`refinements` are the new ones. `split` is a comparison that would halve a paused part."""

    status: Literal["found", "none", "paused", "interrupted"] = "paused"
    refinements: list[Refinement] = field(default_factory=list)
    profile: Profile | None = None
    proof: Proof | None = None
    split: Comparison | None = None
    seconds: float = 0.0


def attempt(task: Task) -> Outcome:
    """Work on one part of a case. Whatever stops it, the refinements so far come back."""
    from hdg_exact.search.stable import compile_finder

    compile_finder()  # each machine of a cluster needs code of its own
    outcome, started = Outcome(), _cpu_seconds()
    guesses: deque[Profile] = deque(maxlen=_GUESSES_REMEMBERED)
    deadline = None if task.ends_at is None else now() + task.ends_at - time.time()
    pause = min(now() + task.seconds, deadline or float("inf"))
    try:
        with suppress(OutOfTime):
            refiner = _Refiner(task, pause)
            outcome.profile = refiner.run(outcome.refinements, guesses)
            if outcome.profile is None:
                outcome.proof = prove(refiner.orders.formula.clauses, deadline, task.keeps_proof)
            outcome.status = "none" if outcome.profile is None else "found"
        if outcome.status == "paused":
            outcome.split = _most_divided(task.case, guesses)
    except KeyboardInterrupt:
        outcome.status = "interrupted"
    outcome.seconds = _cpu_seconds() - started
    return outcome


def prove(clauses: Clauses, deadline: float | None, keeps_proof: bool) -> Proof:
    """Refute the clauses with a fresh solver, and have another program check its proof."""
    proof = refute(clauses, deadline)
    if proof is None:
        raise SolverError("the search ended, but its clauses still have a model")
    verdict = check_refutation(clauses, proof, deadline=deadline)
    if not verdict:
        raise SolverError(f"{verdict.checker} rejected the search's proof: {verdict.reason}")
    files = (dimacs(clauses), proof) if keeps_proof else None
    return Proof(proof.count("\n") - proof.count("d"), verdict.checker, files)


def cube_literals(orders: Orders, cube: Cube) -> list[int]:
    return [orders.weakly[a][v][w] * (1 if holds else -1) for (a, v, w), holds in cube]


class _Refiner:
    def __init__(self, task: Task, pause: float) -> None:
        self.task, self.pause, self.orders = task, pause, Orders(task.case, pause)
        self._patterns = PatternClauses(self.orders)
        if task.case.cycle_from:
            require_cycle(self.orders, pause)
        for literal in cube_literals(self.orders, task.cube):
            self.orders.formula.require(literal)
        for refinement in task.refinements:
            require_time(pause)
            self._add(refinement)

    def run(self, refinements: list[Refinement], guesses: deque[Profile]) -> Profile | None:
        """A profile that is sought, or None once the clauses have no model."""
        from pysat.solvers import Cadical195

        from hdg_exact.search.stable import Finder

        finder, clauses, loaded = Finder(self.task.case), self.orders.formula.clauses, 0
        with Cadical195() as solver:
            while True:
                solver.append_formula(clauses[loaded:])
                loaded = len(clauses)
                if not solve_in_slices(solver, self.pause):
                    return None
                profile = self.orders.profile(solver.get_model())
                if self.task.case.cycle_from:
                    return profile
                guesses.append(profile)
                stable = list(islice(finder.partitions(profile, self.pause), _PARTITIONS_A_GUESS))
                if not stable:
                    return profile
                for refinement in self._chosen(profile, stable):
                    self._add(refinement)
                    refinements.append(refinement)

    def _chosen(self, profile: Profile, stable: list[Groups]) -> list[Refinement]:
        if not self.task.by_patterns:
            return [Refinement(groups) for groups in stable]
        examples = {pattern_of(self.task.case, profile, groups): groups for groups in stable}
        broadest = sorted(examples, key=demands)[:_PATTERNS_A_GUESS]
        return [Refinement(examples[pattern], profile) for pattern in broadest]

    def _add(self, refinement: Refinement) -> None:
        groups, profile = refinement
        if profile is None:
            require_unstable(self.orders, groups)
        else:
            self._patterns.require_unmatched(pattern_of(self.task.case, profile, groups))


def _cpu_seconds() -> float:
    """Of this process and of the checkers that it has run."""
    return sum(os.times()[:4])


def _most_divided(case: Case, guesses: Iterable[Profile]) -> Comparison | None:
    """A leading comparison on which the latest guesses disagree, so both halves hold work."""
    profiles, best, best_score = list(guesses), None, 0.0
    for cls, members in enumerate(case.members if profiles else ()):
        for place, (v, w) in enumerate(leading_pairs(case, cls)):
            for agent in members:
                holding = sum(profile[agent][v] >= profile[agent][w] for profile in profiles)
                score = min(holding, len(profiles) - holding) / (place + 4)
                if score > best_score:
                    best, best_score = (agent, v, w), score
    return best
