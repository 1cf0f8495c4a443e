"""`complete` against listing every completion, and its templates."""

import json
import random
import warnings
from collections import Counter
from fractions import Fraction
from itertools import combinations, islice, product
from math import prod
from pathlib import Path

import pytest
from click.testing import CliRunner

from hdg_exact import Agent, Game, InputError, InputWarning, SolverError, load
from hdg_exact.backends.drat import check_refutation
from hdg_exact.cli.main import cli
from hdg_exact.games.values import MODELS
from hdg_exact.search import FreeAgent, Template, complete, shares
from hdg_exact.search.case import DOMAINS, Known
from hdg_exact.search.template_case import TemplateCase
from tests.oracle import DIRECT, PARETO, SUMS, Oracle, random_game, random_limits
from tests.search.profiles import every_order, examples
from tests.search.test_running import read_clauses

TEMPLATES = Path(__file__).parents[2] / "instances" / "templates"
MOST_COMPLETIONS = 40


def scale_and_alone(game, agent):
    """From being alone outwards, as users get values."""
    name = agent.name if agent.count == 1 else f"{agent.name}#1"
    own = [int(cls == agent.class_) for cls in game.classes]
    alone = {"hdg": own and own[0], "k-tuple": tuple(own)}.get(game.model, 1)
    return sorted(game.utilities(name)), alone


def fits(free, level, alone):
    """The literal reading of the two keys."""
    falls = all(level[a] > level[b] for own in free.prefers for a, b in combinations(own, 2))
    if free.may_accept is None:
        return falls
    return falls and all(level[v] < level[alone] for v in set(level) - {alone, *free.may_accept})


def orders(game, agent, domain):
    values, _ = scale_and_alone(game, agent)
    places = tuple(values) if domain == "peak" else None
    every = every_order(DOMAINS[domain], len(values), places)
    return [dict(zip(values, levels, strict=True)) for levels in every]


def random_free_agent(rng, game, agent, level):
    """With bounds that hold for these levels."""
    values, alone = scale_and_alone(game, agent)
    prefers = []
    for _ in range(rng.randint(0, 2)):
        chosen = {level[v]: v for v in rng.sample(values, rng.randint(1, len(values)))}
        prefers.append([chosen[own] for own in sorted(chosen, reverse=True)])
    accepted = [v for v in values if level[v] >= level[alone] or rng.random() < 0.3]
    accepted = [v for v in accepted if v != alone] if rng.random() < 0.6 else None
    return FreeAgent(
        agent.name, agent.class_, count=agent.count, prefers=prefers, may_accept=accepted
    )


def random_agents(rng, game, domain):
    """Neighbours often get the same bounds, which lets the search break their symmetry."""
    agents = []
    for agent in game.agents:
        twins = [a for a in agents if isinstance(a, FreeAgent) and a.class_ == agent.class_]
        if twins and rng.random() < 0.5:
            agents.append(FreeAgent(**vars(twins[-1]) | {"name": agent.name, "count": agent.count}))
        else:
            level = rng.choice(orders(game, agent, domain if rng.random() < 0.9 else "weak"))
            is_free = rng.random() < 0.7
            agents.append(random_free_agent(rng, game, agent, level) if is_free else agent)
    return agents


def choices(game, agent, domain):
    if isinstance(agent, Agent):
        return [agent]
    _, alone = scale_and_alone(game, agent)
    fitting = (level for level in orders(game, agent, domain) if fits(agent, level, alone))
    return [Agent(agent.name, agent.class_, count=agent.count, utilities=u) for u in fitting]


def tiny_questions(domain):
    models = [m for m in MODELS if m != "k-tuple" or not DOMAINS[domain].single_peaked]
    for seed in range(10**6):
        rng = random.Random(f"{domain} {seed}")
        game = random_game(rng.random(), most=4, least=2, model=rng.choice(models))
        if not all(1 < len(game.utilities(name)) <= 5 for name in game.names):
            continue
        agents = random_agents(rng, game, domain)
        options = [choices(game, agent, domain) for agent in agents]
        if prod(map(len, options)) <= MOST_COMPLETIONS:
            # Under the notions that are repeated, a tiny game often has no stable partition.
            notions = (*DIRECT, *SUMS, *PARETO, *("nash", "strict-core", "nash+envy-free") * 6)
            limits = random_limits(rng.random(), game.n) if rng.random() < 0.2 else {}
            yield game, agents, options, {"stability": rng.choice(notions), **limits}


def check_against_listing(domain, count):
    """On so many templates with each answer."""
    answers = Counter()
    for game, agents, options, rules in tiny_questions(domain):
        games = (Game(game.model, game.classes, own, warn=False) for own in product(*options))
        exists = any(not Oracle(each, **rules).stable() for each in games)
        if answers[exists] == count:
            if answers[not exists] == count:
                return
            continue
        answers[exists] += 1
        template = Template(game.model, game.classes, agents)
        with warnings.catch_warnings(record=True, action="always") as doubts:
            result = complete(template, domain=domain, **rules)
        assert all(options) != any("no completion" in str(d.message) for d in doubts)
        assert result.status == ("found" if exists else "none"), (template._text(), rules)
        if exists:
            assert not Oracle(result.game, **rules).stable()
            assert (result.game.names, result.game.class_of) == (game.names, game.class_of)
            for given, found, own in zip(agents, result.game.agents, options, strict=True):
                if isinstance(given, Agent):
                    assert found == given
                else:
                    assert ranks(result.game, found) in [option.utilities for option in own]


def ranks(game, agent):
    tiers = game.preference(agent.name if agent.count == 1 else f"{agent.name}#1")
    return {value: level for level, tier in enumerate(reversed(tiers)) for value in tier}


@pytest.mark.filterwarnings("ignore::hdg_exact.InputWarning")
@pytest.mark.parametrize("domain", DOMAINS)
def test_the_answer_is_that_of_listing_every_completion(domain):
    check_against_listing(domain, 10)


def check_planted(count):
    planted = 0
    for rng, case, profile in examples(count, notions=("nash", "strict-core", "envy-free")):
        game = case.game(profile)
        if case.rules.is_limited or Oracle(game, case.notion.name).stable():
            continue
        planted += 1
        agents = [random_free_agent(rng, game, a, ranks(game, a)) for a in game.agents]
        rng.shuffle(agents)
        template = Template(game.model, game.classes, agents)
        result = complete(template, case.notion.name, domain=case.domain.name)
        assert result.status == "found", (template._text(), case)
    return planted


def test_bounds_that_a_known_game_meets_are_never_refuted():
    assert check_planted(300) > 20


@pytest.mark.parametrize("swap", [False, True])
@pytest.mark.parametrize("classes", [("red", "red"), ("red", "blue")])
def test_agents_and_classes_with_unlike_bounds_are_not_sorted(classes, swap):
    bounds = [{"prefers": [["1/2", 1]]}, {"prefers": [[1, "1/2"]]}][:: -1 if swap else 1]
    agents = [FreeAgent(n, cls, **own) for n, cls, own in zip("ab", classes, bounds, strict=True)]
    third = Agent("c", "green", ranking=["1/2"])
    assert complete(Template("k-hdg", ["red", "blue", "green"], [*agents, third])).status == "found"


@pytest.mark.parametrize(
    ("name", "status"),
    [("four-classes-19", "none"), ("four-classes-26", "found"), ("three-classes-26", "none")],
)
def test_templates_with_large_types(name, status):
    result = complete(Template.load(TEMPLATES / f"{name}.json"), "individual")
    assert result.status == status
    assert bool(result.cases[0].checkers) == (status == "none")


def test_a_game_that_does_not_fit_is_a_failure(monkeypatch):
    monkeypatch.setattr(TemplateCase, "_implied", lambda *_: Known())
    template = Template("anonymous", None, [Agent("a", peak=1), FreeAgent("b", may_accept=[])])
    with pytest.raises(SolverError, match='"b" does not fit'):
        complete(template)


def test_each_template_keeps_its_own_proof(tmp_path):
    for accepted in ([], [2]):
        agent = FreeAgent("a", count=3, may_accept=accepted)
        assert complete(Template("anonymous", None, [agent]), "is", proofs=tmp_path).game is None
    formulas = list(tmp_path.glob("*.cnf"))
    assert len(formulas) == 2
    for path in formulas:
        assert check_refutation(read_clauses(path), path.with_suffix(".drat").read_text())


@pytest.mark.parametrize(
    ("counts", "options", "message"),
    [
        ([1] * 12, {"time_limit": 1e-9}, "time limit"),
        ([1] * 21, {}, "too many kinds of coalition"),
        ([180], {}, "too many kinds of coalition"),
        ([201], {}, "at most 200 agents"),
    ],
)
def test_a_limit_gives_unknown(counts, options, message):
    agents = [FreeAgent(f"a{i}", count=count) for i, count in enumerate(counts)]
    result = complete(Template("anonymous", None, agents), "individual", **options)
    assert (result.status, result.game) == ("unknown", None)
    assert message in result.message


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"prefer": []}, 'unknown key "prefer"; did you mean "prefers"'),
        ({"peak": 1, "may_accept": []}, '"peak" fixes her preference'),
        ({"prefers": ["1/2", "1"]}, '"prefers": expected lists of values'),
        ({"prefers": "1/2"}, '"prefers": expected a list'),
        ({"prefers": [{"1/2", "1"}]}, '"prefers": list 1: a set has no order'),
        ({"prefers": [[1], ["3/2"]]}, '"prefers": list 2: the share "3/2" is above 1'),
        ({"prefers": [["1/2", 1, 0.5]]}, '"prefers": list 1: the value 1/2 is listed twice'),
        ({"prefers": [["1/2", 1], [1, "1/2"]]}, '"prefers" asks for 1 > 1/2 > 1'),
        ({"prefers": [["1/2", 1]], "may_accept": []}, '"prefers" and "may_accept" ask for'),
        ({"may_accept": None}, '"may_accept": expected a list'),
        ({"may_accept": ["half"]}, '"may_accept": "half" is not a number'),
        ({"count": 0}, '"count": it must be at least 1'),
    ],
)
def test_a_bad_agent_is_named(keys, message):
    agents = [{"name": "a", "class": "red", **keys}, FreeAgent("b", "blue")]
    with pytest.raises(InputError, match=f'agent "a": {message}'):
        Template("hdg", ["red", "blue"], agents)


def test_bad_questions():
    template = Template("k-tuple", ["red"], [FreeAgent("a", "red", count=3)])
    with pytest.raises(InputError, match="no axis"):
        complete(template, domain="peak")
    with pytest.raises(InputError, match="cannot be split"):
        complete(template, min_size=2, max_size=2)
    with pytest.raises(InputError, match="expected a template"):
        complete("template.json")


def test_a_rounded_share_is_doubted_and_has_no_effect():
    agents = [
        FreeAgent("a", "red", prefers=[["0.33", 1]], may_accept=[]),
        FreeAgent("b", "blue", count=2),
    ]
    with pytest.warns(InputWarning, match='agent "a": "prefers": .* did you mean 1/3'):
        Template("hdg", ["red", "blue"], agents)


def test_a_saved_template_means_the_same(tmp_path):
    for game, agents, _, _ in islice(tiny_questions("strict"), 30):
        template = Template(game.model, game.classes, agents, title="A title")
        template.save(tmp_path / "template.json")
        again = Template.load(tmp_path / "template.json")
        assert (again._outline, again._bounds) == (template._outline, template._bounds)


def test_shares():
    assert shares(range(3), 2) == [0, Fraction(1, 3), Fraction(1, 2)]
    assert shares([0, 1], 0) == [1]
    with pytest.raises(InputError, match="whole number"):
        shares(-1, 2)


def run(*words):
    return CliRunner().invoke(cli, list(map(str, words)))


def test_the_command(tmp_path):
    template, path = TEMPLATES / "empty-core.json", tmp_path / "game.json"
    reply = json.loads(run("complete", template, "--stability=core", "--json", "-o", path).stdout)
    assert (reply["status"], reply["game"]) == ("found", json.loads(path.read_text()))
    assert not Oracle(load(path), "core").stable()
    assert "ann (red)  1/2 > 2/3\n" in run("complete", template, "--stability=core").stdout
    none = run("complete", template, "--stability=is")
    assert none.exit_code == 0 and "an individually stable partition.\nProof: 1 case" in none.stdout
    assert run("complete", template, "--time-limit=1e-9").exit_code == 3


def test_a_template_and_a_game_are_not_taken_for_each_other(tmp_path):
    template = tmp_path / "template.json"
    template.write_text((TEMPLATES / "empty-core.json").read_text())
    for words, message in [
        (["solve", template], "this is a template, not a game"),
        (["complete", TEMPLATES.parent / "chase.json"], 'expected "hdg-template/1"'),
        (["complete", template, "-o", template], "need a file each"),
    ]:
        reply = run(*words)
        assert reply.exit_code == 2 and message in reply.stderr


def test_a_none_that_rests_on_a_value_that_she_never_has_comes_with_a_warning():
    def answer(accepted):
        free = FreeAgent("a", "b", count=3, may_accept=accepted)
        template = Template("k-hdg", ["r", "b"], [free, Agent("z", "r", approves=["1/3", 1])])
        return complete(template, domain="dichotomous").status

    with pytest.warns(InputWarning, match="leaves out 0, which she can never have"):
        assert answer(["1/2", "2/3", "3/4"]) == "none"
    with warnings.catch_warnings(action="error"):
        assert answer([0, "1/2", "2/3", "3/4"]) == "found"
        assert answer([]) == "none"
