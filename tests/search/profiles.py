"""Tiny cases and their profiles, made without the search's own clauses."""

import random
from fractions import Fraction
from functools import cache
from itertools import pairwise, product

from hdg_exact.games.deviations.stability import fits
from hdg_exact.games.rules import Rules
from hdg_exact.games.values import MODELS
from hdg_exact.search.case import DOMAINS, Case
from tests.graph import FullGraph, frozen
from tests.oracle import DIRECT, SUMS, Oracle, all_partitions, random_limits


def random_case(rng, most=5, notions=(*DIRECT, *SUMS)):
    """A third have size limits, and a third have agents who share a type."""
    model = rng.choice(MODELS)
    sizes = [0] * {"anonymous": 1, "hdg": 2}.get(model, rng.randint(1, 3))
    for _ in range(max(rng.randint(1, most), rng.randint(1, most))):
        sizes[rng.randrange(len(sizes))] += 1
    domains = [d for d in DOMAINS.values() if not (d.single_peaked and model == "k-tuple")]
    limits = random_limits(rng.random(), sum(sizes)) if rng.random() < 1 / 3 else {}
    types = tuple(random_counts(rng, size) for size in sizes) if rng.random() < 1 / 3 else None
    rules = Rules.of(rng.choice(notions), **limits)
    return Case(model, tuple(sizes), rng.choice(domains), rules, types)


def random_counts(rng, size):
    return (first := rng.randint(1, size), *random_counts(rng, size - first)) if size else ()


def random_levels(rng, case, cls):
    domain, count = case.domain, len(case.values[cls])
    if domain.symmetric:
        return rng.choice(orders_of(case, cls))
    levels = rng.sample(range(count), count)
    if not domain.strict:
        levels = [rng.randrange(2 if domain.dichotomous else count) for _ in levels]
    if domain.single_peaked:
        cut = rng.randint(0, count)
        levels = sorted(levels[:cut]) + sorted(levels[cut:], reverse=True)
    return tuple(levels)


def random_profile(rng, case):
    rows = [random_levels(rng, case, case.class_of[run[0]]) for run in case.runs]
    return tuple(row for row, run in zip(rows, case.runs, strict=True) for _ in run)


def has_types(case, profile):
    return all(profile[agent] == profile[run[0]] for run in case.runs for agent in run)


def examples(count, **options):
    for seed in range(count):
        rng = random.Random(seed)
        case = random_case(rng, **options)
        yield rng, case, random_profile(rng, case)


def orders_of(case, cls):
    places = tuple(case.places(cls)) if case.domain.symmetric else None
    return every_order(case.domain, len(case.values[cls]), places)


@cache
def every_order(domain, count, places=None):
    """Straight from the definitions, each order once. Only peaks need the values' `places`."""
    if domain.symmetric:
        middles = sorted({Fraction(v + w, 2) for v in places for w in places})
        peaks = middles + [(low + high) / 2 for low, high in pairwise(middles)]
        distances = ([abs(place - peak) for place in places] for peak in peaks)
        return sorted({tuple(map(sorted(set(d), reverse=True).index, d)) for d in distances})

    def is_in_domain(levels):
        has_valley = any(
            max(levels[:v]) > levels[v] < max(levels[v + 1 :]) for v in range(1, count - 1)
        )
        return not (
            (domain.strict and len(set(levels)) < count)
            or (domain.dichotomous and len(set(levels)) > 2)
            or (domain.single_peaked and has_valley)
        )

    orders = (o for o in product(range(count), repeat=count) if max(o) < len(set(o)))
    return list(filter(is_in_domain, orders))


def stable_partitions(case, profile):
    return set(map(frozenset, Oracle(case.game(profile), **case.rules.keywords()).stable()))


def is_stuck(game, stability, start):
    """Whether no run from the start, or for "any" from some partition, ends."""
    successors, everyone = FullGraph(game, stability).successors, range(game.n)
    stuck = {partition for partition, following in successors.items() if following}
    while leaving := {partition for partition in stuck if not stuck >= set(successors[partition])}:
        stuck -= leaving
    starts = {"singletons": [frozen(zip(everyone))], "grand": [frozen([everyone])]}
    return not stuck.isdisjoint(starts.get(start, successors))


def allowed_partitions(case):
    return [groups for groups in all_partitions(case.n) if fits(groups, case.rules)]


def assumptions(orders, profile):
    """The literals that say that the preferences are this profile."""
    return [
        literal if levels[v] >= levels[w] else -literal
        for weakly, levels in zip(orders.weakly, profile, strict=True)
        for v, row in enumerate(weakly)
        for w, literal in enumerate(row)
    ]
