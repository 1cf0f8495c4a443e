"""Games whose classes cross the engine's words of 32 agents, with answers from elsewhere."""

import random
from dataclasses import replace
from fractions import Fraction

from hdg_exact import Agent, Game
from hdg_exact.algorithms.dynamics import repaired
from hdg_exact.engine.heuristics.annealing import annealed
from hdg_exact.engine.support.parameters import Parameters
from hdg_exact.engine.tree.problem import Problem
from hdg_exact.games.deviations.stability import deviators
from hdg_exact.games.question import Question
from hdg_exact.generators import generate
from hdg_exact.methods.base import Settings
from hdg_exact.methods.local_search import starting_partition

SIZES = (31, 32, 33, 40, 63, 64, 65)
# A known answer is far from the best, so that a long descent would prune nothing.
BRIEF = Parameters(window=2, progress=1, root_progress=1)


def few_types(seed):
    """The types are shuffled, so that every word has some of each, but for one that is last."""
    rng = random.Random(f"few-types-{seed}")
    model = ("hdg", "hdg", "k-hdg", "anonymous")[seed % 4]
    classes = {"hdg": ["r", "b"], "k-hdg": ["r", "g", "b"], "anonymous": [None]}[model]
    shares = sorted({Fraction(part, size) for size in range(1, 6) for part in range(size + 1)})
    values = list(range(1, 6)) if model == "anonymous" else shares
    agents = []
    for cls in classes:
        types = [_preference(rng, values) for _ in range(rng.randint(2, 4))]
        own = [rng.choice(types[1:]) for _ in range(rng.choice(SIZES))]
        own[-2:] = types[:1] * 2
        agents += [Agent(f"{cls}{i}", cls, **preference) for i, preference in enumerate(own)]
    return Game(model, None if model == "anonymous" else classes, agents, warn=False)


def _preference(rng, values):
    kind = rng.choice(["peak", "ranking", "approves", "utilities"])
    if kind == "peak":
        return {"peak": rng.choice(values)}
    some = rng.sample(values, rng.randint(2, 5))
    return {kind: {value: rng.randint(1, 9) for value in some} if kind == "utilities" else some}


def with_a_known_answer(seed):
    """A question and some answer to it, or None. Neither the engine nor a solver has a part."""
    rng = random.Random(f"known-{seed}")
    if seed % 2:
        game = few_types(seed // 2)
    else:
        sizes = [rng.choice(SIZES) for _ in range(rng.choice([1, 2, 2, 2, 3]))]
        game = generate(rng.choice(["upsp", "symsp", "impartial", "approval"]), sizes, seed=seed)
    stability = rng.choice(["nash", "nash", "individual", "individual", "rational"])
    limits = {"max_size": rng.choice([None, None, 4, 7, 40])}
    goals = [{}, {"maximize": "welfare"}, {"maximize": "welfare"}, {"minimize": "welfare"}]
    goal = rng.choice([*goals, {"maximize": "egalitarian"}])
    question = Question.of(game, stability, **goal, **limits)
    moving = Question.of(game, "nash" if stability == "nash" else "individual", **limits)
    partition = repaired(game, [[agent] for agent in range(game.n)], moving.rules, seed)
    if stability == "nash" and (count := len(deviators(game, partition, question.rules))):
        question = replace(Question.of(game, minimize="deviators", **limits), tolerated=count)
    return (question, partition) if question.is_answered_by(partition) else None


def with_a_planted_answer(seed, stability):
    """Rankings are drawn so that a random partition is stable, but only just: an agent's own value
    comes right before the best of those to which she could deviate."""
    rng = random.Random(f"planted-{seed}")
    sizes = [rng.choice(SIZES) for _ in range(2)]
    classes = [cls for cls, size in enumerate(sizes) for _ in range(size)]
    order, partition = rng.sample(range(len(classes)), len(classes)), []
    while order:
        size = rng.randint(2, 12)
        partition, order = [*partition, order[:size]], order[size:]
    shapes = [(sum(classes[a] == 0 for a in group), len(group)) for group in partition]
    shares = sorted({Fraction(reds, size) for size in range(1, 14) for reds in range(size + 1)})
    rankings = {}
    for group, (reds, size) in zip(partition, shapes, strict=True):
        for agent in group:
            is_red, own = classes[agent] == 0, Fraction(reds, size)
            offers = {Fraction(r + is_red, s + 1) for r, s in [(0, 0), *shapes]} - {own}
            unoffered = [share for share in shares if share != own and share not in offers]
            # In the cores, so few want anything else that no coalition of them can form.
            wishes = rng.randint(0, 6) if stability == "nash" else int(rng.random() < 0.03)
            rankings[agent] = [*rng.sample(unoffered, wishes), own, *rng.sample(sorted(offers), 2)]
    agents = [Agent(f"a{a}", "rb"[cls], ranking=rankings[a]) for a, cls in enumerate(classes)]
    goal = {"maximize": "welfare"} if seed % 2 else {}
    question = Question.of(Game("hdg", ["r", "b"], agents, warn=False), stability, **goal)
    return (question, partition) if question.is_answered_by(partition) else None


def classroom(seed, sizes, indifferent=()):
    """Round peaks and short lists, as a class would answer."""
    rng = random.Random(f"classroom-{seed}")
    shares = sorted({Fraction(part, size) for size in range(1, 7) for part in range(size + 1)})
    agents = []
    for cls, size in enumerate(sizes):
        for i in range(size):
            wishes = [{"peak": f"{rng.randint(1, 9)}/10"}, {"ranking": rng.sample(shares, 5)}]
            wish = {"approves": []} if cls in indifferent else wishes[rng.random() < seed % 2]
            agents.append(Agent(f"c{cls}-{i}", f"c{cls}", **wish))
    classes = [f"c{cls}" for cls in range(len(sizes))]
    return Game("hdg" if len(sizes) == 2 else "k-hdg", classes, agents, warn=False)


def with_an_annealed_answer(seed):
    """A question with rules, which tolerates as many deviators as its answer has."""
    rng = random.Random(f"annealed-{seed}")
    sizes = [[15, 16, 14], [33, 32], [40, 65, 35]][seed % 3]
    game = classroom(seed, sizes)
    names = rng.sample(game.names, 24)
    pairs = list(zip(names[::2], names[1::2], strict=True))
    rules = {"min_size": 4, "max_size": 6, "groups": game.n // 5, "together": pairs[8:]}
    rules["apart"] = [*pairs[:8], (names[0], names[2])]
    goal = {"minimize": "deviators"}
    if seed % 6 == 5:
        goal = {"stability": "individual", "maximize": "welfare"}
    question = Question.of(game, **rules, **goal)
    problem = Problem(question, Parameters(first_fine=1))
    partition = annealed(
        problem, starting_partition(question, Settings()), 3000 * game.n, 0, lambda: None
    )
    return replace(question, tolerated=len(deviators(game, partition, question.rules))), partition
