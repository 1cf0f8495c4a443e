"""The rules that given groups break."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from hdg_exact.errors import InputWarning, warn
from hdg_exact.games.deviations.stability import broken_rules, misfits
from hdg_exact.games.game import Game
from hdg_exact.games.labels import called
from hdg_exact.games.partitions import indexed
from hdg_exact.games.rules import Rules

Labelled = Mapping[str, Sequence[str]]

BROKEN = "a rule is broken"
_MOST_WARNINGS = 20


def faults(game: Game, groups: Labelled, rules: Rules) -> list[str]:
    """Each broken rule in words, the size limits included."""
    found = list(broken_rules(game, indexed(game, groups), rules, list(groups)))
    for label, names in groups.items():
        if misfits([names], rules):
            members = f"{len(names):,} member{'s' * (len(names) > 1)}"
            is_small = len(names) < rules.min_size
            limit = f"at least {rules.min_size}" if is_small else f"at most {rules.max_size}"
            found.append(f"{called(label)} has {members}, but must have {limit}")
    return found


def warn_of_faults(game: Game, groups: Labelled, rules: Rules | None = None) -> None:
    """For a file that gives no verdict itself. Without `rules`, those of the roster apply."""
    found = faults(game, groups, rules or Rules.of("any").among(game))
    if len(found) > _MOST_WARNINGS:
        found[_MOST_WARNINGS:] = [f"and {len(found) - _MOST_WARNINGS:,} more, which check lists"]
    warn(*(f"{BROKEN}: {fault}" for fault in found))


@contextmanager
def warning_once(game: Game, groups: Labelled, rules: Rules) -> Iterator[None]:
    """Warn of the faults now, and not again for each file that is written inside."""
    warn_of_faults(game, groups, rules)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", BROKEN, InputWarning)
        yield
