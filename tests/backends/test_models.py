"""Random neutral models on every solver, against trying all values."""

import random
from itertools import product

import pytest

from hdg_exact.backends.cnf import Cnf
from hdg_exact.backends.drat import refute
from hdg_exact.backends.interface import LABELS, Job, backend
from hdg_exact.backends.stages import optimise
from hdg_exact.encodings.model import TRUE, Model, objective_terms, total
from hdg_exact.errors import TooLargeError


def random_model(seed, digits):
    rng, model = random.Random(seed), Model()
    flags = [model.variable() for _ in range(3)]
    variables = flags + [model.variable(rng.randint(2, 4)) for _ in range(3)]
    for _ in range(rng.randint(1, 3)):
        terms = [(rng.randint(-3, 3), x) for x in rng.sample(variables, rng.randint(1, 5))]
        if rng.random() < 0.3:
            model.exactly(terms, rng.randint(-2, 4))
        else:
            model.at_least(terms, rng.randint(-2, 4), rng.choice([TRUE, flags[0], -flags[1]]))
    model.clause(*(rng.choice([x, -x]) for x in flags[:2]))
    # Worths that differ only in their last digits, which a float would lose.
    worths = (rng.randint(-2, 2) * 10**digits + rng.randint(-9, 9) for _ in variables)
    model.objective = [[pair] for pair in zip(variables, worths, strict=True)]
    return model


def satisfies(model, values):
    def holds(literal):
        return values[abs(literal)] == (literal > 0)

    return all(any(map(holds, clause)) for clause in model.clauses) and all(
        not holds(only_if)
        or bound == total(terms, values)
        or (bound < total(terms, values) and not is_equation)
        for terms, bound, is_equation, only_if in model.linear
    )


def assignments(model):
    return product(
        *(range(low, high + 1) for low, high in zip(model.lower, model.upper, strict=True))
    )


@pytest.mark.parametrize("digits", [0, 12, 40])
@pytest.mark.parametrize("name", LABELS)
def test_optima_are_exact_or_say_that_they_are_not(name, digits):
    for seed in (
        *range(30),
        39,
        54,
        63,
        78,
        99,
        193,
        292,
        308,
        313,
        397,
    ):  # the later ones misled solvers
        model, bounds = random_model(seed, digits), []
        terms = objective_terms(model.objective)
        worths = [total(terms, values) for values in assignments(model) if satisfies(model, values)]
        try:
            outcome = optimise(backend(name), model, Job(on_bound=bounds.append))
        except TooLargeError:  # a weight was lost in the rounding of the others
            assert digits > 12 and backend(name).PRECISION and min(bounds) >= max(worths)
            continue
        assert (outcome.status == "infeasible") == (not worths)
        if outcome.gap:
            assert digits > 12 and backend(name).PRECISION
            assert max(worths) - total(terms, outcome.values) <= outcome.gap
            assert 0 <= min(bounds) - max(worths) < 10 ** (digits - 10)
        elif worths:
            assert outcome.status == "solved" and satisfies(model, outcome.values)
            assert total(terms, outcome.values) == max(worths) == min(bounds)


def test_the_clauses_allow_exactly_the_models_solutions():
    for seed in range(40):
        model = random_model(seed, 0)
        cnf = Cnf(model)
        for values in random.Random(seed).sample(list(assignments(model)), 25):
            fixed = [
                [digit if j < value else -digit]
                for digits, value in zip(cnf.digits, values, strict=True)
                for j, digit in enumerate(digits)
            ]
            assert (refute([*cnf.clauses, *fixed]) is None) == satisfies(model, values)


def test_cbc_works_in_a_temporary_folder_with_a_space(tmp_path, monkeypatch):
    (folder := tmp_path / "my files").mkdir()
    for name in ("TMPDIR", "TEMP", "TMP"):
        monkeypatch.setenv(name, str(folder))
    model = Model()
    x = model.variable(5)
    model.exactly([(2, x)], 6)
    assert backend("cbc").solve(model, Job()).values[x] == 3
    assert not list(folder.iterdir())
