"""Rules that no partition meets, and the words that name the clash."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from math import comb

from hdg_exact.clock import OutOfTime, now, require_time, seconds_left
from hdg_exact.errors import TooLargeError, printable
from hdg_exact.games.constraints.arithmetic import unmet_quota
from hdg_exact.games.constraints.pairs import Pairs
from hdg_exact.games.constraints.repairing import repaired_partition
from hdg_exact.games.game import Game
from hdg_exact.games.rules import Rules

CLASH = "the rules clash"
_STEPS = 20_000  # seating people apart is graph colouring, so the quick search may give up
_STEPS_PER_TICK = 100  # so a small search ends even if no time is left
_NAMED = 12  # rules in one message
_SHORTENING_SECONDS = 2.0  # for leaving rules out of a message


def obeying_partition(
    game: Game, rules: Rules, seed: int = 0, deadline: float | None = None
) -> list[list[int]] | None:
    """Some partition that obeys the rules, or None. Raises `TooLargeError` if undecided."""
    if not rules.counts(game.n) or unmet_quota(game, rules):
        return None
    with suppress(TooLargeError, OutOfTime):
        partition = _seat_pairs(game, rules, partial(require_time, deadline))
        if partition is None or not rules.all_quotas:
            return partition
    if partition := repaired_partition(game, rules, seed, deadline):
        return partition
    raise TooLargeError("the rules are too tangled for a quick search")


def _seat_pairs(game: Game, rules: Rules, tick: Callable[[], None]) -> list[list[int]] | None:
    """The same without the rules for the make-up, by trying every way."""
    pairs = rules.pairs(game)
    parties = sorted(pairs.parties(), key=lambda party: (-len(party), -len(pairs.rivals_of(party))))
    rivals = [pairs.rivals_of(party) for party in parties]
    if not rules.counts(game.n) or not all(map(frozenset.isdisjoint, rivals, parties)):
        return None
    largest, groups = rules.max_size or game.n, list[list[int]]()
    counts = rules.counts(game.n)
    if len(_all_apart(pairs)) > counts[-1]:
        return None

    def can_be_filled(unseated: int) -> bool:
        count = max(len(groups), counts.start)
        short = sum(max(0, rules.min_size - len(group)) for group in groups)
        lacking = short + (count - len(groups)) * rules.min_size
        return count in counts and lacking <= unseated

    def seats(at: int) -> Iterator[bool]:
        party, unseated = parties[at], game.n - sum(map(len, groups)) - len(parties[at])
        options = sorted(groups, key=len)
        options.insert(0 if len(groups) < counts.start else len(groups), [])
        for group in options:
            if len(group) + len(party) <= largest and rivals[at].isdisjoint(group):
                if not group:
                    groups.append(group)
                group += party
                if can_be_filled(unseated):
                    yield True
                del group[-len(party) :]
                if not group:
                    groups.pop()

    stack: list[Iterator[bool]] = []
    steps = 0
    while len(stack) < len(parties):
        stack.append(seats(len(stack)))
        while not next(stack[-1], False):
            stack.pop()
            if not stack:
                return None
        if (steps := steps + 1) == _STEPS + len(parties):
            raise TooLargeError("there are too many ways")
        if steps % _STEPS_PER_TICK == 0:
            tick()
    groups += [[] for _ in range(counts.start - len(groups))]
    return filled(groups, [agent for agent in range(game.n) if agent not in pairs.named])


def _all_apart(pairs: Pairs) -> list[int]:
    """Many agents of whom every two are rivals, such as a group to avoid. There may be more."""
    most: list[int] = []
    for first, rivals in pairs.rivals.items():
        if len(rivals) < len(most):
            continue
        chosen, others = [first], set(rivals)
        while others:
            chosen.append(min(others))
            others = (others - {chosen[-1]}).intersection(pairs.rivals[chosen[-1]])
        most = max(most, chosen, key=len)
    return sorted(most)


def filled(groups: list[list[int]], agents: list[int]) -> list[list[int]]:
    """Each agent in turn joins a smallest group."""
    size = 0
    while agents:
        size += 1
        for group in groups:
            if agents and len(group) < size:
                group.append(agents.pop())
    return groups


def may_clash(rules: Rules) -> bool:
    """Size limits that leave no room are refused as bad input instead."""
    return bool(rules.groups or rules.apart or rules.together or rules.all_quotas)


def is_impossible(game: Game, rules: Rules, tick: Callable[[], None] = lambda: None) -> bool:
    """Whether the quick search or arithmetic proves that no partition obeys the rules."""
    if not may_clash(rules):
        return False
    if not rules.counts(game.n) or unmet_quota(game, rules):
        return True
    try:
        return _seat_pairs(game, rules, tick) is None
    except TooLargeError:
        return False


def describe_clash(game: Game, rules: Rules, deadline: float | None = None) -> str:
    """For rules that no partition obeys: as few of them as will do to show it."""
    if not rules.counts(game.n):
        return f"{CLASH}: {_no_room(game, rules)}"
    if reason := unmet_quota(game, rules):
        return f"{CLASH}: {reason}"
    pairs = rules.pairs(game)
    for first, second in ((game.index[a], game.index[b]) for a, b in rules.apart):
        if second in pairs.team.get(first, ()):
            before, chain = pairs.chains_from(second), [first]
            while chain[-1] != second:
                chain.append(before[chain[-1]])
            names = [game.names[agent] for agent in chain]
            apart = _must("apart from", [(names[0], names[-1])])
            return f"{CLASH}: {_must('with', list(pairwise(names)))}, but {apart}"
    crowd, most = _all_apart(pairs), rules.counts(game.n)[-1]
    if len(crowd) > most and comb(len(crowd), 2) > _NAMED:
        who = _shortened([printable(game.names[agent]) for agent in crowd], "more")
        needed = f"which takes {len(crowd):,} groups, and there can be at most {most:,}"
        return f"{CLASH}: {who} must all be apart, {needed}"
    rules = _fewest(game, rules, now() + min(_SHORTENING_SECONDS, seconds_left(deadline)))
    wishes = [_must("with", rules.together), _must("apart from", rules.apart)]
    if rules.all_quotas:
        wishes.append(f"every group must have {_joined(q.in_words() for q in rules.all_quotas)}")
    room = _no_room(game, rules)
    return f"{CLASH}: {', and '.join(filter(None, wishes))}, but {room} in that way"


def _fewest(game: Game, rules: Rules, deadline: float) -> Rules:
    """Drop each rule without which the rest still clash, while there is time."""
    tick = partial(require_time, deadline)

    def without(rules: Rules, **dropped: object) -> Rules:
        fewer = replace(rules, **dropped)  # type: ignore[arg-type]
        return fewer if is_impossible(game, fewer, tick) else rules

    with suppress(OutOfTime):
        if not is_impossible(game, rules, tick):
            return rules
        rules = without(rules, quotas=(), never_alone=())
        for key in ("apart", "together"):
            rules = without(rules, **{key: ()})
            for pair in getattr(rules, key):
                tick()
                rules = without(rules, **{key: tuple(p for p in getattr(rules, key) if p != pair)})
        rules = without(without(without(rules, min_size=1), groups=None), max_size=None)
    return rules


def _no_room(game: Game, rules: Rules) -> str:
    people = f"{game.n:,} {'person' if game.n == 1 else 'people'}"
    return f"{people} cannot be split {rules.in_words()}".strip()


def _must(relation: str, pairs: Sequence[tuple[str, str]]) -> str:
    """Such as "A must be with B and B with C"."""
    parts = [
        f"{printable(a)} {'' if index else 'must be '}{relation} {printable(b)}"
        for index, (a, b) in enumerate(pairs)
    ]
    return _shortened(parts, "more pairs")


def _shortened(parts: Sequence[str], rest: str) -> str:
    more = [f"{len(parts) - _NAMED} {rest}"] if parts[_NAMED:] else []
    return _joined([*parts[:_NAMED], *more])


def _joined(parts: Iterable[str]) -> str:
    *first, last = [*parts] or [""]
    return f"{', '.join(first)} and {last}" if first else last
