"""Probing, the cuts and the master model, on small games, against the definitions."""

import random
from collections import Counter
from fractions import Fraction
from itertools import product

import pytest

from hdg_exact import Agent, Game
from hdg_exact.encodings.master import Master
from hdg_exact.engine.support.parameters import Technique
from hdg_exact.engine.tree.problem import Problem, in_lowest_terms
from hdg_exact.engine.tree.walker import Walker
from hdg_exact.errors import SolverError
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context, Settings
from hdg_exact.methods.presolved import Presolved
from hdg_exact.presolve.cuts import Cuts
from hdg_exact.presolve.probing import Probing
from tests.agreement import assert_agrees, solve_by
from tests.engine.test_against_brute_force import shapes_of
from tests.oracle import Oracle, random_game, random_limits

BACKENDS = ["sat", "cpsat", "ilp"]
WELFARE = [{"maximize": "welfare"}, {"minimize": "welfare"}]


def cases(first, number, **kind):
    """Games with, one time in three, size limits."""
    for seed in range(first, first + number):
        game = random_game(seed, most=6, least=3, **kind)
        yield seed, game, random_limits(seed, game.n) if seed % 3 == 0 else {}


def targets(maximize, number, **kind):
    """A probing, a target, and the stable partitions that earn it."""
    for seed, game, limits in cases(900, number, **kind):
        stability = ["nash", "individual", "rational", "any"][seed % 4 if maximize else 0]
        question = Question.of(game, stability, maximize, **limits)
        probing = Probing(Walker(Problem(question)), lambda: None)
        oracle, scaling = Oracle(game, stability, **limits), probing.problem.scaling
        welfare = {partition: oracle.welfare(partition) for partition in oracle.stable()}
        if maximize and welfare:
            assert scaling.score(probing.bound) >= max(welfare.values())
            threshold = random.Random(seed).choice(sorted(welfare.values())[-10:])
            yield probing, scaling.target(threshold), [p for p in welfare if welfare[p] > threshold]
        else:
            yield probing, probing.least, list(welfare)


def holds(cut, copies):
    is_given = all(copies[shape] >= least for shape, least in cut.all_of.items())
    return not is_given or any(copies[shape] >= least for shape, least in cut.any_of.items())


@pytest.mark.parametrize("maximize", [None, "welfare"])
def test_probing_keeps_the_shapes_and_seats_of_every_answer(families, maximize):
    dropped = kept = 0
    for probing, target, answers in targets(maximize, 60, **families):
        game, domains = probing.problem.question.game, probing.unmerged(probing.survivors(target))
        limits = probing.problem.question.rules.min_size, probing.problem.question.rules.max_size
        rational = Oracle(game, "rational", *limits).stable()
        dropped += any(game.shape(group) not in domains for p in rational for group in p)
        for partition in answers:
            kept += 1
            for shape, copies in shapes_of(game, partition).items():
                assert domains[shape].copies >= copies
            for group in partition:
                assert {game.type_of[agent] for agent in group} <= domains[game.shape(group)].types
    assert dropped and kept


@pytest.mark.parametrize("maximize", [None, "welfare"])
def test_every_answer_meets_every_cut(families, maximize):
    bites = Counter()
    for probing, target, answers in targets(maximize, 60, **families):
        question = probing.problem.question

        def choices(partitions, game=question.game, merges=probing.problem.merges):
            found = (shapes_of(game, partition) for partition in partitions)
            found = {frozenset((in_lowest_terms(c) if merges else c).items()) for c in found}
            return [Counter(dict(choice)) for choice in sorted(map(sorted, found))]

        # Every shape is put in, so that the cuts have work left on a small game.
        limits = question.rules.min_size, question.rules.max_size
        every, most = choices(Oracle(question.game, "any", *limits).stable()), Counter()
        for choice in every:
            most |= choice
        cuts = Cuts(probing, dict(sorted(most.items(), key=lambda s: (sum(s[0]), s))), target)
        kinds = {name: list(getattr(cuts, name)()) for name in ("conflicts", "hall_sets", "covers")}
        kinds["cores"] = []
        for choice in every[:6]:
            cores = cuts.cores(choice, target)
            assert not any(holds(core, choice) for core in cores)
            kinds["cores"] += cores
        for choice in choices(answers):
            assert choice <= Counter(cuts.most)
            assert all(holds(cut, choice) for found in kinds.values() for cut in found)
        for name, found in kinds.items():
            bites[name] += any(not holds(cut, choice) for cut in found for choice in every)
    assert bites["conflicts"] and bites["cores"]
    assert maximize or (bites["hall_sets"] and bites["covers"])


GOALS = [{}, *WELFARE, {"maximize": "egalitarian"}, {"minimize": "deviators"}]


@pytest.mark.parametrize("backend", BACKENDS)
def test_presolved_back_ends(families, backend):
    for seed, game, limits in cases(1500, 15, **families):
        options = {"stability": ["nash", "individual"][seed % 2], **GOALS[seed % 5], **limits}
        assert_agrees(solve_by([Presolved(backend)], game, **options), options)


@pytest.mark.parametrize(
    "limits",
    [{"_PROPOSALS": 1}, {"_SAMPLE": 1}, {"_SAMPLE": 1, "_PAIRED": 0}, {"_FIRST_GAP": 1}],
    ids=str,
)
def test_each_way_from_the_master_to_the_shapes_encoding(limits, monkeypatch):
    for name, value in limits.items():
        monkeypatch.setattr(f"hdg_exact.methods.decomposition.{name}", value)
    for seed, game, sizes in cases(1700, 20):
        options = {"stability": ["nash", "individual"][seed % 2], **GOALS[seed % 5 % 2], **sizes}
        assert_agrees(solve_by([Presolved("sat")], game, **options), options)


def test_the_solver_seats_a_choice_whose_best_seating_is_unstable(monkeypatch):
    reseated, survivors = [], Probing.survivors

    def noting(self, target, most=None):
        reseated.append(most)
        return survivors(self, target, most)

    monkeypatch.setattr(Probing, "survivors", noting)
    for _, game, limits in cases(1900, 150):
        if sum(map(bool, reseated)) > 2:
            break
        options = {"stability": "individual", "maximize": "welfare", **limits}
        assert_agrees(solve_by([Presolved("sat")], game, **options), options)
    assert any(reseated)


def long_peaks(seed):
    """Too many digits for one common denominator."""
    rng = random.Random(seed)
    peaks = [Fraction(rng.randrange(10**15), 10**15 + i) for i in range(6)]
    agents = [Agent(f"a{i}", rng.choice("rb"), peak=peak) for i, peak in enumerate(peaks)]
    return Game("hdg", ["r", "b"], agents)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("stability", ["nash", "rational"])
def test_only_floats_make_an_answer_inexact(backend, stability):
    for game in map(long_peaks, range(3)):
        oracle = Oracle(game, stability)
        result = solve_by([Presolved(backend)], game, stability=stability, maximize="welfare")
        assert result.exact == (backend != "ilp")
        if (best := max(map(oracle.welfare, oracle.stable()), default=None)) is None:
            assert result.status == "none"
        else:
            gap = 0 if result.exact else Fraction(1, 10**9)
            assert result.status == "optimal"
            assert result.welfare <= best <= result.bound <= result.welfare + gap


def test_the_bound_is_not_run_on_more_shapes_than_its_arrays_hold():
    agents = [Agent(f"{c}{i}", c, peak=Fraction(i, 5)) for c in "abcd" for i in range(1, 5)]
    question = Question.of(Game("k-hdg", list("abcd"), agents), "any", "welfare", max_size=15)
    probing = Probing(Walker(Problem(question)), lambda: None)
    most = dict.fromkeys(sorted(product(range(5), repeat=4), key=sum)[1:-1], 1)
    assert len(most) > len(probing.walker.work.descent.best_copies)
    calls = probing.walker.work.monitor.calls
    before = calls[Technique.LAGRANGIAN]
    assert probing.survives(probing.problem.slots(most), {(1, 1, 1, 1): 1}, probing.least + 1)
    assert calls[Technique.LAGRANGIAN] == before > 0


def test_the_example_of_the_manual():
    reds, blues = {"ranking": ["1/2"], "count": 2}, {"ranking": ["2/3", "1/2"], "count": 2}
    game = Game("hdg", ["r", "b"], [Agent("r", "r", **reds), Agent("b", "b", **blues)])
    probing = Probing(Walker(Problem(Question.of(game))), lambda: None)
    most = {shape: domain.copies for shape, domain in probing.survivors(probing.least).items()}
    assert most == {(1, 1): 2, (2, 2): 1, (1, 0): 2, (0, 1): 2}


def test_it_ends_where_rounding_lifts_the_least_above_the_best():
    agents = [Agent(f"a{i}", "r", peak=Fraction(i, 10**15 + i)) for i in range(1, 4)]
    question, heard = Question.of(Game("hdg", ["r", "b"], agents), "any", "welfare"), []

    def tell(kind, content):
        heard.append((kind, content))
        assert len(heard) < 50

    assert Presolved("sat").run(question, Context(Settings(), tell))
    assert heard[-1] == ("bound", question.score([[0, 1, 2]]))


@pytest.mark.parametrize("backend", BACKENDS)
def test_nothing_is_decided_without_the_solver(backend, monkeypatch):
    def fail(model, job):
        raise SolverError("it is broken")

    monkeypatch.setattr(f"hdg_exact.backends.{backend}.solve", fail)
    for seed, game, limits in cases(2100, 12):
        with pytest.raises(SolverError, match="it is broken"):
            solve_by([Presolved(backend)], game, **GOALS[seed % 2], **limits)


def test_a_choice_that_leaves_someone_out_is_refused():
    game = Game("hdg", ["r", "b"], [Agent(cls, cls, peak="1/2", count=2) for cls in "rb"])
    master = Master(game, {(1, 1): 2})
    assert master.choice(master.model.upper) == {(1, 1): 2}
    with pytest.raises(SolverError, match="do not add up"):
        master.choice(master.model.lower)
