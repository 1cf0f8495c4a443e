"""What an experiment runs: which games, and which methods on each."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from hdg_exact.errors import InputError, place, quoted, unknown
from hdg_exact.experiments.sizes import Sizes, parse_sizes
from hdg_exact.games.reprs import short_repr
from hdg_exact.games.values import plain
from hdg_exact.generators.families import SINGLE_PEAKED, checked_family

HEURISTICS = ("balanced", "bei", "dynamics")
EXACT = ("best-individual", "best-any", "nash")
METHODS = (*HEURISTICS, *EXACT)
MAX_GAMES = 1_000_000  # for each family and size, and so the gap between two sweeps' seeds


@dataclass(frozen=True, init=False)
class Sweep:
    """`games` random games for each family and each (red, blue) in `sizes`.

    The exact methods take the first `exact_games` games at `exact_sizes`, by default all `sizes`,
    and have `time_limit` seconds for each. "bei" skips the families that are not single-peaked.
    Sizes may be written as on the command line: "2..50", "0..25 by 5 of 50", "10+20".
    """

    sizes: tuple[Sizes, ...]
    families: tuple[str, ...]
    methods: tuple[str, ...]
    games: int
    exact_games: int
    exact_sizes: tuple[Sizes, ...] | None
    time_limit: float
    seed: int

    __repr__ = short_repr

    def __init__(
        self,
        sizes: str | Sequence[str | int | Sizes],
        *,
        families: str | Sequence[str] = SINGLE_PEAKED,
        methods: str | Sequence[str] = METHODS,
        games: int = 100,
        exact_games: int = 10,
        exact_sizes: str | Sequence[str | int | Sizes] | None = None,
        time_limit: float = 10,
        seed: int = 0,
    ) -> None:
        checks: dict[str, Callable[[], object]] = {
            "sizes": lambda: parse_sizes(sizes),
            "families": lambda: _once(map(checked_family, _words(families))),
            "methods": lambda: _once(map(_method, _words(methods))),
            "games": lambda: _whole(games, 1, MAX_GAMES),
            "exact_games": lambda: _whole(exact_games, 0, MAX_GAMES),
            "exact_sizes": lambda: None if exact_sizes is None else parse_sizes(exact_sizes),
            "time_limit": lambda: _seconds(time_limit),
            "seed": lambda: _whole(seed, 0, 10**9),
        }
        for name, check in checks.items():
            with place(f'"{name}"'):
                object.__setattr__(self, name, check())
        for red, blue in self.exact_sizes or ():
            if (red, blue) not in self.sizes:
                raise InputError(f'"exact_sizes": {red}+{blue} is not among the "sizes"')
        if not any(self.seeds(f, s, m) for f, s, m in self.cells()):
            raise InputError("none of the methods has a game to run on")

    def cells(self) -> Iterable[tuple[str, Sizes, str]]:
        return ((f, s, m) for f in self.families for s in self.sizes for m in self.methods)

    def seeds(self, family: str, sizes: Sizes, method: str) -> range:
        """The seeds, for `generate`, of the games that the method runs on."""
        games = self.games
        if method in EXACT:
            games = min(games, self.exact_games) if sizes in (self.exact_sizes or [sizes]) else 0
        if method not in self.methods or (method == "bei" and family not in SINGLE_PEAKED):
            games = 0
        return range(self.seed * MAX_GAMES, self.seed * MAX_GAMES + games)


def _words(written: object) -> Sequence[object]:
    words = [word.strip() for word in written.split(",")] if isinstance(written, str) else written
    words = plain(words)
    if not isinstance(words, list | tuple) or not words:
        raise InputError(f"expected a list of at least one name, not {quoted(written)}")
    return words


def _once(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(names))


def _method(name: object) -> str:
    if not isinstance(name, str) or name.lower() not in METHODS:
        raise unknown("method", name, METHODS)
    return name.lower()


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
