"""The values of the variables in what other solvers print.

A misread value cannot become a wrong answer, since the partition is checked. So values are read
leniently. Nothing checks the verdict that there is no solution, so that is read strictly.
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
# HiGHS's pretty style: index, status, both bounds, the value, its dual, the type and the name.
_NAME_LAST = re.compile(
    r"\d+ (?:[A-Z]{2} )?(?:-?(?:\d\S*|inf) ){2}(-?\d+\.?\d*(?:e[-+]?\d+)?) (?:\S+ ){0,2}(x\d+)"
)
_LITERALS = re.compile(r"(?:v|-?\d+)(?:\s+-?\d+)*", re.ASCII)
_BITS = re.compile(r"v\s+([01]+)")
# Whole lines, since the log of a successful run speaks of infeasible nodes and unsatisfied rows.
_VERDICTS_OF_NONE = (
    r"(s )?UNSAT(ISFIABLE)?",  # SAT and MaxSAT solvers
    r'"Result": "UNSATISFIABLE",',  # clasp
    r"(Integer i|I)nfeasible - objective value \S+",  # CBC
    r"Result - (Problem proven|Linear relaxation) infeasible",
    r"Problem is infeasible - \S+ seconds",
    r"Pre-processing says infeasible or unbounded",
    r"(Model status[:\n] ?|Status )(Infeasible|Primal infeasible or unbounded)",  # HiGHS
    r"solution status: infeasible",  # SCIP
    r"SCIP Status : problem is solved \[infeasible\]",
    r"(c )?Status: INTEGER EMPTY",  # GLPK
    r"(PROBLEM|LP) HAS NO (INTEGER|PRIMAL) FEASIBLE SOLUTION",
)
_NONE = re.compile(f"^({'|'.join(_VERDICTS_OF_NONE)})$", re.MULTILINE)


def says_none(text: str) -> bool:
    return _NONE.search("\n".join(_tidy_lines(text))) is not None


def _tidy_lines(text: str) -> list[str]:
    return [" ".join(line.split()) for line in text.splitlines()]


def program_values(text: str) -> Values:
    """Variables named like "x7". The first value counts, since dual values may follow."""
    values: Values = {}
    for in_row, in_xml, number in _VALUE.findall("\n".join(text.splitlines())):
        if number.count(".") <= 1:
            values.setdefault(in_row or in_xml, float(number))
    for row in filter(None, map(_NAME_LAST.fullmatch, _tidy_lines(text))):
        values.setdefault(row[2], float(row[1]))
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
