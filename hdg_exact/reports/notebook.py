"""A result as a table, which is how Jupyter shows it."""

from html import escape
from itertools import islice

from hdg_exact.errors import printable
from hdg_exact.games.result import Result
from hdg_exact.reports import text
from hdg_exact.reports.palette import mark_of

MOST_GROUPS, MOST_MEMBERS = 100, 40

_LEFT = 'style="text-align: left"'


def result_table(result: Result) -> str:
    """An HTML fragment with no colours of its own for text, so that it suits any theme."""
    game, partition = result.game, result.partition or ()
    parts = [f"<p><strong>{_plain(text.headline(result))}</strong></p>"]
    if partition:
        movers = set(result.deviators or ())
        rows = ["".join(f"<th {_LEFT}>{word}</th>" for word in ("Group", "Mix", "Members"))]
        for label, group in islice(result.labelled.items(), MOST_GROUPS):
            members = [_member(result, name, name in movers) for name in group[:MOST_MEMBERS]]
            if len(group) > MOST_MEMBERS:
                members.append(f"and {len(group) - MOST_MEMBERS:,} more")
            mix = text.mix(game, game.shape(game.index[name] for name in group))
            cells = (_plain(label), _plain(mix), text.separator(game.names).join(members))
            rows.append("".join(f"<td {_LEFT}>{cell}</td>" for cell in cells))
        if len(partition) > MOST_GROUPS:
            more = text.plural(len(partition) - MOST_GROUPS, "more group")
            rows.append(f'<td {_LEFT} colspan="3">and {more}</td>')
        head, *body = (f"<tr>{row}</tr>" for row in rows)
        parts.append(f"<table><thead>{head}</thead><tbody>{''.join(body)}</tbody></table>")
    parts.append(f"<p>{_plain('; '.join(_figures(result)))}</p>")
    # These classes keep MathJax from typesetting a name between dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _member(result: Result, name: str, would_move: bool) -> str:
    mark = mark_of(result.game.class_of[result.game.index[name]])
    glyph = f'<span style="color: {mark.colour}">{mark.glyph}</span>&nbsp;'
    return f"{glyph}<bdi>{_plain(name)}</bdi>" + (" <em>(would move)</em>" if would_move else "")


def _figures(result: Result) -> list[str]:
    figures = [f"Status: {result.status}"]
    if result.welfare is not None:
        figures.append(f"welfare {text.number(result.welfare)}")
    if result.value is not None and result.value != result.welfare:
        figures.append(f"objective {text.number(result.value)}")
    if result.bound is not None and result.status != "optimal":
        figures.append(f"bound {text.number(result.bound)}")
    figures.append(f"{result.method}, {result.seconds:.2f} s")
    return figures + ([result.message] if result.message else [])


def _plain(words: str) -> str:
    return escape(printable(words))
