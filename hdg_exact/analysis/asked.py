"""The arguments of a call that is about given groups, where a `Result` may stand for several."""

from dataclasses import replace
from inspect import signature
from typing import Any

from hdg_exact.formats.earlier import Avoid, avoiding
from hdg_exact.games.game import Game
from hdg_exact.games.labels import Groups
from hdg_exact.games.result import Result, game_and_groups, rules_of
from hdg_exact.games.rules import Rules


def as_asked(
    game: Game | Result, partition: Groups | Result | None, *options: Any, avoid: Avoid | None
) -> tuple[Game, Groups, Rules]:
    """`options` are those of `Rules.of`. A result supplies the ones that are None."""
    result = next((each for each in (partition, game) if isinstance(each, Result)), None)
    rest = rules_of(result).keywords() if result else {"stability": "nash"}
    named = signature(Rules.of).bind(*options).arguments
    rules = Rules.of(**rest | {key: value for key, value in named.items() if value is not None})
    game, groups = game_and_groups(game, partition)
    rules = rules.among(game)
    return game, groups, replace(rules, apart=avoiding(game, rules.apart, avoid))
