"""What an experiment runs: which games, and which methods on each."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hdg_exact.errors import InputError, place, quoted, require_known, unknown
from hdg_exact.experiments.sizes import Sizes, format_sizes, parse_sizes
from hdg_exact.games.reprs import short_repr
from hdg_exact.games.rules import NOTIONS, Notion, Rules
from hdg_exact.games.values import MODELS, ModelName, plain
from hdg_exact.generators.choices import checked_model
from hdg_exact.generators.families import SINGLE_PEAKED, Family, checked_family

HEURISTICS = ("balanced", "bei", "dynamics")
METHODS = (*HEURISTICS, "best-individual", "best-any", "nash")
BEST = "best-"  # before a notion; the notion alone asks whether a stable partition exists
GAMES, EXACT_GAMES = 100, 10  # by default
MAX_GAMES = 1_000_000  # for each family and size, and so the gap between two sweeps' seeds


class Setting(NamedTuple):
    """All that a row depends on, but for its seed and its method."""

    family: str
    sizes: Sizes
    model: ModelName = "hdg"
    min_size: int | None = None
    max_size: int | None = None


@dataclass(frozen=True, init=False)
class Sweep:
    """Which random games an experiment makes, and which methods it runs on them.

    Args:
        sizes: The class sizes of the games, as tuples or as on the command line: "10+20",
            "4+4+4", "2..50", "2..9 in 3 classes", "0..25 by 5 of 50".
        families: How preferences are drawn; see `generate`.
        methods: The heuristics "balanced", "bei" and "dynamics", and exact methods. A notion such
            as "core" asks whether a stable partition exists, and "best-core" for the one with the
            highest welfare. A heuristic skips the games that it is not made for.
        games: How many games each family and size gets; by default 100, or `exact_games` if that
            is more.
        exact_games: How many of them the exact methods take; by default 10, or all the `games`
            asked for if no heuristic runs.
        exact_sizes: The sizes at which they do; by default all.
        time_limit: Seconds for each exact solve.
        seed: Another seed gives other games.
        model: By default "anonymous" for one class, "hdg" for two and "k-hdg" for more.
        min_size: The smallest group allowed.
        max_size: The largest group allowed.

    Raises:
        InputError: A value cannot be used, or no method has a game to run on.

    Examples:
        >>> Sweep("2..3 in 3 classes", methods=["core", "best-exchange"], max_size=3).sizes
        ((2, 2, 2), (3, 3, 3))
    """

    sizes: tuple[Sizes, ...]
    families: tuple[str, ...]
    methods: tuple[str, ...]
    games: int
    exact_games: int
    exact_sizes: tuple[Sizes, ...] | None
    time_limit: float
    seed: int
    model: ModelName | None
    min_size: int | None
    max_size: int | None

    __repr__ = short_repr

    def __init__(
        self,
        sizes: str | Sequence[str | int | Sizes],
        *,
        families: Family | str | Sequence[Family | str] = SINGLE_PEAKED,
        methods: str | Sequence[str] = METHODS,
        games: int | None = None,
        exact_games: int | None = None,
        exact_sizes: str | Sequence[str | int | Sizes] | None = None,
        time_limit: float = 10,
        seed: int = 0,
        model: ModelName | None = None,
        min_size: int | None = None,
        max_size: int | None = None,
    ) -> None:
        rules = Rules.of("any", min_size, max_size)
        if model is not None:
            require_known("model", MODELS, model)
        checks: dict[str, Callable[[], object]] = {
            "sizes": lambda: parse_sizes(sizes),
            "families": lambda: _once(map(checked_family, _words(families))),
            "methods": lambda: _once(map(_method, _words(methods))),
            "games": lambda: GAMES if games is None else _whole(games, 1, MAX_GAMES),
            "exact_games": lambda: (
                EXACT_GAMES if exact_games is None else _whole(exact_games, 0, MAX_GAMES)
            ),
            "exact_sizes": lambda: None if exact_sizes is None else parse_sizes(exact_sizes),
            "time_limit": lambda: _seconds(time_limit),
            "seed": lambda: _whole(seed, 0, 10**9),
            "model": lambda: model,
            "min_size": lambda: rules.keywords()["min_size"],
            "max_size": lambda: rules.max_size,
        }
        for name, check in checks.items():
            with place(f'"{name}"'):
                object.__setattr__(self, name, check())
        for each in self.exact_sizes or ():
            if each not in self.sizes:
                raise InputError(f'"exact_sizes": {format_sizes(each)} is not among the "sizes"')
        for each in self.sizes:
            with place(f'"sizes": {format_sizes(each)}'):
                rules.require_room_for(sum(each))
                for family in self.families:
                    checked_model(model, family, len(each))
        if games is None:
            object.__setattr__(self, "games", max(self.games, self.exact_games))
        elif exact_games is None and not runs_any(self, HEURISTICS):
            object.__setattr__(self, "exact_games", self.games)
        if not runs_any(self, self.methods):
            raise InputError("none of the methods has a game to run on")

    def cells(self) -> Iterable[tuple[str, Sizes, str]]:
        return ((f, s, m) for f in self.families for s in self.sizes for m in self.methods)

    def seeds(self, family: str, sizes: Sizes, method: str) -> range:
        """The seeds, for `generate`, of the games that the method runs on."""
        games = self.games
        if method not in HEURISTICS:
            games = min(games, self.exact_games) if sizes in (self.exact_sizes or [sizes]) else 0
        if method not in self.methods or why_skipped(method, setting_of(self, family, sizes)):
            games = 0
        return range(self.seed * MAX_GAMES, self.seed * MAX_GAMES + games)


def runs_any(sweep: Sweep, methods: Sequence[str]) -> bool:
    return any(sweep.seeds(f, s, m) for f, s, m in sweep.cells() if m in methods)


def setting_of(sweep: Sweep, family: str, sizes: Sizes) -> Setting:
    model = checked_model(sweep.model, family, len(sizes))
    return Setting(family, sizes, model, sweep.min_size, sweep.max_size)


def why_skipped(method: str, setting: Setting) -> str | None:
    if method in HEURISTICS and (setting.min_size or setting.max_size):
        return "takes no size limits"
    if method in ("balanced", "bei") and setting.model != "hdg":
        return 'takes only two classes, in the model "hdg"'
    if method == "bei" and setting.family not in SINGLE_PEAKED:
        return "takes only single-peaked families"
    return None


def _words(written: object) -> Sequence[object]:
    words = [word.strip() for word in written.split(",")] if isinstance(written, str) else written
    words = plain(words)
    if not isinstance(words, list | tuple) or not words:
        raise InputError(f"expected a list of at least one name, not {quoted(written)}")
    return words


def _once(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(names))


def _method(name: object) -> str:
    word = name.lower() if isinstance(name, str) else ""
    if word in HEURISTICS:
        return word
    try:
        return BEST * word.startswith(BEST) + Notion.of(word.removeprefix(BEST)).name
    except InputError:
        if "+" in word:
            raise
        raise unknown("method", name, (*METHODS, *NOTIONS, *(BEST + n for n in NOTIONS))) from None


def _whole(written: object, least: int, most: int) -> int:
    number = plain(written)
    if type(number) is not int or not least <= number <= most:
        raise InputError(f"expected a whole number from {least} to {most:,}, not {quoted(number)}")
    return number


def _seconds(written: object) -> float:
    limit = plain(written)
    if isinstance(limit, bool) or not isinstance(limit, int | float) or not 0 <= limit <= 10**9:
        raise InputError(f"expected a number of seconds from 0, not {quoted(limit)}")
    return float(limit)
