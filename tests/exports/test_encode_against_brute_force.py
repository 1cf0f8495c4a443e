"""The models of `encode` have exactly the stable partitions, and their variables tell the truth."""

from fractions import Fraction
from itertools import combinations_with_replacement, product

import pytest
from pysat.examples.rc2 import RC2

import hdg_exact as hdg
from hdg_exact.games.rules import NOTIONS
from hdg_exact.games.values import MODELS
from tests.exports.libraries import USERS
from tests.oracle import SUMS, Oracle, random_game, random_rules

ENCODINGS = ("shapes", "assignment")
# Named here, so that a notion that `encode` refuses can be added to the package.
STABILITIES = [*(name for name in NOTIONS if name != "pareto"), *SUMS]


def all_shapes(game):
    return [s for s in product(*(range(size + 2) for size in game.class_sizes)) if any(s)]


def statements(encoded, oracle):
    """Each variable, with a function that says whether it should hold in a partition."""
    game = oracle.game

    def sees(name, value):
        return lambda p: oracle.mean_of(lambda who, seen: (who, seen) == (name, value), p) > 0

    for a, b in combinations_with_replacement(range(game.n), 2):
        flag = encoded.together(game.names[b], game.names[a])
        yield flag, lambda p, a=a, b=b: any(a in group and b in group for group in p)
    for agent, name in enumerate(game.names):
        utilities = game.utilities(name)
        for value in utilities:
            yield encoded.sees(name, value), sees(name, value)
        for u in {*utilities.values(), Fraction(1, 7), max(utilities.values()) + 1}:
            flag = encoded.utility_at_least(name, u)
            yield flag, lambda p, agent=agent, u=u: oracle.utilities(p)[agent] >= u
    for shape in all_shapes(game):
        yield encoded.forms(shape), lambda p, shape=shape: shape in map(game.shape, p)


def assert_exact(game, library, encoding, stability, rules):
    """Each solution rules out only its own values of all the variables. So a variable that could
    be wrong, either way, is wrong in a later solution."""
    oracle = Oracle(game, stability, **rules)
    encoded = hdg.encode(game, library, stability, encoding=encoding, **rules)
    user, facts, own = USERS[library](encoded), [], []
    for fact in statements(encoded, oracle):
        facts.append(fact)
        if len(facts) % 9 == 0:  # the user's own variables come between ours
            own.append(user.own_variable() if len(facts) % 2 else encoded.new_variable())
    for index, variable in enumerate(own):
        user.require_one([(variable, index % 3 == 0)])
    counts = {shape: encoded.count(shape) for shape in all_shapes(game)}
    coalitions, welfare = encoded.count(), None if library == "sat" else encoded.welfare()
    found = []
    while user.solve():
        result = encoded.decode(user.answer)
        partition = oracle.indices(result.partition)
        found.append(partition)
        values = [(variable, user.value(variable)) for variable, _ in facts]
        assert [value for _, value in values] == [holds(partition) for _, holds in facts]
        for shape, count in counts.items():
            assert user.value(count) == list(map(game.shape, partition)).count(shape)
        assert user.value(coalitions) == len(partition)
        assert (result.status, result.welfare) == ("found", oracle.welfare(partition))
        if welfare:
            assert Fraction(user.value(welfare[0]), welfare[1]) == result.welfare
        user.require_one([(variable, not value) for variable, value in values])
    assert sorted(found) == sorted(oracle.stable()), (game.agents, rules)
    assert encoded.decode(user.answer).status == "unknown"


@pytest.mark.parametrize("stability", STABILITIES)
@pytest.mark.parametrize(
    ("library", "most", "encodings"),
    [("sat", 5, ENCODINGS * 2), ("cpsat", 4, ENCODINGS[:1]), ("ilp", 3, ENCODINGS[:1])],
    ids=["sat", "cpsat", "ilp"],
)
def test_every_model_notion_and_rule(library, most, encodings, stability):
    turn = STABILITIES.index(stability)
    for (place, model), (run, encoding) in product(enumerate(MODELS), enumerate(encodings)):
        seed = f"{library}-{stability}-{model}-{run}"
        game = random_game(seed, most, model, least=3)
        is_ruled = (turn + place + run // 2) % 2
        rules = random_rules(seed, game, stability) if is_ruled else {}
        assert_exact(game, library, encoding, stability, rules)


@pytest.mark.parametrize("library", ["cpsat", "ilp"])
@pytest.mark.parametrize("model", MODELS)
def test_the_assignment_encoding_in_the_other_libraries(library, model):
    game = random_game(f"{library}-{model}", 3, model, least=3)
    assert_exact(game, library, "assignment", "individual", {})


@pytest.mark.parametrize("stability", ["any", "nash", "individual", "contractual", "strict-core"])
def test_slots_that_pick_their_own_shape(stability, monkeypatch):
    monkeypatch.setattr("hdg_exact.encodings.layout.SHAPES_PER_COUNT", 0)
    games = (random_game(f"{stability}-{seed}", 5, "k-hdg", least=4) for seed in range(12))
    for seed, game in enumerate(game for game in games if len(game.classes) > 2):
        rules = random_rules(seed, game, stability) if seed % 2 else {}
        assert_exact(game, "sat", "shapes", stability, rules)


def test_the_wcnf_has_the_best_welfare_under_the_users_clauses():
    for seed in range(30):
        game = random_game(f"wcnf-{seed}", least=3)
        oracle, encoded = Oracle(game, "individual"), hdg.encode(game, "sat", "individual")
        encoded.model.append([-encoded.together(*game.names[:2])])
        with RC2(encoded.to_wcnf()) as solver:
            found = encoded.decode(solver.compute()).welfare
        apart = (p for p in oracle.stable() if 1 not in p[0])
        assert found == max(map(oracle.welfare, apart), default=None), seed
