"""What an experiment runs: which games, and which methods on each."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from hdg_exact.errors import InputError, place, quoted, require_known, unknown
from hdg_exact.experiments.functions import Function, Names, Own, require_signature
from hdg_exact.experiments.sizes import Sizes, format_sizes, parse_sizes
from hdg_exact.games.question import ABOUT_CLASSES, MAXIMIZE, objective_of
from hdg_exact.games.rules import NOTIONS, Notion, Rules, Stability
from hdg_exact.games.values import MODELS, ModelName, plain
from hdg_exact.games.wording.reprs import short_repr
from hdg_exact.generators.choices import checked_model
from hdg_exact.generators.families import FAMILIES, SINGLE_PEAKED, Family, checked_family

HEURISTICS = ("balanced", "bei", "dynamics")
METHODS = (*HEURISTICS, "best-individual", "best-any", "nash")
# Before a notion. The notion alone asks whether a stable partition exists.
BEST, WORST = "best-", "worst-"
GAMES, EXACT_GAMES = 100, 10  # by default
MAX_GAMES = 1_000_000  # for each family and size, and so the gap between two sweeps' seeds

Named = str | Function | Mapping[str, Function | str]


class Setting(NamedTuple):
    """All that a row depends on, but for its seed and its method."""

    family: str
    sizes: Sizes
    model: ModelName = "hdg"
    min_size: int | None = None
    max_size: int | None = None
    objective: str = "welfare"


@dataclass(frozen=True, init=False)
class Sweep:
    """Which random games an experiment makes, and which methods it runs on them.

    Args:
        sizes: The class sizes of the games, as tuples or as on the command line: "10+20",
            "4+4+4", "2..50", "2..9 in 3 classes", "0..25 by 5 of 50", or totals by class ratios,
            "12..48 by 12 at 1:1, 1:2".
        families: How preferences are drawn; see `generate`. Or your own functions
            `family(sizes, seed)`, which return a `Game`.
        methods: The heuristics "balanced", "bei" and "dynamics", and exact methods. A notion such
            as "core" asks whether a stable partition exists, and "best-core" and "worst-core" for
            the extremes of the objective. A heuristic skips the games that it is not made for.
            Your own function `method(game)` returns groups, a `Result`, or None to give up. It
            also gets `seed`, `stability`, `min_size` and `max_size`, if it has such parameters.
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
        maximize: The objective, as in `solve`. A function also gets the agent's `utility` and the
            `game`, if it has such parameters.
        stability: What the partitions of your own methods must meet; by default "individual".
        functions: Your functions by name, for use above. There a function may also stand as it
            is, as {"name": function}, or as "file.py:name" or "module:name", which runs that code.

    Raises:
        InputError: A value cannot be used, or no method has a game to run on.

    Examples:
        >>> Sweep("2..3 in 3 classes", methods=["core", "best-exchange"], max_size=3).sizes
        ((2, 2, 2), (3, 3, 3))
        >>> def grand(game):
        ...     return [game.names]
        >>> sweep = Sweep("6 at 1:1, 1:2", methods=[grand, "best-any"], stability="any")
        >>> sweep.sizes, sweep.methods
        (((3, 3), (2, 4)), ('grand', 'best-any'))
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
    maximize: str = "welfare"
    stability: str | None = None
    functions: Mapping[str, Own] = field(default_factory=dict, hash=False, repr=False)
    _file: Path | None = field(default=None, init=False, compare=False, repr=False)  # read from

    __repr__ = short_repr

    def __init__(
        self,
        sizes: str | Sequence[str | int | Sizes],
        *,
        families: Family | Named | Sequence[Family | Named] = SINGLE_PEAKED,
        methods: Named | Sequence[Named] = METHODS,
        games: int | None = None,
        exact_games: int | None = None,
        exact_sizes: str | Sequence[str | int | Sizes] | None = None,
        time_limit: float = 10,
        seed: int = 0,
        model: ModelName | None = None,
        min_size: int | None = None,
        max_size: int | None = None,
        maximize: Named = "welfare",
        stability: Stability | None = None,
        functions: Mapping[str, Function | str | Own] | None = None,
    ) -> None:
        names = Names({} if functions is None else functions, _is_built_in)
        rules = Rules.of("any", min_size, max_size)
        if model is not None:
            require_known("model", MODELS, model)
        checks: dict[str, Callable[[], object]] = {
            "sizes": lambda: parse_sizes(sizes),
            "families": lambda: names.of(_words(families), checked_family),
            "methods": lambda: names.of(_words(methods), _method),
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
            "maximize": lambda: _objective(maximize, names),
            "stability": lambda: None if stability is None else Notion.of(stability).name,
            "functions": lambda: names.used,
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
                if MAXIMIZE.get(self.maximize) in ABOUT_CLASSES and len(each) < 2:
                    raise InputError(f"{self.maximize} needs at least two classes")
        self._check_functions()
        if games is None:
            object.__setattr__(self, "games", max(self.games, self.exact_games))
        elif exact_games is None and not runs_any(self, heuristics(self)):
            object.__setattr__(self, "exact_games", self.games)
        if not runs_any(self, self.methods):
            raise InputError("none of the methods has a game to run on")

    def _check_functions(self) -> None:
        offers = ["seed", *Rules.of("any").keywords()]
        for name, own in self.functions.items():
            if name in self.families:
                require_signature(name, own.function, "sizes", "seed")
            if name in self.methods:
                require_signature(name, own.function, "game", offers=offers)
            if name == self.maximize:
                require_signature(name, own.function, "name", "value", offers=["utility", "game"])
        if self.stability and not any(method in self.functions for method in self.methods):
            raise InputError(
                '"stability" is for your own methods, and there are none; '
                f'among the "methods", write "{self.stability}" or "{BEST}{self.stability}"'
            )
        has_lowest = self.maximize == "welfare" or self.maximize in self.functions
        if not has_lowest and any(method.startswith(WORST) for method in self.methods):
            raise InputError(
                f'a {WORST}... method takes welfare or a function, not "{self.maximize}"'
            )

    def cells(self) -> Iterable[tuple[str, Sizes, str]]:
        return ((f, s, m) for f in self.families for s in self.sizes for m in self.methods)

    def seeds(self, family: str, sizes: Sizes, method: str) -> range:
        """The seeds, for `generate`, of the games that the method runs on."""
        games = self.games
        if is_exact(method):
            games = min(games, self.exact_games) if sizes in (self.exact_sizes or [sizes]) else 0
        if method not in self.methods or why_skipped(method, setting_of(self, family, sizes)):
            games = 0
        return range(self.seed * MAX_GAMES, self.seed * MAX_GAMES + games)


@cache
def is_exact(method: str) -> bool:
    """The others are heuristics: the built-in ones, and the user's own methods."""
    with suppress(InputError):
        Notion.of(split_method(method)[1])
        return True
    return False


def split_method(method: str) -> tuple[str, str]:
    """An exact method's `BEST`, `WORST` or nothing, and its notion."""
    prefix = next((each for each in (BEST, WORST) if method.startswith(each)), "")
    return prefix, method.removeprefix(prefix)


def heuristics(sweep: Sweep) -> list[str]:
    return [method for method in sweep.methods if not is_exact(method)]


def promised(sweep: Sweep, method: str) -> str:
    """The notion that a heuristic's partitions meet."""
    return sweep.stability if sweep.stability and method in sweep.functions else "individual"


def settings_of(sweep: Sweep) -> dict[str, Any]:
    """The keywords in plain values, with each function's source in its place."""
    settings = {key: value for key, value in vars(sweep).items() if not key.startswith("_")}
    return settings | {"functions": {name: own.source for name, own in sweep.functions.items()}}


def runs_any(sweep: Sweep, methods: Sequence[str]) -> bool:
    return any(sweep.seeds(f, s, m) for f, s, m in sweep.cells() if m in methods)


def setting_of(sweep: Sweep, family: str, sizes: Sizes) -> Setting:
    model = checked_model(sweep.model, family, len(sizes))
    return Setting(family, sizes, model, sweep.min_size, sweep.max_size, sweep.maximize)


def why_skipped(method: str, setting: Setting) -> str | None:
    if method in HEURISTICS and (setting.min_size or setting.max_size):
        return "takes no size limits"
    if method in ("balanced", "bei") and setting.model != "hdg":
        return 'takes only two classes, in the model "hdg"'
    if method == "bei" and setting.family in FAMILIES and setting.family not in SINGLE_PEAKED:
        return "takes only single-peaked families"
    return None


def _words(written: object) -> Sequence[object]:
    words = [word.strip() for word in written.split(",")] if isinstance(written, str) else written
    words = [words] if callable(words) or (isinstance(words, Mapping) and words) else plain(words)
    if not isinstance(words, list | tuple) or not words:
        raise InputError(f"expected a list of at least one name, not {quoted(written)}")
    return words


def _is_built_in(name: str) -> bool:
    word = name.lower()
    is_listed = word in (*FAMILIES, *HEURISTICS, *MAXIMIZE)
    return is_listed or is_exact(word) or word.startswith((BEST, WORST))


def _method(name: object) -> str:
    word = name.lower() if isinstance(name, str) else ""
    if word in HEURISTICS:
        return word
    prefix, notion = split_method(word)
    try:
        return prefix + Notion.of(notion).name
    except InputError:
        if "+" in word:
            raise
        exact = (start + notion for start in ("", BEST, WORST) for notion in NOTIONS)
        raise unknown("method", name, (*METHODS, *exact)) from None


def _objective(given: object, names: Names) -> str:
    def built_in(word: object) -> str:
        objective_of(word, None)
        require_known("objective", MAXIMIZE, word)
        return str(word)

    if callable(given) and getattr(given, "__name__", "<lambda>") == "<lambda>":
        given = {"objective": given}  # there is only one, so it needs no name of its own
    if isinstance(given, Mapping) and len(given) != 1:
        built_in(given)
    return names.of([given], built_in)[0]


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
