"""Small random games made to trip methods up, where `generators` makes realistic ones."""

import random
from collections.abc import Callable, Iterator
from fractions import Fraction

from hdg_exact.errors import InputError
from hdg_exact.games.agents import Entry
from hdg_exact.games.game import Game
from hdg_exact.games.preferences import Approval, Peak, Preference, Ranking, Utilities
from hdg_exact.games.values import MODELS, Value, plain, position, whole_option

Draw = Callable[[random.Random, Game, list[Value]], Preference]

_TRIES = 1000


def random_games(
    count: int,
    *,
    max_agents: int = 6,
    seed: int = 0,
    where: Callable[[Game], bool] | None = None,
) -> Iterator[Game]:
    """Small games for testing: of every model and preference, with ties, twins and empty classes.

    Some lie in each algorithm's domain.

    Args:
        count: How many.
        max_agents: The most agents in one.
        seed: The same seed gives the same games.
        where: Only games for which this is true are returned.

    Yields:
        The games.

    Raises:
        InputError: No game that was tried satisfies `where`.

    Examples:
        >>> from hdg_exact.validation import random_games
        >>> [game.model for game in random_games(2, where=lambda game: game.model == "hdg")]
        ['hdg', 'hdg']
    """
    count, seed = whole_option(count, "the count", 0), plain(seed)
    max_agents = whole_option(max_agents, "max_agents", 0)
    if max_agents < 1:
        raise InputError("a game needs at least one agent")
    for index in range(count):
        rng = random.Random(f"game-{seed}-{index}")
        game = next(filter(where, (_game(rng, max_agents) for _ in range(_TRIES))), None)
        if game is None:
            raise InputError(f"no random game of up to {max_agents} agents suits these options")
        yield game


def _game(rng: random.Random, max_agents: int) -> Game:
    model = rng.choice(["hdg", *MODELS])
    k = 0 if model == "anonymous" else 2 if model == "hdg" else rng.choice([1, 2, 3, 3, 3, 4])
    classes = ["red", "blue", "green", "yellow"][:k]
    n = max(rng.choices(range(1, max_agents + 1), k=3))
    cuts = [0, *(cut for cut in range(1, n) if rng.random() < 0.8), n]
    blanks = [
        Entry(f"a{i}", rng.randrange(k or 1), Approval.of(()), cuts[i] - cuts[i - 1])
        for i in range(1, len(cuts))
    ]
    frame = Game(model, classes, blanks)
    draws: list[Draw] = [_strict, _weak, _one_approved, _approved, _utilities]
    if model != "k-tuple":
        draws += [_peak, _single_peaked]
    if rng.random() < 0.75:
        draws = [rng.choice(draws)]
    entries = [
        Entry(e.name, e.cls, rng.choice(draws)(rng, frame, list(frame.scale(e.cls))), e.count)
        for e in blanks
    ]
    return Game(model, classes, entries)


def _some(rng: random.Random, values: list[Value]) -> list[Value]:
    return rng.sample(values, rng.randint(0, len(values)))


def _strict(rng: random.Random, _game: Game, scale: list[Value]) -> Preference:
    return Ranking.of((value,) for value in rng.sample(scale, len(scale)))


def _weak(rng: random.Random, _game: Game, scale: list[Value]) -> Preference:
    tiers: dict[int, list[Value]] = {}
    for value in sorted(_some(rng, scale)):
        tiers.setdefault(rng.randrange(4), []).append(value)
    return Ranking.of(tuple(tiers[level]) for level in sorted(tiers))


def _single_peaked(rng: random.Random, _game: Game, scale: list[Value]) -> Preference:
    axis = sorted(scale, key=position)
    worst_first = [axis.pop(rng.choice([0, -1])) for _ in scale]
    return Ranking.of((value,) for value in reversed(worst_first))


def _one_approved(rng: random.Random, _game: Game, scale: list[Value]) -> Preference:
    return Approval.of([min(rng.choices(scale, k=2))])


def _approved(rng: random.Random, _game: Game, scale: list[Value]) -> Preference:
    return Approval.of(_some(rng, scale)[:4])


def _utilities(rng: random.Random, _game: Game, scale: list[Value]) -> Preference:
    # Near ties catch any method that compares in floating point.
    nudge = Fraction(rng.random() < 0.2, 10**12)
    values = sorted(_some(rng, scale))
    return Utilities.of((v, rng.randint(-3, 5) + nudge * rng.randint(-1, 1)) for v in values)


def _peak(rng: random.Random, game: Game, _scale: list[Value]) -> Preference:
    steps = rng.choice([12, 1000])
    return Peak(Fraction(rng.randint(0, steps), steps) * (1 if game.classes else game.n))
