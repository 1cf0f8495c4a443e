"""Calling a user's family, method or objective, and checking what comes back."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeVar

from hdg_exact.analysis.checking import deviations
from hdg_exact.errors import InputError, SolverError, place, quoted
from hdg_exact.experiments.functions import Function, offering
from hdg_exact.experiments.sizes import format_sizes
from hdg_exact.experiments.sweep import Setting
from hdg_exact.games.deviations.stability import require_obedience
from hdg_exact.games.game import Game
from hdg_exact.games.objectives.scores import ScoreFunction
from hdg_exact.games.partitions import NamedPartition, indexed, is_list, named
from hdg_exact.games.result import Result
from hdg_exact.games.rules import Rules
from hdg_exact.own_code import defined_at, described
from hdg_exact.reports.text import describe_deviation

Returned = TypeVar("Returned")


def own_game(family: Function, setting: Setting, seed: int) -> Game:
    """The rows state the sizes and the model, so the game must have them."""
    game = _calling(setting.family, lambda: family(setting.sizes, seed))
    with place(f"{quoted(setting.family)}{defined_at(family)}"):
        if not isinstance(game, Game):
            raise InputError(f"it returned {quoted(game)}, not a Game")
        if game.class_sizes != setting.sizes:
            raise InputError(f"its game has the class sizes {format_sizes(game.class_sizes)}")
        if game.model != setting.model:
            raise InputError(f'its game is not "{setting.model}"; give model="{game.model}"')
    return game


def own_partition(
    name: str, method: Function, game: Game, rules: Rules, seed: int
) -> NamedPartition | None:
    """None if the method gives up."""

    def run() -> Any:
        groups = method(game, **offering(method, {"seed": seed, **rules.keywords()}))
        if is_list(groups):  # a generator runs her code only now
            return [list(group) if is_list(group) else group for group in groups]
        return groups.partition if isinstance(groups, Result) else groups

    if (groups := _calling(name, run)) is None:
        return None
    with place(f"{quoted(name)}{defined_at(method)} returned no partition"):
        return named(game, indexed(game, groups))


def require_stable(game: Game, partition: NamedPartition, rules: Rules) -> None:
    """The exact check. Failing it is a `SolverError`, as for a method of ours."""
    try:
        require_obedience(game, partition, rules.among(game))
    except InputError as error:
        raise SolverError(f"the partition breaks a rule: {error}") from None
    if moves := deviations(game, partition, **rules.keywords(), best_only=True):
        why = describe_deviation(game, moves[0])
        raise SolverError(f"the partition is not {rules.notion.adjective}: {why}")


def own_scores(objective: Function, game: Game) -> ScoreFunction:
    """The objective as `solve` takes it."""
    taken = offering(objective, {"game": game, "utility": 0})
    utilities: dict[int, dict[Any, Fraction]] = {}

    def score(name: str, value: Any) -> Any:
        if "utility" in taken:
            if (kind := game.type_of[game.index[name]]) not in utilities:
                utilities[kind] = game.utilities(name)
            taken["utility"] = utilities[kind][value]
        return objective(name, value, **taken)

    score.__wrapped__ = objective  # type: ignore[attr-defined]  # errors then name her line
    return score


def _calling(name: str, call: Callable[[], Returned]) -> Returned:
    try:
        return call()
    except Exception as error:
        raise InputError(f"{quoted(name)} failed: {described(error)}") from error
