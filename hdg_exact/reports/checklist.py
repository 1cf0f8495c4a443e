"""Each rule in words, with the ways in which given groups break it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from hdg_exact.errors import printable
from hdg_exact.games.constraints.faults import Labelled, faults
from hdg_exact.games.game import Game
from hdg_exact.games.rules import Rules

_MOST_PAIRS = 12  # of one kind that get a line each


@dataclass(frozen=True)
class Item:
    rule: str
    faults: tuple[str, ...]


def checklist(game: Game, groups: Labelled, rules: Rules) -> tuple[Item, ...]:
    """Without groups, nothing is broken."""
    return tuple(
        Item(printable(sentence), tuple(faults(game, groups, rule)) if groups else ())
        for sentence, rule in _one_by_one(rules)
    )


def _one_by_one(rules: Rules) -> Iterator[tuple[str, Rules]]:
    free = Rules(rules.notion)
    if sizes := rules.in_words():
        limits = Rules(rules.notion, rules.min_size, rules.max_size, rules.groups)
        yield f"People are split {sizes}.", limits
    for quota in rules.all_quotas:
        yield f"Every group has {quota.in_words()}.", replace(free, quotas=(quota,))
    if len(rules.apart) > _MOST_PAIRS:
        yield f"{len(rules.apart):,} pairs must be apart.", replace(free, apart=rules.apart)
    else:
        for a, b in rules.apart:
            yield f"{a} must be apart from {b}.", replace(free, apart=((a, b),))
    if len(together := rules.together) > _MOST_PAIRS:
        yield f"{len(together):,} pairs must be together.", replace(free, together=together)
    else:
        for a, b in together:
            yield f"{a} must be with {b}.", replace(free, together=((a, b),))
