"""Compare a result of `solve` with the oracle."""

import random
from functools import partial
from unittest.mock import patch

from hdg_exact import solve
from hdg_exact.formats.saved_question import RULE_KEYS
from hdg_exact.games.rules import BASIC_NOTIONS
from hdg_exact.methods.model_solver import ModelSolver
from hdg_exact.solving.plan import Plan
from tests.oracle import DIRECT, SUMS, Oracle, random_limits, random_rules


def solve_by(methods, game, threads=1, **options):
    """Solve with these methods alone, in this process."""
    with patch("hdg_exact.solving.solve.plan_for", return_value=Plan(opening=methods)):
        return solve(game, threads=threads, **options)


def run_here(game, backend, encoding, **options):
    return solve_by([ModelSolver(backend, encoding)], game, **options)


def random_options(seed, game, stability=None):
    rng = random.Random(f"options-{seed}")
    options = {"stability": stability or rng.choice(list(BASIC_NOTIONS))}
    goals = [{}, {"maximize": "welfare"}, {"maximize": "egalitarian"}, {"minimize": "welfare"}]
    if len(game.classes) > 1:
        goals.append({"maximize": "diversity"})
    if "core" not in options["stability"]:
        goals.append({"minimize": "deviators"})
    return options | rng.choice(goals) | (random_limits(seed, game.n) if rng.random() < 0.4 else {})


def ruled_options(seed, game):
    """Any notion or sum, with rules for groups."""
    stability = random.Random(f"notion-{seed}").choice([*DIRECT, *DIRECT, *SUMS])
    options = random_options(seed, game, stability)
    goal = {key: value for key, value in options.items() if "size" not in key}
    return goal | random_rules(seed, game, stability)


def with_fewest_moved(oracle, partitions, keep):
    moved = {p: oracle.fewest_moved(p, oracle.indices(keep.values())) for p in partitions}
    return [p for p in moved if moved[p] == min(moved.values())]


def assert_changes_follow_labels(result, keep):
    before, now = (
        {name: label for label, group in groups.items() for name in group}
        for groups in (keep, result.labelled)
    )
    changed = {(name, before.get(name), now[name]) for name in now if before.get(name) != now[name]}
    assert {(c.agent, c.source, c.target) for c in result.changes} == changed
    assert set(result.moved) == {name for name, source, _ in changed if source}


def assert_agrees(result, options):
    oracle = Oracle(result.game, **{key: options[key] for key in RULE_KEYS if key in options})
    case = options, result.game.entries, result
    if not oracle.partitions():
        assert result.status == "none" and result.message.startswith("the rules clash: "), case
        return
    assert (result.message is None) == result.exact, case
    assert result.exact or result.message.endswith("computes in floating point"), case
    goal, answers = options.get("maximize") or options.get("minimize"), oracle.stable()
    if goal == "deviators":
        moving = {p: len(oracle.deviators(p)) for p in oracle.partitions()}
        fewest = min(moving.values())
        goal, answers = "welfare", [p for p in moving if moving[p] == fewest]
        named = {result.game.index[name] for name in result.deviators}
        assert named == oracle.deviators(oracle.indices(result.partition)), case
        assert len(named) == result.deviators_bound == fewest, case
    if not answers:
        assert (result.status, result.partition) == ("none", None), case
        return
    assert result.status == ("optimal" if goal or "keep" in options else "found"), case
    partition = tuple(sorted(oracle.indices(result.partition)))
    if "keep" in options:
        answers = with_fewest_moved(oracle, answers, options["keep"])
        fewest = oracle.fewest_moved(answers[0], oracle.indices(options["keep"].values()))
        assert len(result.moved) == result.moved_bound == fewest, case
        assert_changes_follow_labels(result, options["keep"])
    assert partition in answers, case
    assert result.welfare == oracle.welfare(partition), case
    if goal:
        measure = partial(oracle.mean_of, goal) if callable(goal) else getattr(oracle, goal)
        best = (min if options.get("minimize") == "welfare" else max)(map(measure, answers))
        assert measure(partition) == best, case
        assert result.value == result.bound == (best[0] if goal == "leximin" else best), case
