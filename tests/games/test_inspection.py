"""Reading a game back, changing it, and showing it."""

import pickle
import random
from fractions import Fraction
from itertools import combinations

import pytest

import hdg_exact as hdg
from hdg_exact import Agent, Game, InputError, TooLargeError
from hdg_exact.experiments import Experiment, load_sweep
from hdg_exact.reductions import X3C
from tests.cli.commands import GAMES
from tests.formats.helpers import GAME, quiet_load, result_of, write
from tests.oracle import random_game
from tests.reports.test_page import MARKED_UP, MARKUP, Page

pytestmark = pytest.mark.filterwarnings("ignore::hdg_exact.InputWarning")


def seen(game, agent, group):
    """What she sees, straight from the models' definitions."""
    counts = game.shape(group)
    if game.model in ("hdg", "k-hdg"):
        return Fraction(counts[0 if game.model == "hdg" else game.class_of[agent]], len(group))
    return len(group) if game.model == "anonymous" else game.value(0, counts)


@pytest.mark.parametrize("seed", range(40))
def test_agents_and_preferences_say_all_that_the_game_does(seed):
    game = random_game(seed, most=6)
    assert Game(game.model, game.classes, game.agents) == game == pickle.loads(pickle.dumps(game))
    groups = [g for size in range(1, game.n + 1) for g in combinations(range(game.n), size)]
    ranked = [
        Agent(name, game.classes[cls] if game.classes else None, ranking=game.preference(name))
        for name, cls in zip(game.names, game.class_of, strict=True)
    ]
    twin = Game(game.model, game.classes, ranked)
    for agent, name in enumerate(game.names):
        utilities, tiers = game.utilities(name), game.preference(name)
        assert utilities == {
            seen(game, agent, g): game.utility(agent, game.shape(g)) for g in groups
        }
        levels = [{utilities[value] for value in tier} for tier in tiers]
        assert levels == [{level} for level in sorted(set(utilities.values()), reverse=True)]
        assert twin.preference(name) == tiers


@pytest.mark.parametrize("seed", range(40))
def test_a_changed_copy_is_the_game_that_one_would_have_built(seed):
    game = random_game(seed, most=7)
    gone = random.Random(seed).sample(game.names, game.n // 2)
    stay = [
        Agent(**{**vars(agent), "name": name, "count": 1})
        for agent, entry in zip(game.agents, game.entries, strict=True)
        for name in entry.names
        if name not in gone
    ]
    newcomer = Agent(**{**vars(game.agents[0]), "name": "newcomer", "count": 1})
    copy = game.without_agents(*gone).with_agents(newcomer)
    built = Game(game.model, game.classes, [*stay, newcomer])
    assert copy.names == built.names and game == random_game(seed, most=7)
    assert all(copy.utilities(name) == built.utilities(name) for name in copy.names)


def test_slips_are_named():
    assert GAMES["pairs"].without_agents("r").names == ("b",)
    for change, message in [
        (lambda: GAME.without_agents("Maxx"), 'did you mean "Max"'),
        (lambda: GAME.without_agents(*GAME.names), "at least one agent"),
        (lambda: GAME.with_agents(Agent("Max", "French", peak=1)), "used twice"),
        (lambda: GAME.preference("Zoe"), 'did you mean "Zoé"'),
    ]:
        with pytest.raises(InputError, match=message):
            change()
    vast = Game("k-tuple", list("abcd"), [Agent(c, c, approves=[], count=99) for c in "abcd"])
    with pytest.raises(TooLargeError):
        vast.preference("a#1")


def test_a_copy_of_a_roster_keeps_its_rules_and_its_lack_of_preferences(tmp_path):
    game = quiet_load(write(tmp_path / "a.csv", 'name,class,apart from\na,x,"b, c"\nb,y,\nc,y,\n'))
    copy = game.without_agents("b")
    assert copy.apart == (("a", "c"),)
    with pytest.raises(InputError, match="needs preferences"):
        hdg.solve(copy, maximize="welfare")


def test_the_text_form():
    game = GAME.without_agents("Max", "Noé")
    assert str(game.with_agents(Agent("u", "French", utilities={0: -1, 1: 2}, count=2))) == (
        "hdg game with 5 agents (3 French + 2 Spanish); preferences over the share of French\n"
        "  Zoé     French   peak 1/4\n"
        "  Iñigo   Spanish  1/2 = 2/3 > 1/3\n"
        "  Luz     Spanish  approves 1/3, 1/2\n"
        "  u (×2)  French   u(1) = 2, u(0) = -1"
    )


def test_names_stay_text():
    page = Page(MARKED_UP._repr_html_())
    assert set(MARKUP) <= set(page.texts) and page.tags.isdisjoint({"script", "img", "i", "u"})
    assert all(line.isprintable() for line in str(GAMES["hostile"]).split("\n"))


def test_large_things_are_shown_briefly():
    game = Game("anonymous", None, [Agent(f"a{i}", ranking=range(1, 301)) for i in range(300)])
    assert str(game).endswith("11 > 12 ...\n  and 260 more") and "260 more" in game._repr_html_()
    halves = (game.names[:150], game.names[150:])
    things = [
        game,
        game.agents[0],
        result_of(game, halves),
        hdg.deviations(game, halves, best_only=True)[0],
        X3C(range(300), [range(i, i + 3) for i in range(298)]),
        Experiment(load_sweep("equal-classes"), tuple(range(9999)), 1, 1, 0, 0, ()),
        load_sweep("equal-classes"),
    ]
    assert max(map(len, map(repr, things))) < 450
    assert "partition=(('a0', 'a1', " in repr(things[2]) and "None" not in repr(things[2])


def test_the_measures_agree_with_each_other():
    groups = {"A": ["Zoé", "Iñigo", "Luz"], "B": ["Max", "Noé"]}
    each = hdg.agent_utilities(GAME, groups)
    assert each["Zoé"] == Fraction(11, 12) and sum(each.values()) / 5 == hdg.welfare(GAME, groups)
    assert hdg.egalitarian_welfare(GAME, groups) == each["Noé"] == Fraction(1, 3)
