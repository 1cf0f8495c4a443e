"""The values of the variables in what other solvers print.

A misreading cannot become a wrong answer, since the partition is checked. So this is lenient.
"""

import re

Values = dict[int | str, float]

_VALUE = re.compile(
    r"""
    (?: ^[ \t*]* (?:\d+[ \t]+)? (x\d+) [ \t*=:,]+       # a table's row, perhaps numbered
      | <variable\ name="(x\d+)" [^<>]*? \ value=" )    # XML
    ([-+]?\d[\d.]*(?:[eE][-+]?\d+)?)
    """,
    re.MULTILINE | re.VERBOSE,
)
_LITERALS = re.compile(r"(?:v|-?\d+)(?:\s+-?\d+)*", re.ASCII)
_BITS = re.compile(r"v\s+([01]+)")
_NONE = re.compile(r"\bUNSAT|\binfeasible\b|\bINTEGER EMPTY\b", re.IGNORECASE)


def says_none(text: str) -> bool:
    return any(_NONE.search(line) for line in text.splitlines() if not line.startswith("c "))


def program_values(text: str) -> Values:
    """Variables named like "x7". The first value counts, since dual values may follow."""
    values: Values = {}
    for in_row, in_xml, number in _VALUE.findall("\n".join(text.splitlines())):
        if number.count(".") <= 1:
            values.setdefault(in_row or in_xml, float(number))
    return values


def formula_values(text: str) -> Values:
    """Literals, or a MaxSAT solver's string of bits. Of several solutions the last counts."""
    lines: list[str] = []
    has_ended = False
    for line in map(str.strip, text.splitlines()):
        if _LITERALS.fullmatch(line):
            lines, has_ended = ([] if has_ended else lines), False
            lines.append(line)
        elif line.split()[:1] in (["s"], ["o"]):
            has_ended = True
    bits = [match[1] for line in lines if (match := _BITS.fullmatch(line))]
    if len(bits) == len(lines):
        return dict(enumerate(map(float, "".join(bits)), start=1))
    words = (word for line in lines for word in line.split() if word != "v" and len(word) < 20)
    return {abs(literal): float(literal > 0) for literal in map(int, words)}
