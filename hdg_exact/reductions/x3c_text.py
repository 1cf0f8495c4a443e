"""X3C instances as text: one set a line, Knuth's DLX format, or a "p ec" benchmark."""

import re
from collections.abc import Sequence
from itertools import permutations

from hdg_exact.errors import InputError, place, quoted
from hdg_exact.limits import MAX_AGENTS
from hdg_exact.reductions.x3c import X3C, Element, Triple, checked_elements, checked_set

_WORD = re.compile(r'"([^"]*)"|(#.*)|([^\s,;|(){}\[\]<>"#]+)')
_ELEMENTS = re.compile(r'\s*"?elements\s*[:=]"?', re.IGNORECASE)
_CELL_ERROR = re.compile(r'\s*"?(#(?:N/A|[A-Z/0]+[!?]))\s*"?[,;\t]')
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\x1a"))
_DLX_COMMENT = re.compile(r"\|[^|]*")  # a row of a table has more bars
_PROBLEM = re.compile(r"p\s+ec\s+(\d{1,9})(?:\s+(\d{1,9}))?")
_COLUMN_NAME = re.compile(r"first|second|third|(element|item|member|col|column)\W?_?\d", re.I)
_ADVICE = 'start a heading with #, or list every element on a line that starts with "elements:"'
_NO_SECONDARY = (
    "an exact cover holds every element once, so the secondary items or multiplicities of a DLX "
    "file cannot be used"
)

Lines = dict[int, str]
Rows = dict[int, list[str]]


def parse_x3c_text(text: str, suffix: str, notes: list[str]) -> X3C:
    numbered = enumerate(text.translate(_INVISIBLE).splitlines(), start=1)
    lines = {number: line.strip() for number, line in numbered if line.strip()}
    if any(map(_PROBLEM.fullmatch, lines.values())):
        elements, rows = _benchmark_rows(lines)
    elif suffix == ".dlx" or _has_dlx_comment(lines):
        elements, rows = _dlx_rows(lines)
    else:
        elements, rows = _plain_rows(lines, notes)
    if not rows and elements is None:
        raise InputError("the file holds no sets")
    known, sets = None if elements is None else set(elements), dict[int, Triple]()
    for number, words in rows.items():
        with place(f"line {number}"):
            try:
                sets[number] = checked_set(words, known)
            except InputError as error:
                may_head = not sets and known is None and len(rows) > 1
                raise InputError(f"{error}; {_ADVICE}" if may_head else error) from None
    if elements is None:
        _refuse_names_among_numbers(sets)
        first = min(rows)
        _check_for_heading(first, checked_elements(rows[first]), list(sets.values())[1:], notes)
    return X3C(elements, sets.values(), warn=False)


def _benchmark_rows(lines: Lines) -> tuple[tuple[Element, ...] | None, Rows]:
    """The line "p ec N" gives the elements 1 to N, and may count the sets, which start with "s"."""
    first, *others = (number for number, line in lines.items() if line[0] not in "c#")
    if not (problem := _PROBLEM.fullmatch(lines[first])):
        raise InputError(f'line {first}: only comments may come before the line "p ec"')
    rows = Rows()
    for number in others:
        letter, *rows[number] = lines[number].split()
        if letter != "s":
            raise InputError(f'line {number}: expected a set, like "s 1 2 3", or a comment, "c"')
    with place(f"line {first}"):
        if problem[2] and int(problem[2]) != len(rows):
            raise InputError(f"it counts {int(problem[2])} sets, but the file has {len(rows)}")
        if int(problem[1]) > MAX_AGENTS:  # every reduction has an agent for each element
            raise InputError(f"there are more than the limit of {MAX_AGENTS:,} elements")
        return checked_elements(list(range(1, int(problem[1]) + 1))), rows


def _has_dlx_comment(lines: Lines) -> bool:
    texts = lines.values()
    return any(map(_DLX_COMMENT.fullmatch, texts)) and not any(map(_ELEMENTS.match, texts))


def _dlx_rows(lines: Lines) -> tuple[tuple[Element, ...] | None, Rows]:
    """The first line lists the items, each other is an option, and a bar starts a comment."""
    rows = {number: line.split() for number, line in lines.items() if not line.startswith("|")}
    if not rows:
        return None, rows
    with place(f"line {(first := min(rows))}"):
        del rows[first]
        return checked_elements(_primary(lines[first]).split()), rows


def _primary(items: str) -> str:
    primary, _, rest = items.partition("|")
    if rest.strip():
        raise InputError(_NO_SECONDARY)
    return primary


def _plain_rows(lines: Lines, notes: list[str]) -> tuple[tuple[Element, ...] | None, Rows]:
    elements, rows = None, Rows()
    for number, line in lines.items():
        with place(f"line {number}"):
            if error := _CELL_ERROR.match(line):  # it would otherwise pass for a comment
                raise InputError(f"{error[1]} is a spreadsheet error, not an element")
            if start := _ELEMENTS.match(line):
                if elements is not None:
                    raise InputError("the elements are already listed above")
                elements = checked_elements(_words(line[start.end() :]))
            elif (words := _words(line)) and not (line.lower().startswith("sep=") and not rows):
                rows[number] = words
    angled = [number for number in rows if lines[number].startswith("<")]
    if elements is None and len(rows) > 1 and angled == [first := min(rows)]:
        with place(f"line {first}"):  # "< a b c >" lists the items, and any others are secondary
            items, _, secondary = lines[first].partition(">")
            if _words(secondary):
                raise InputError(_NO_SECONDARY)
            elements = checked_elements(_words(_primary(items)))
        del rows[first]
    elif elements is None and _starts_with_items(list(rows.values())):
        with place(f"line {(first := min(rows))}"):
            del rows[first]
            elements = checked_elements(_words(_primary(lines[first])))
        notes.append(f"line {first} is taken for the list of elements, as in a DLX file")
    return elements, rows


def _words(line: str) -> list[str]:
    return [word for quote, _, bare in _WORD.findall(line) if (word := quote.strip() or bare)]


def _starts_with_items(rows: Sequence[list[str]]) -> bool:
    """Whether the first row is too long for a set with a slip in it, and holds all the others."""
    return len(rows) > 1 and len(rows[0]) >= 6 and set().union(*rows[1:]) <= set(rows[0])


def _refuse_names_among_numbers(sets: dict[int, Triple]) -> None:
    names = [(line, e) for line, triple in sets.items() for e in triple if isinstance(e, str)]
    if 0 < len(names) < 3 * len(sets):
        line, name = names[0]
        raise InputError(f"line {line}: {quoted(name)} is a name among numbers; {_ADVICE}")


def _check_for_heading(line: int, first: Triple, rest: Sequence[Triple], notes: list[str]) -> None:
    """Refuse a first line that is likelier a heading than a set, and note one that may be."""
    held = {element for triple in rest for element in triple}
    numbers = [element for element in first if isinstance(element, int)]
    if not rest:
        return
    if not numbers:
        if held.isdisjoint(first):
            is_likely = all(_COLUMN_NAME.fullmatch(str(name)) for name in first)
            if is_likely or len(held) < 3 * len(rest):
                _doubt(line, "no other set has any of its names", is_likely, notes)
    elif numbers == [0, 1, 2] and 0 not in held and len(held | {1, 2}) % 3 == 0:
        _doubt(line, "it numbers the columns, and no other set has 0", True, notes)
    else:
        # An uncovered element shows only in the count, so that may be above every element held.
        least = max(len(held), *map(int, held))
        counts = [
            (n, other)
            for n, sets, other in permutations(numbers)
            if sets == len(rest) and n >= least and n % 3 == 0
        ]
        if counts:
            # The third count would be the size of a set or of a cover. Sets are often sorted.
            is_likely = numbers != sorted(numbers) and any(k in (3, n // 3) for n, k in counts)
            why = f"it could count {counts[0][0]} elements and the {len(rest)} set(s) below it"
            _doubt(line, why, is_likely, notes)


def _doubt(line: int, why: str, is_likely: bool, notes: list[str]) -> None:
    if is_likely:
        raise InputError(f"line {line}: the first line looks like a heading: {why}; {_ADVICE}")
    notes.append(f"line {line} is read as a set, but may be a heading: {why}; {_ADVICE}")
