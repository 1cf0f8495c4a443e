"""Two ways to pick the profiles that a solver gets: all that could win, or a few good ones."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from math import exp
from random import Random
from typing import Any

import numpy as np

from hdg_exact.clock import OutOfTime, now
from hdg_exact.encodings.layout import Domain
from hdg_exact.errors import TooLargeError
from hdg_exact.games.partitions import Partition
from hdg_exact.games.question import DIVERSITY, EGALITARIAN, Question
from hdg_exact.games.values import Shape, with_member
from hdg_exact.methods.base import Context
from hdg_exact.methods.local_search import starting_partition
from hdg_exact.methods.model_solver import ModelSolver
from hdg_exact.methods.profiles.bounds import Integers, Profiles

_MOST_SURVIVORS = 20_000
_MOST_SOLVED = {True: 500, False: 40}  # with floors or not: without, a solver's own bound is good
_ROUNDS = (0, 300, 1500, 6000)  # steps of each walk
_HOT, _COLD = 0.3, 0.01  # temperatures, as parts of the range of one agent's utility
_BATCH = 6  # neighbours that are weighed at once
_SLACK = 3  # deviators that the pairs, which a walk does not see, may add or take away
_SEATING_SECONDS = 3.0


def try_every_profile(question: Question, context: Context) -> bool:
    """Best bound first, until no profile that is left can beat the best partition."""
    profiles = Profiles(question, context.tick)
    try:
        ranked = sorted(_survivors(profiles, context), key=lambda entry: entry[:2], reverse=True)
    except TooLargeError:
        return False
    for index, (bound, _, shapes) in enumerate(ranked):
        if context.best is not None and bound <= context.best:
            break
        context.bound(bound)
        if index == _MOST_SOLVED[profiles.has_floors]:
            return False
        better = question
        if question.minimises_moved and context.best is not None:
            better = replace(question, most_moved=-int(context.best) - 1)
        _seat(better, shapes, context.without_bounds(question))
    if context.best is not None:
        context.bound(context.best)
    return True


def _survivors(profiles: Profiles, context: Context) -> Iterator[tuple[Fraction, int, list[Shape]]]:
    """Each profile that the floors allow, after bounds on its score and on what agents earn."""
    question, n = profiles.question, profiles.game.n
    forbidding, tolerated = profiles.steps * n + 1, question.tolerated
    fewest, room = n, _MOST_SURVIVORS
    for groups in question.rules.counts(n):
        rows = profiles.every(groups)
        deviators = -(profiles.best_seatings(rows, forbidding) // forbidding)
        fewest, rows = int(deviators.min(initial=fewest)), rows[deviators <= tolerated]
        fines = [forbidding, *([0, profiles.steps // 8] if tolerated else [])]
        earned = np.min([profiles.best_seatings(rows, f) + f * tolerated for f in fines], axis=0)
        if question.is_about_welfare and not question.earlier:  # the search gives up after these
            best = np.argsort(-earned, kind="stable")[: _MOST_SOLVED[profiles.has_floors] + 1]
            rows, earned = rows[best], earned[best]
        if (room := room - len(rows)) < 0:
            raise TooLargeError("too many profiles are left")
        for row, most in zip(rows, earned.tolist(), strict=True):
            if (bound := _bound(profiles, row, most)) is not None:
                yield bound, most, [profiles.shapes[index] for index in row]
    context.bound_deviators(fewest)


def _bound(profiles: Profiles, row: Integers, earned: int) -> Fraction | None:
    """On the score, or None if too many people would have to move."""
    question = profiles.question
    if question.earlier:
        moved = len(question.earlier.home) - profiles.most_staying(row)
        if question.minimises_moved:
            return Fraction(-moved)
        if question.most_moved is not None and moved > question.most_moved:
            return None
    if question.objective == EGALITARIAN:
        return profiles.least_utility(row)
    if question.objective in (DIVERSITY, None):  # the same however the people sit
        return question.score(_filled(question, [profiles.shapes[index] for index in row]))
    return profiles.welfare(earned)


def _filled(question: Question, shapes: Sequence[Shape]) -> Partition:
    game = question.game
    waiting = [
        iter([agent for agent in range(game.n) if game.class_of[agent] == cls])
        for cls in range(len(game.class_sizes))
    ]
    return [[a for c, need in enumerate(s) for a in islice(waiting[c], need)] for s in shapes]


def _seat(question: Question, shapes: Sequence[Shape], context: Context, spare: int = 0) -> bool:
    """Offer the best answer whose coalitions have these shapes, or `spare` more copies of some.

    Return whether any answer is known.
    """
    types = range(len(question.game.types))
    domains = {shape: Domain(j + spare, types) for shape, j in Counter(shapes).items()}
    context = context.derived(context.tell, replace(context.settings, threads=1))
    ModelSolver("cpsat").solve_shapes(question, context, domains)
    return context.best is not None


def walk(question: Question, context: Context) -> None:
    """Anneal over the profiles, for longer each time, and have the best of each walk seated."""
    if (start := starting_partition(question)) is None:
        return
    profiles, rng = Profiles(question, context.tick), Random(context.settings.seed)
    shapes, tried = list(map(question.game.shape, start)), set()
    if not question.earlier:
        shapes = _proportional(question, len(start))
    fine = profiles.steps  # of a deviator: at first the whole range of one agent's utility
    for steps in _ROUNDS:
        shapes, deviators = _anneal(profiles, shapes, steps, fine, rng)
        fine *= 2 if steps and deviators > question.tolerated else 1
        if tuple(shapes) not in tried and (question.counts_deviators or deviators <= _SLACK):
            tried.add(tuple(shapes))
            with suppress(OutOfTime):
                _seat_briefly(question, shapes, deviators, context)


def _proportional(question: Question, groups: int) -> list[Shape]:
    """Few shapes make few offers, and a full group makes none. So as many groups as possible are
    full, and each is as close as it can be to the mix of those who are left."""
    left, sizes = list(question.game.class_sizes), question.rules.sizes(question.game.n)
    shapes = []
    for more in reversed(range(groups)):
        size, shape = min(sizes[-1], sum(left) - more * sizes[0]), [0] * len(left)
        for _ in range(size):
            lacking = [agents * size - j * sum(left) for agents, j in zip(left, shape, strict=True)]
            shape[lacking.index(max(lacking))] += 1
        shapes.append(tuple(shape))
        left = [agents - j for agents, j in zip(left, shape, strict=True)]
    return shapes


def _seat_briefly(
    question: Question, shapes: Sequence[Shape], deviators: int, context: Context
) -> None:
    """The walk does not see pairs or doors, so later tries leave the solver some slack."""

    def tell(kind: str, content: Any) -> None:
        if kind == "partition" and not context.offer_if_stable(question, content):
            context.offer_with_deviators(content)

    end = min(now() + _SEATING_SECONDS, context.settings.deadline or float("inf"))
    brief = Context(replace(context.settings, deadline=end), tell)
    tries = [(0, 0), (0, 1)]
    if question.counts_deviators:
        tries = [(max(question.tolerated, deviators + k * _SLACK), 0) for k in range(4)]
    for tolerated, spare in tries:
        if _seat(replace(question, tolerated=tolerated), shapes, brief, spare):
            return


def _anneal(
    profiles: Profiles, shapes: list[Shape], steps: int, fine: int, rng: Random
) -> tuple[list[Shape], int]:
    """The best profile that a walk from this one meets, and about how many would move in it."""
    index = {shape: at for at, shape in enumerate(profiles.shapes)}
    forbidding = profiles.steps * profiles.game.n + 1

    def weigh(trials: list[list[Shape]], fine: int) -> list[int]:
        rows = np.array([[index[shape] for shape in trial] for trial in trials])
        return list(profiles.best_seatings(rows, fine, lenient=False))

    (value,) = weigh([shapes], fine)
    best = value, shapes
    for step in range(0, steps, _BATCH):
        heat = fine * _HOT * (_COLD / _HOT) ** (step / steps)
        trials = [_neighbour(shapes, rng) for _ in range(_BATCH)]
        if trials := [trial for trial in trials if all(shape in index for shape in trial)]:
            found, trial = max(zip(weigh(trials, fine), trials, strict=True))
            if found >= value or rng.random() < exp((found - value) / heat):
                value, shapes = found, trial
                best = max(best, (value, shapes))
    return sorted(best[1]), int(-(weigh([best[1]], forbidding)[0] // forbidding))


def _neighbour(shapes: list[Shape], rng: Random) -> list[Shape]:
    """One seat goes from one coalition to another, and perhaps one of another class comes back.

    Now and then all their copies do the same, since a shape tempts as long as one copy is left.
    """
    first, second = rng.choice(shapes), rng.choice(shapes)
    out, back = (rng.randrange(len(first)) for _ in range(2))
    giver, taker = with_member(first, out, -1), with_member(second, out)
    if back != out:
        giver, taker = with_member(giver, back), with_member(taker, back, -1)
    trial, most = list(shapes), len(shapes) if rng.random() < 0.3 else 1
    pairs = shapes.count(first) // 2 if first == second else min(map(shapes.count, (first, second)))
    for _ in range(min(most, pairs)):
        trial.remove(first)
        trial.remove(second)
        trial += giver, taker
    return trial
