"""Games and results as tables for Jupyter. Text has no colour of its own, so any theme suits."""

from collections.abc import Sequence
from html import escape
from itertools import islice

from hdg_exact.errors import printable
from hdg_exact.games.game import Game
from hdg_exact.games.result import Result
from hdg_exact.games.wording import display
from hdg_exact.reports import text
from hdg_exact.reports.overview import remarks_of
from hdg_exact.reports.palette import mark_of

MOST_GROUPS, MOST_MEMBERS = 100, 40

_LEFT = 'style="text-align: left"'


def game_table(game: Game) -> str:
    rows, rest = display.agent_rows(game.model, game.classes, game.entries)
    cells = [
        [_marked(entry.cls, name), *map(_plain, others)]
        for entry, (name, *others) in zip(game.entries, rows, strict=False)
    ]
    title = f"<strong>{_plain(game.title)}</strong><br>" if game.title else ""
    about = _plain(display.summary(game.model, game.classes, game.class_sizes))
    headings = ["Agent", *["Class"] * bool(game.classes), "Preference"]
    return _fragment(f"<p>{title}{about}</p>", _table(headings, cells, rest))


def result_table(result: Result) -> str:
    game, movers, rows = result.game, set(result.deviators or ()), []
    for label, group in islice(result.labelled.items(), MOST_GROUPS):
        members = [
            _marked(game.class_of[game.index[name]], name)
            + " <em>(would move)</em>" * (name in movers)
            for name in group[:MOST_MEMBERS]
        ]
        if len(group) > MOST_MEMBERS:
            members.append(f"and {len(group) - MOST_MEMBERS:,} more")
        mix = text.mix(game, game.shape(game.index[name] for name in group))
        rows.append([_plain(label), _plain(mix), text.separator(group).join(members)])
    more = len(result.labelled) - len(rows)
    rest = f"and {text.plural(more, 'more group')}" if more else ""
    return _fragment(
        f"<p><strong>{_plain(text.headline(result))}</strong></p>",
        *(f"<p>{_plain(remark)}</p>" for remark in remarks_of(result)),
        _table(["Group", "Mix", "Members"], rows, rest) if rows else "",
        f"<p>{_plain('; '.join(_figures(result)))}</p>",
    )


def _fragment(*parts: str) -> str:
    # These classes keep MathJax from typesetting a name between dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]], rest: str) -> str:
    head = "".join(f"<th {_LEFT}>{word}</th>" for word in headings)
    lines = ["".join(f"<td {_LEFT}>{cell}</td>" for cell in row) for row in rows]
    lines += [f'<td {_LEFT} colspan="{len(headings)}">{rest}</td>'] * bool(rest)
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _marked(cls: int, name: str) -> str:
    mark = mark_of(cls)
    return f'<span style="color: {mark.colour}">{mark.glyph}</span>&nbsp;<bdi>{_plain(name)}</bdi>'


def _figures(result: Result) -> list[str]:
    figures = [f"{label.lower()} {figure}" for label, figure in text.figures(result)]
    return [f"Status: {result.status}", *figures, f"{result.method}, {result.seconds:.2f} s"]


def _plain(words: str) -> str:
    return escape(printable(words))
