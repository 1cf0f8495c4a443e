"""Evidence exists exactly for the claims that are true."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest
from pysat.solvers import Cadical195

from hdg_exact.certificates import certify, explain, verify
from hdg_exact.certificates.formulas import ENCODINGS, formula
from hdg_exact.certificates.lagrangian_bound import (
    has_lagrangian_bound,
    lagrangian_bound,
    shape_columns,
    surplus,
)
from hdg_exact.certificates.multipliers import find_multipliers
from hdg_exact.games.question import DEVIATORS, Question
from hdg_exact.generators import generate
from tests.agreement import random_options
from tests.certificates.helpers import answer
from tests.oracle import Oracle, random_game, random_limits


def case(seed):
    """A question, and its answers by brute force with their scores."""
    game = random_game(seed, most=5)
    options = random_options(seed, game)
    question = Question.of(game, **options)
    oracle = Oracle(game, options["stability"], options.get("min_size"), options.get("max_size"))
    answers, goal = oracle.stable(), options.get("maximize", "welfare")
    if question.objective == DEVIATORS:
        question = replace(question, tolerated=seed % 3)
        answers = [p for p in oracle.partitions() if len(oracle.deviators(p)) <= seed % 3]
    sign = question.objective.sign if question.objective else 0
    return question, {p: sign * getattr(oracle, goal)(p) for p in answers}


def has_model(question, encoding, above):
    with Cadical195(bootstrap_with=formula(question, encoding, above)[1].clauses) as solver:
        return solver.solve()


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_formula_has_a_model_exactly_when_the_claim_is_false(encoding):
    for seed in range(80):
        question, scores = case(seed)
        assert has_model(question, encoding, None) == bool(scores), seed
        if question.objective and scores:
            best = max(scores.values())
            for bound in (min(scores.values()) - 100, best - Fraction(1, 10**30), best, best + 100):
                assert has_model(question, encoding, bound) == (bound < best), (seed, bound)


def test_no_prices_prove_a_false_bound_and_the_found_ones_are_mostly_tight():
    tight = priced = 0
    for seed in range(250):
        question, scores = case(seed)
        if not (scores and has_lagrangian_bound(question)):
            continue
        best, columns, rng = (
            max(scores, key=scores.get),
            list(shape_columns(question)),
            random.Random(seed),
        )
        guess = [Fraction(rng.randint(-9, 9), 7) for _ in range(question.game.n)]
        lack = max(surplus(offer, guess) / sum(offer.shape) for offer in columns)
        assert lagrangian_bound(columns, [price + lack for price in guess]) >= scores[best], seed
        assert (
            lagrangian_bound(columns, [scores[best] - Fraction(1, 10**9)] * len(guess)) is None
        ), seed
        bound = lagrangian_bound(columns, find_multipliers(question.game, columns, best))
        assert bound >= scores[best], seed
        priced, tight = priced + 1, tight + (bound == scores[best])
    assert tight > priced / 2 > 50


def test_every_small_answer_gets_a_certificate_for_all_that_it_claims(tmp_path):
    evidence = set()
    for seed in range(100):
        game = random_game(seed) if seed % 2 else generate("impartial", (3, 3), seed=seed)
        result = answer(game, **random_options(seed, game, "nash" if seed % 4 == 0 else None))
        verdict = certify(result, tmp_path, proof="drat")
        assert verdict.valid and verdict == verify(game, tmp_path), seed
        claims = [(x.status, x.value, x.bound, x.stability, x.min_size) for x in (result, verdict)]
        assert claims[0] == claims[1], seed
        evidence |= {item.split(",")[0].split(" against")[0] for item in verdict.evidence}
    assert evidence == {"the partition", "the prices", "none.drat", "fewer.drat", "better.drat"}


def objections(oracle, partition):
    """Each set of agents who would deviate together."""
    yield from ({agent} for agent in oracle.deviators(partition))
    now = oracle.utilities(partition)
    for size in oracle.sizes if oracle.notions & {"core", "strict-core"} else ():
        for group in combinations(now, size):
            gains = [oracle.u(agent, group) - now[agent] for agent in group]
            if min(gains) > 0 or ("core" not in oracle.notions and min(gains) == 0 < max(gains)):
                yield set(group)


@pytest.mark.parametrize("stability", ["nash", "individual", "core", "strict-core"])
def test_the_agents_of_an_explanation_conflict_and_none_can_be_left_out(stability):
    explained, wanted = 0, 3 if stability == "individual" else 12
    for seed in range(2000):
        game = random_game(seed, most=5, least=4)
        if seed % 2:
            game = generate("impartial", (2, 1, 1, 1), model="k-tuple", seed=seed)
        limits = random_limits(seed, game.n) if seed % 3 else {}
        oracle = Oracle(game, stability, **limits)
        if any(map(oracle.is_stable, oracle.partitions())):
            continue
        explanation = explain(answer(game, stability=stability, **limits))
        agents = {game.index[name] for name in explanation.agents}
        table = [list(objections(oracle, partition)) for partition in oracle.partitions()]
        for left_out in [None, *agents]:
            kept = agents - {left_out}
            conflict = all(any(group <= kept for group in row) for row in table)
            assert conflict == (left_out is None), seed
        assert explanation.irreducible
        if (explained := explained + 1) == wanted:
            break
    assert explained == wanted
