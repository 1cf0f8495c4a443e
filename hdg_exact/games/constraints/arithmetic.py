"""Quotas that plain arithmetic rules out, and the sentence that shows it."""

from collections.abc import Iterator
from typing import NamedTuple

from hdg_exact.errors import printable
from hdg_exact.games.constraints.splitting import unsplit
from hdg_exact.games.constraints.traits import holders
from hdg_exact.games.game import Game
from hdg_exact.games.rules import Rules


class _Share(NamedTuple):
    """Each group has from `least` to `most` of these `people`, who are described as `whose`."""

    whose: str
    people: frozenset[int]
    least: int
    most: int
    needs_company: bool = False


def unmet_quota(game: Game, rules: Rules) -> str | None:
    """For sizes that leave room for everyone. None does not mean that the quotas can be met."""
    return next(_reasons(game, rules), None)


def group_counts(game: Game, rules: Rules) -> range:
    """The numbers of groups that the sizes and the quotas leave."""
    counts, shares = rules.counts(game.n), _shares(game, rules)
    fewest = max([counts.start, *map(_fewest_groups, shares)])
    most = (len(share.people) // share.least for share in shares if share.least)
    return range(fewest, min([counts.stop - 1, *most]) + 1)


def _reasons(game: Game, rules: Rules) -> Iterator[str]:
    counts, shares = rules.counts(game.n), _shares(game, rules)
    largest = rules.sizes(game.n)[-1]
    for share in shares:
        yield from _too_few_or_many(share, counts.start, counts[-1])
    for share in (share for share in shares if share.needs_company):
        people = len(share.people)
        if people == 1:
            yield f"there is only 1 {share.whose}, who must not be alone"
        elif people and share.most < 2:
            yield f"nobody {share.whose} may be alone, but a group has room for only {share.most}"
        elif people % 2 and share.most == 2:
            yield f"those {share.whose} can only be in twos, and there are {people:,}"
    if (needed := _disjoint(shares)) and (seats := sum(s.least for s in needed)) > largest:
        parts = " and ".join(f"{share.least} {share.whose}" for share in needed)
        yield f"a group needs {parts}, which makes {seats}, but holds at most {largest}"
    if shares and (fewest := _fewest_groups(widest := max(shares, key=_fewest_groups))):
        start = f"the {len(widest.people):,} {widest.whose} need {_groups(fewest)}, but "
        for share in shares:
            yield from (start + reason for reason in _too_few_or_many(share, fewest, game.n))


def _too_few_or_many(share: _Share, fewest: int, most: int) -> Iterator[str]:
    people = len(share.people)
    there = {0: "there are none", 1: "there is 1"}.get(people, f"there are {people:,}")
    if (needed := fewest * share.least) > people:
        yield f"{_groups(fewest, 'need')} at least {needed:,} {share.whose}, and {there}"
    if people and not share.most:
        yield f"no group has room for those {share.whose}, and {there}"
    elif (held := most * share.most) < people:
        yield f"{_groups(most, 'hold')} at most {held:,} {share.whose}, and {there}"


def _shares(game: Game, rules: Rules) -> list[_Share]:
    """One for each trait, and then one for the rest of a group."""
    sizes, everyone = rules.sizes(game.n), frozenset(range(game.n))
    quotas, shares, rests = {quota.trait: quota for quota in rules.quotas}, [], []
    for trait in sorted({*quotas, *rules.never_alone}):
        _, least, most, _ = quotas.get(trait, (trait, 0, None, False))
        most = sizes[-1] if most is None else min(most, sizes[-1])
        needs_company, people = trait in rules.never_alone, holders(unsplit(game), trait)
        least = 2 if needs_company and least == 1 else least
        whose = f"from {printable(trait)}"
        shares.append(_Share(whose, people, least, most, needs_company))
        room = max(0, sizes.start - most), max(0, sizes[-1] - least)
        rests.append(_Share(f"who are not {whose}", everyone - people, *room))
    return shares + rests


def _fewest_groups(share: _Share) -> int:
    return -(-len(share.people) // share.most) if share.most else 0


def _disjoint(shares: list[_Share]) -> list[_Share]:
    """Some that every group needs, and of which nobody has two."""
    chosen: list[_Share] = []
    for share in shares:
        if share.least and all(share.people.isdisjoint(other.people) for other in chosen):
            chosen.append(share)
    return chosen


def _groups(count: int, verb: str = "") -> str:
    words = f"1 group {verb and verb + 's'}" if count == 1 else f"{count:,} groups {verb}"
    return words.strip()
