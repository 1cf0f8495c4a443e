"""`generate`: from a user's choices to a random game."""

from collections.abc import Sequence

from hdg_exact.errors import InputError, quoted, unknown
from hdg_exact.games.game import Game
from hdg_exact.games.values import MODELS, ModelName, plain, whole_option
from hdg_exact.generators.families import APPROVED, SINGLE_PEAKED, Family, checked_family
from hdg_exact.limits import MAX_AGENTS


def generate(
    family: Family,
    sizes: int | Sequence[int],
    *,
    model: ModelName | None = None,
    seed: int = 0,
    approved: int | None = None,
) -> Game:
    """A random game, in which each agent draws her preference on her own.

    Args:
        family: "usp": a uniformly random single-peaked ranking. "upsp": a single-peaked ranking
            around a uniformly random top value. "symsp": a uniformly random peak. "impartial": a
            uniformly random ranking. "approval": a uniformly random set of values.
        sizes: The number of agents in each class.
        model: By default one size gives an anonymous game, two an HDG and more a k-HDG.
        seed: The same seed gives the same game.
        approved: How many values each agent of an "approval" game approves; by default 4.

    Returns:
        The game.

    Raises:
        InputError: The family, the sizes and the model do not go together.
        TooLargeError: The rankings would be too long.

    Examples:
        >>> from hdg_exact.generators import generate
        >>> generate("impartial", [3, 2], seed=7)
        <Game hdg: 5 agents, class sizes (3, 2)>
    """
    from hdg_exact.generators.draws import draw

    name, counts = checked_family(family), _checked_sizes(sizes)
    seed = whole_option(seed, "the seed", 0)
    if approved is not None:
        approved = whole_option(approved, "the number of approved values", 0)
    if approved is not None and name != "approval":
        raise InputError(f'only the family "approval" approves values, not "{name}"')
    chosen = checked_model(model, name, len(counts))
    return draw(name, counts, seed, chosen, APPROVED if approved is None else approved).game()


def _checked_sizes(sizes: int | Sequence[int]) -> tuple[int, ...]:
    listed = sizes if isinstance(sizes := plain(sizes), Sequence) else [sizes]
    counts = tuple(whole_option(count, "a class size", 0) for count in listed)
    if not 1 <= sum(counts) <= MAX_AGENTS:
        raise InputError(f"a game has 1 to {MAX_AGENTS:,} agents, not {quoted(sum(counts))}")
    return counts


def checked_model(model: str | None, family: str, classes: int) -> ModelName:
    if model is None:
        return "anonymous" if classes == 1 else "hdg" if classes == 2 else "k-hdg"
    if model not in MODELS:
        raise unknown("model", model, MODELS)
    if model == "anonymous" and classes != 1:
        raise InputError(f"an anonymous game has one size, its number of agents, not {classes}")
    if model == "hdg" and classes != 2:
        raise InputError(f'an "hdg" game has two class sizes, not {classes}; try model "k-hdg"')
    if model == "k-tuple" and family == "symsp":
        raise InputError('a k-tuple game has no peaks; try model "k-hdg"')
    if model == "k-tuple" and family in SINGLE_PEAKED and classes != 2:
        raise InputError(
            f'the mixes of {classes} classes lie on no line, so "{family}" has no meaning; '
            'try model "k-hdg", or the family "impartial" or "approval"'
        )
    return model
