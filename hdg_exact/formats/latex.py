"""A game or a partition as a LaTeX table that needs no package."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from fractions import Fraction

from hdg_exact.errors import printable, quoted, warn
from hdg_exact.games.agents import Entry
from hdg_exact.games.game import Game
from hdg_exact.games.labels import Groups
from hdg_exact.games.partitions import labelled
from hdg_exact.games.preferences import Approval, Peak, Ranking
from hdg_exact.games.question import as_game
from hdg_exact.games.result import Result, game_and_groups
from hdg_exact.games.values import Value, position
from hdg_exact.games.wording.display import meaning, rising

_ESCAPES = {
    **{char: f"\\{char}" for char in "#$%&_{}"},
    # After a row's end these would be its options, and in pairs those would be ligatures.
    **{char: f"{{{char}}}" for char in "[]*"},
    **{char: f"{char}{{}}" for char in "-',"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
}
_SPECIAL = re.compile(r"""[#$%&_{}\[\]*\\^~<>|`"]|([-',])(?=\1)""")
# What pdfLaTeX sets as it is: most of Latin-1 and Latin Extended-A. The second kind needs T1.
_NEEDS_T1 = "«»ÐðÞþĄąĐđĘęĮįŊŋŲų"
_BEYOND_PDFLATEX = re.compile("[^ -\u017eȘșȚț–—\u2018’“”]|[ĦħĸĿŀŉŦŧ]")


def to_latex(game: Game | Result, partition: Groups | Result | None = None) -> str:
    r"""A game's agents and preferences, or a partition's groups, as a `tabular` for a paper.

    Args:
        game: The game, or a `Result` for a table of its groups.
        partition: Groups to show instead of the agents: in a list, under their labels, or in a
            `Result`.

    Returns:
        The source, with every name escaped. It needs no package. An `InputWarning` names
        any letters that pdfLaTeX cannot set without one.

    Raises:
        InputError: The groups are not a partition of the game's agents.

    Examples:
        >>> import hdg_exact as hdg
        >>> agent = hdg.Agent("r_1", "red", ranking=["1/2", 1])
        >>> game = hdg.Game("hdg", ["red", "blue"], [agent, hdg.Agent("b", "blue", peak=0)])
        >>> print(hdg.to_latex(game).splitlines()[4])
        r\_1 & red & \raggedright $\frac{1}{2} \succ 1$ \tabularnewline
    """
    if partition is None and not isinstance(game, Result):
        text = _agents(as_game(game))
    else:
        text = _groups(*game_and_groups(game, partition))
    warn_of_letters(text)
    return text


def warn_of_letters(text: str) -> None:
    if odd := "".join(dict.fromkeys(_BEYOND_PDFLATEX.findall(text.replace("\n", " ")))):
        warn(f"pdfLaTeX cannot set {quoted(odd)}; use XeLaTeX or LuaLaTeX, with a font that can")
    elif odd := "".join(char for char in _NEEDS_T1 if char in text):
        warn(f"pdfLaTeX sets {quoted(odd)} only after \\usepackage[T1]{{fontenc}}")


def escaped(text: str) -> str:
    return _SPECIAL.sub(lambda m: _ESCAPES[m[0]], printable(unicodedata.normalize("NFC", text)))


def _agents(game: Game) -> str:
    rows = [
        [
            escaped(entry.name) + (rf" ($\times {entry.count}$)" if entry.count > 1 else ""),
            *map(escaped, game.classes[entry.cls : entry.cls + 1]),
            _preference(game, entry),
        ]
        for entry in game.entries
    ]
    return _tabular(
        [
            "Agent",
            *["Class"] * bool(game.classes),
            f"Preference over {escaped(meaning(game.model, game.classes))}",
        ],
        rows,
    )


def _groups(game: Game, partition: Groups) -> str:
    mark = "; " if any("," in name for name in game.names) else ", "
    rows = []
    for label, names in labelled(game, partition).items():
        shape = game.shape(game.index[name] for name in names)
        rows.append([escaped(label), _counts(shape), mark.join(map(escaped, names))])
    mix = " : ".join(map(escaped, game.classes)) or "Size"
    return _tabular(["Group", mix, "Members"], rows)


def _tabular(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The last column wraps."""

    def line(cells: Sequence[str]) -> str:
        return " & ".join([*cells[:-1], rf"\raggedright {cells[-1]} \tabularnewline"])

    columns = "l" * (len(headings) - 1) + r"p{0.55\linewidth}"
    body = [r"\hline", line(headings), r"\hline", *map(line, rows), r"\hline"]
    # Without the stretch, the fractions of two rows touch.
    start = r"\begingroup\renewcommand{\arraystretch}{1.25}\begin{tabular}"
    return "\n".join([f"{start}{{{columns}}}", *body, r"\end{tabular}\endgroup", ""])


def _preference(game: Game, entry: Entry) -> str:
    def value(value: Value) -> str:
        return (
            f"({'{:}'.join(map(str, value))})"
            if game.model == "k-tuple"
            else _number(position(value))
        )

    def listed(values: Iterable[Value]) -> list[str]:
        return [*map(value, rising(values, game.model))]

    preference = entry.preference
    if isinstance(preference, Peak):
        return f"peak ${_number(preference.peak)}$"
    if isinstance(preference, Ranking):
        tiers = preference.tiers or [[game.alone(entry.cls)]]
        return "$" + r" \succ ".join(r" \sim ".join(listed(tier)) for tier in tiers) + "$"
    if isinstance(preference, Approval):
        approved = ", ".join(f"${text}$" for text in listed(preference.values))
        return f"approves {approved}" if approved else "indifferent"
    table = preference.best_first
    return ", ".join(f"$u({value(v)}) = {_number(u)}$" for v, u in table) or "indifferent"


def _counts(shape: Sequence[int]) -> str:
    return " : ".join(map(str, shape))


def _number(number: Fraction) -> str:
    if number.denominator == 1:
        return str(number)
    if number.denominator > 20 and 10**6 % number.denominator == 0 and abs(number) < 10**6:
        return f"{float(number):.6f}".rstrip("0")
    return "-" * (number < 0) + rf"\frac{{{abs(number.numerator)}}}{{{number.denominator}}}"
