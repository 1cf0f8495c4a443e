"""The stand-alone checker against brute force: it accepts what is true, and nothing else."""

import json
import random
from copy import copy
from fractions import Fraction
from functools import cache
from itertools import permutations

import pytest

from hdg_exact.certificates import checker
from hdg_exact.certificates.checker import Claim, Node, Rejected, Table, replay
from hdg_exact.certificates.prover import Prover, Wanted
from hdg_exact.formats.game_json import from_document, to_document
from hdg_exact.generators import generate
from tests.oracle import Oracle, random_game, random_limits

CASES = 200
MEASURES = {
    "max-welfare": "welfare",
    "min-welfare": "welfare",
    "max-diversity": "diversity",
    "max-egalitarian": "egalitarian",
}


class Case:
    """A game file and a question, with every stable partition's score by brute force."""

    def __init__(self, document, question):
        self.document, self.question = document, question
        self.game, objective = from_document(document), question["objective"]
        limits = question["min_size"], question["max_size"]
        self.oracle = Oracle(self.game, question["stability"], *limits)
        self.sign = -1 if objective == "min-welfare" else 1
        measure = getattr(self.oracle, MEASURES[objective])
        self.scores = {p: self.sign * measure(p) for p in self.oracle.stable()}
        self.best = max(self.scores.values(), default=None)

    def claim(self, above):
        bound = None if above is None else str(self.sign * above)
        return Claim(checker.Game(self.document), self.question | {"bound": bound})

    def wanted(self, above):
        return [p for p, score in self.scores.items() if above is None or score > above]

    def false_bounds(self):
        """None, and the bounds that only just fail."""
        return [None, self.best - Fraction(1, 10**30)] if self.scores else []


@cache
def case(seed):
    rng = random.Random(f"case-{seed}")
    objective = rng.choice(["max-welfare", *MEASURES])
    if seed % 4 == 0:
        game = generate("impartial", rng.choice([(3, 3), (2, 3)]), seed=seed)
    elif seed % 4 == 1:
        model, objective = rng.choice(["hdg", "k-hdg", "anonymous"]), "max-welfare"
        game = random_game(seed, most=5, least=4, model=model, kinds=["peak"])
    else:
        game = random_game(seed, most=5)
    question = {
        "stability": rng.choice(["nash", "nash", "individual", *checker.NOTIONS]),
        "objective": objective
        if len(game.classes) > 1
        else objective.replace("diversity", "welfare"),
        **(
            random_limits(seed, game.n) if rng.random() < 0.3 else {"min_size": 1, "max_size": None}
        ),
    }
    return Case(to_document(game), question)


def prove(claim, node=Node):
    prover = Prover(node(Table(claim)))
    prover.run()
    return prover.tree.steps


def accepts(claim, tree):
    try:
        return replay(claim, tree) > 0
    except Rejected:
        return False


def test_it_reads_utilities_and_stability_as_the_package_does():
    for seed in range(120):
        it = case(seed)
        claim = it.claim(None)
        for partition in (
            random.Random(seed).choices(list(it.oracle.partitions()), k=4) + [*it.scores][:2]
        ):
            named = [[it.game.names[agent] for agent in group] for group in partition]
            if partition in it.scores:
                assert claim.score(named) == it.scores[partition], seed
            else:
                with pytest.raises(Rejected, match="would move"):
                    claim.score(named)


def test_a_true_claim_gets_a_tree_and_a_false_one_a_partition():
    words = set()
    for seed in range(CASES):
        it = case(seed)
        tree = prove(it.claim(it.best))
        assert accepts(it.claim(it.best), tree), seed
        words |= {line.split()[0] for line in tree.splitlines()}
        for above in it.false_bounds():
            assert not accepts(it.claim(above), tree), seed
            with pytest.raises(Wanted) as found:
                prove(it.claim(above))
            partition = {frozenset(group) for group in found.value.partition}
            assert partition in [set(map(frozenset, p)) for p in it.wanted(above)], seed
    assert words == {"narrow", "hall", "bound", "peaks", "form", "split", "seat", "closed"}


@pytest.mark.parametrize("model", ["hdg", "k-hdg"])
def test_the_order_of_peaks_gives_just_the_best_rational_welfare(model):
    question = {"stability": "rational", "objective": "max-welfare", "min_size": 1, "max_size": 4}
    for seed in range(8):
        it = Case(to_document(generate("symsp", (2, 3), model=model, seed=seed)), question)
        assert accepts(it.claim(it.best), "peaks\nclosed\n"), seed
        assert not accepts(it.claim(it.false_bounds()[1]), "peaks\nclosed\n"), seed


def holds(node, partition):
    """Whether the node stands for the partition, by the definition on the format's page."""
    table, game = node.table, node.table.game

    def is_further(groups):
        totals = dict.fromkeys(node.further, 0)
        for group in groups:
            ratio = game.ratio(shape := game.shape(group))
            units = sum(shape) // sum(ratio)
            if units not in node.further.get(ratio, [[]])[0] or table.set(group) & ~node.content(
                shape
            ):
                return False
            totals[ratio] += units
        return all(total in node.further[ratio][1] for ratio, total in totals.items())

    return not node.is_empty and any(
        all(
            game.shape(g) == s and not table.set(g) & ~who
            for g, (s, who) in zip(formed, node.formed, strict=True)
        )
        and is_further([group for group in partition if group not in formed])
        for formed in permutations(partition, len(node.formed))
    )


def random_step(rng, node):
    game, word = (
        node.table.game,
        rng.choice(
            ["narrow", "hall", "bound", "peaks", "form", "split", "seat"] * 2
            + ["narrow", "form"] * 2
        ),
    )
    ratio = rng.choice([*node.further, game.totals])
    return word, {
        "hall": rng.sample(range(game.n), rng.randint(1, game.n)),
        "bound": [
            rng.choice([1, 7]),
            *rng.choices([1, 1, 7], k=game.k),
            *rng.choices(range(-2, 8), k=game.n),
        ],
        "form": checker.times(rng.choice([1, 1, 2]), ratio),
        "split": [rng.randint(1, 2), *ratio],
        "seat": [rng.randrange(game.n), rng.randrange(len(node.formed) or 1)],
    }.get(word, [])


def test_no_step_loses_a_wanted_partition():
    taken = set()
    for seed in range(CASES):
        it, rng = case(seed), random.Random(seed)
        for above in it.false_bounds():
            table = Table(it.claim(above))
            for partition in rng.choices(it.wanted(above), k=2):
                node = Node(table)
                for _ in range(20):
                    (word, numbers), trial = random_step(rng, node), copy(node)
                    try:
                        children = getattr(trial, word)(*numbers) or [trial]
                    except (Rejected, LookupError):
                        continue
                    taken.add(word)
                    node = next((child for child in children if holds(child, partition)), None)
                    assert node, (seed, word, numbers)
    assert len(taken) == 7


def mutants(rng, tree):
    """With a line lost, doubled or moved, or one of its fields changed."""
    lines = [line.split() for line in tree.splitlines()]
    for _ in range(8):
        mutant, at = [line[:] for line in lines], rng.randrange(len(lines))
        line, kind = mutant[at], rng.randrange(6)
        if kind < 3:
            mutant.pop(at)
            for _ in range(kind):
                mutant.insert(rng.randint(0, len(mutant)), line)
        elif field := rng.randrange(len(line)):
            x = int(line[field])
            line[field : field + 1] = rng.choice(
                [[], [x, x], [x + 1], [x - 1], [0], [-x], [x * 999]]
            )
        else:
            line[0] = rng.choice(
                ["narrow", "hall", "bound", "peaks", "form", "split", "seat", "closed"]
            )
        yield "".join(" ".join(map(str, line)) + "\n" for line in mutant)


def neighbour(rng, it):
    """The case with one agent's preference, her class or the question changed."""
    document, question = json.loads(json.dumps(it.document)), dict(it.question)
    agent, kind = rng.choice(document["agents"]), rng.randrange(4)
    if kind == 0:
        question["stability"] = rng.choice(checker.NOTIONS)
    elif kind == 1:
        question |= {"min_size": 1, "max_size": None if question["max_size"] else 2}
    elif kind == 2 and "class" in agent:
        agent["class"] = rng.choice(document["classes"])
    elif "peak" in agent:
        agent["peak"] = str(Fraction(agent["peak"]) * Fraction(2, 3))
    elif "utilities" in agent:
        agent["utilities"] = {value: rng.randint(-2, 8) for value in agent["utilities"]}
    else:
        listed = agent.get("ranking", agent.get("approves"))
        listed[:2] = listed[1::-1] if "ranking" in agent else []
    return Case(document, question)


def test_no_mutant_and_no_tree_of_a_nearby_game_shows_what_is_false():
    tried = 0
    for seed in range(CASES // 2):
        it, rng = case(seed), random.Random(seed)
        tree, other = prove(it.claim(it.best)), neighbour(rng, it)
        false = [it.claim(above) for above in it.false_bounds()[1:]]
        false += [other.claim(it.best)] * bool(other.wanted(it.best))
        for claim in false:
            for text in (tree, *mutants(rng, tree)):
                tried += 1
                assert not accepts(claim, text), (seed, text)
    assert tried > 3 * CASES


class TemptsItsOwnMembers(Node):
    """Forgets that nobody can join the coalition that she is in."""

    def narrow(self):
        super().narrow()
        self.formed = [(shape, who & self.content(shape)) for shape, who in self.formed]
        super().narrow()


class FormsNoShapeTwice(Node):
    def form(self, *shape):
        first, second = super().form(*shape)
        if not first.is_empty and (ratio := self.table.game.ratio(shape)) in first.further:
            first.further[ratio] = second.further[ratio][0], first.further[ratio][1]
        return first, second


class PrunesNearMisses(Node):
    """Takes a bound within 2% of a utility above the target for one below it."""

    def bound(self, *numbers):
        self.table.target += (slack := self.table.unit * self.table.game.n // 50)
        super().bound(*numbers)
        self.table.target -= slack


@pytest.mark.parametrize("unsound", [TemptsItsOwnMembers, FormsNoShapeTwice, PrunesNearMisses])
def test_a_search_with_an_unsound_rule_proves_falsehoods_and_is_caught(unsound):
    caught = 0
    for seed in range(CASES // 2):
        for above in case(seed).false_bounds():
            try:
                tree = prove(case(seed).claim(above), unsound)
            except Wanted:
                continue
            assert not accepts(case(seed).claim(above), tree), seed
            caught += 1
    assert caught >= 3
