"""Why a person is where she is: against brute force, and on the pages for a lecture."""

import random
import re
from collections import Counter
from itertools import combinations, product

import pytest

from hdg_exact import Agent, Game, InputError, save_partition_report, save_wall, why
from hdg_exact.games.deviations.obstacles import Kind, Obstacles
from hdg_exact.games.objectives.measures import is_wish
from hdg_exact.games.rules import Rules
from hdg_exact.reports.why import Reasons
from tests.oracle import DIRECT, SUMS, Oracle, random_game, random_make_up, random_rules
from tests.reports.test_page import Page
from tests.reports.test_wall import body


def cases(count):
    for seed in range(count):
        rng = random.Random(seed)
        game, stability = random_game(seed, most=7, least=4), rng.choice([*DIRECT, *SUMS])
        rules = random_rules(seed, game, stability) if seed % 3 else {}
        rules |= random_make_up(seed, game) if seed % 2 and game.classes else {}
        oracle = Oracle(game, stability, **rules)
        if partitions := oracle.partitions():
            yield game, {"stability": stability, **rules}, oracle, rng.choice(partitions)


def truths(oracle, partition, agent, target):
    """For each kind of finding, whether it holds, or the people of whom it holds."""
    [home] = (group for group in partition if agent in group)
    u, now, notions = oracle.u, oracle.utilities(partition), oracle.notions
    joined, rest = (*target, agent), tuple(other for other in home if other != agent)
    may_join, gains = oracle.allows(joined), u(agent, joined) > now[agent]
    wants = may_join and gains
    losers = {x for x in target if u(x, joined) < now[x]}
    cool = {x for x in target if u(x, joined) <= now[x]}
    blocks = wants and (
        ("core" in notions and not cool) or ("strict-core" in notions and not losers)
    )
    joins = blocks or (agent, target) in oracle.moves(partition)
    stays = wants and not joins
    may_leave = oracle.allows(rest) if rest else not oracle.groups
    made = {x: (tuple(y for y in joined if y != x), (*rest, x)) for x in target}
    lawful = {x for x in target if all(map(oracle.allows, made[x]))}
    better = {x for x in target if u(agent, made[x][0]) > now[agent]}
    partners = {x for i, x in oracle.swaps(partition) if i == agent and x in target}
    return {
        Kind.FULL: len(joined) not in oracle.sizes,
        Kind.TIED: not may_join and any(agent in pair for pair in oracle.together),
        Kind.RIVAL: {x for x in target if {agent, x} in map(set, oracle.apart)},
        Kind.QUOTA: not may_join,
        Kind.NO_WISH: may_join and may_leave,
        Kind.NEEDED: may_join and not may_leave,
        Kind.NO_BETTER: may_join and not gains,
        Kind.UNWELCOME: stays and losers,
        Kind.HELD_BACK: stays and {x for x in rest if u(x, rest) < now[x]},
        Kind.NOT_ALL_GAIN: stays and cool,
        Kind.NOT_COUNTED: stays and notions <= {"any", "rational"},
        Kind.JOINS: joins,
        Kind.NO_BETTER_SWAP: not better,
        Kind.BETTER_SWAPS_BARRED: bool(better) and not better & lawful,
        Kind.SWAP_REFUSED: not partners and better & lawful,
        Kind.SWAPS: partners,
        Kind.ALL_SWAPS_BARRED: not lawful,
        Kind.MAY_SWAP: lawful,
    }


def test_every_finding_is_true_and_no_deviation_is_left_out():
    seen = Counter()
    for game, asked, oracle, partition in cases(300):
        obstacles = Obstacles(game, partition, Rules.of(**asked).among(game))
        named = [[game.names[agent] for agent in group] for group in partition]
        for agent, name in enumerate(game.names):
            others = {at: group for at, group in enumerate(partition) if agent not in group}
            texts = why(game, name, named, **asked)
            assert list(texts) == [str(at + 1) for at in others]
            has_wish = is_wish(game.types[game.type_of[agent]].preference)
            for (at, target), text in zip(others.items(), texts.values(), strict=True):
                true, found = truths(oracle, partition, agent, target), obstacles.between(agent, at)
                for kind, people, quotas, _ in found:
                    assert true[kind] and true[kind] in (True, set(people)), (asked, kind)
                    assert all(game.names[person] in text for person in people)
                    assert (kind in (Kind.NO_WISH, Kind.NEEDED)) <= (not has_wish)
                    for quota in quotas if kind == Kind.QUOTA else ():
                        count = len(oracle.having(quota.trait) & {agent, *target})
                        assert not quota.allows(count) and quota.in_words() in text
                    seen[kind] += 1
                assert ("and would move" in text) == true[Kind.JOINS]
                assert ("would gain by a swap" in text) == bool(true[Kind.SWAPS])
    assert set(seen) == set(Kind) - {Kind.TOO_SMALL}  # that takes groups that break a rule


def test_under_pareto_a_move_counts_if_it_gives_a_better_partition():
    for game, asked, _, partition in cases(120):
        oracle = Oracle(game, **asked | {"stability": "any"})
        obstacles = Obstacles(
            game, partition, Rules.of(**asked | {"stability": "pareto"}).among(game)
        )
        now = oracle.utilities(partition)
        for agent, (at, target) in product(range(game.n), enumerate(partition)):
            if agent in target:
                continue
            rest = (tuple(x for x in group if x != agent) for group in partition if group != target)
            moved = [*filter(None, rest), (*target, agent)]
            obeys = all(map(oracle.allows, moved)) and len(moved) == (oracle.groups or len(moved))
            gains = oracle.u(agent, moved[-1]) > now[agent]
            kinds = {finding.kind for finding in obstacles.between(agent, at)}
            assert (Kind.JOINS in kinds) == (obeys and gains and oracle.dominates(moved, partition))
            assert Kind.NOT_COUNTED not in kinds


def test_a_ranking_is_explained_without_scores():
    agents = [Agent("a", "x", ranking=["1/2", "1"]), Agent("b", "y", ranking=["0"])]
    game, alone = Game("hdg", ["x", "y"], agents), {"Red": ["a"], "Blue": ["b"]}
    assert why(game, " A", alone) == {
        "Blue": "a would rather be there, and would move: 50% x (1/2), against 100% x now."
    }
    assert why(game, "b", alone) == {
        "Red": "Joining it would be no better for b: 50% x (1/2), against 0% x now."
    }
    assert why(game, "a", alone, min_size=3) == {"Blue": "It would still be too small with a."}
    assert why(game, "a", alone, avoid=[["a", "b"]]) == {"Blue": "A rule keeps a apart from b."}
    with pytest.raises(InputError, match='unknown person "c"'):
        why(game, "c", alone)


@pytest.fixture(scope="module")
def lecture():
    """240 people in 48 teams, and 48 earlier teams that share no pair with those."""
    rng = random.Random(0)
    agents = [Agent(f"P{i}", rng.choice("xyz"), peak=rng.choice([0, 0.5, 1])) for i in range(240)]
    game = Game("k-hdg", list("xyz"), agents)
    teams = [game.names[at : at + 5] for at in range(0, 240, 5)]
    return game, teams, [game.names[at::48] for at in range(48)]


def test_like_answers_stand_together_and_cover_every_group(lecture):
    game, teams, earlier = lecture
    pairs = [pair for team in earlier for pair in combinations(team, 2)]
    asked = {"stability": "individual", "max_size": 6, "apart": pairs}
    seated = [[game.index[name] for name in team] for team in teams]
    reasons = Reasons(game, seated, [str(n) for n in range(1, 49)], Rules.of(**asked).among(game))
    for agent in range(0, 240, 17):
        left, answers = reasons.in_full(agent), reasons.in_brief(agent)
        assert len(answers) < 16
        for groups, text in answers:
            runs = re.findall(r"(\d+)(?: to (\d+))?", groups)
            labels = [str(n) for a, b in runs for n in range(int(a), int(b or a) + 1)]
            pattern = re.escape(text[:-1]).replace(r"someone\ there", ".+")
            assert all(re.match(pattern, left.pop(label)) for label in labels or list(left))
        assert not left


def test_the_checklist_sums_pairs_up_and_names_the_broken_ones(lecture, tmp_path):
    game, teams, earlier = lecture
    page, rules = tmp_path / "a.html", {"max_size": 5, "avoid": earlier}
    save_partition_report(game, teams, page, **rules)
    assert "✓ Kept 480 pairs must be apart." in " ".join(body(page))
    assert page.stat().st_size < 200_000 and body(page).count("It is full.") == 240
    assert "script" not in Page(page.read_text("utf-8")).tags
    save_partition_report(game, teams, page, **rules, apart=[["P0", "P1"]])
    assert (
        "✓ Kept People are split into groups of at most 5. ✗ Broken 481 pairs must be apart. "
        "P0 must be apart from P1, but both are in group 1. "
    ) in " ".join(body(page))
    save_partition_report(game, earlier, page, **rules)
    said = " ".join(body(page))
    assert "broken in 480 places" in said and said.count("but both are in") == 480


def test_a_large_wall_lists_everyone_from_a_to_z(lecture, tmp_path):
    game, teams, _ = lecture
    save_wall(game, teams, page := tmp_path / "w.html")
    texts = body(page)
    seats = sorted((name, str(at)) for at, team in enumerate(teams, 1) for name in team)
    assert texts[texts.index("Find your group, from A to Z") + 1 :] == [x for s in seats for x in s]
