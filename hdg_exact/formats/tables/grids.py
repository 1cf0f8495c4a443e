"""Questions that fill several columns, and headers that fill two rows."""

import re
from itertools import zip_longest

from hdg_exact.formats.tables.cells import EMPTY, Cell, Row, keyword, tidy

_BRACKETS = re.compile(r"(.*)\[([^\[\]]+)\]")
_DASH = re.compile(r" [-–] |->")
_CODE = re.compile(r"^[\w.]*\d[\w.]*: ")  # as in "Q3_1: Rank - 50%"
_NUMBER = re.compile(r"[\d.,/]+ ?%?")


def split_heading(heading: str) -> tuple[str, str]:
    """The question and the label in "Rank [50%]", "Rank - 50%" or "Rank 2". Either may be ""."""
    if match := _BRACKETS.fullmatch(heading):
        return match[1].strip(), match[2].strip()
    parts = _DASH.split(heading)
    if len(parts) > 1:
        cut = -2 if _NUMBER.fullmatch(parts[-2]) else -1  # "40 - 60%" is one label
        return " - ".join(parts[:cut]), " - ".join(parts[cut:]).strip()
    question, _, last = heading.rpartition(" ")
    return (question, last) if last.isdecimal() else ("", heading)


def question_of(heading: str) -> str:
    """What the headings of one question's columns have in common."""
    return keyword(_CODE.sub("", split_heading(heading)[0]) or heading)


def stacked(upper: Row, lower: Row) -> Row:
    """Two rows of headings as one. An upper heading also spans the empty cells after it."""
    cells, question = [], ""
    for above, below in zip_longest(upper.cells, lower.cells, fillvalue=EMPTY):
        question, label = tidy(above.text) or question, tidy(below.text)
        if not label or keyword(label) == keyword(question):
            cells.append(above)
        elif _CODE.fullmatch(f"{question}: ") and _DASH.search(label):
            cells.append(Cell(f"{question}: {label}"))
        else:
            cells.append(Cell(f"{question} [{label}]" if question else label))
    return Row(lower.number, tuple(cells))
