"""A DRAT proof, given to dratify a part at a time so that its length does not set the memory.

dratify holds all the steps that it is given. Each part is checked against the clauses that the
earlier parts left. That is sound since only RUP steps are allowed, which follow from the formula.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from hdg_exact.errors import SolverError, TooLargeError, quoted

# Memory is counted in literals, each about 25 bytes, and a clause costs as much as some of them.
_CLAUSE_COST = 20
_PART_COST = 8_000_000
_MOST_HELD = 40_000_000

_WORD = re.compile(r"c.*|(\S+)")  # a comment runs to the end of its line
_LITERAL = re.compile(r"-?[1-9][0-9]{0,9}")

_Clause = tuple[int, ...]  # sorted, in dratify's numbering of literals


class _Step(NamedTuple):
    number: int
    is_deletion: bool
    clause: _Clause


class _Malformed(Exception):
    pass


def first_fault(clauses: Sequence[Sequence[int]], proof: str) -> str | None:
    """Why the proof does not refute the clauses, or None if it does."""
    import cdclkit  # noqa: F401  (importing it registers the compiled checker, if there is one)
    import dratify
    from dratify.lits import from_dimacs

    variables = max((abs(literal) for clause in clauses for literal in clause), default=0)
    held = Counter(tuple(sorted(set(map(from_dimacs, clause)))) for clause in clauses)
    try:
        for before, part in _parts(held, _steps(proof, variables)):
            formula = dratify.CNF(variables)
            formula.clauses = before
            steps = [("d" if step.is_deletion else "a", step.clause) for step in part]
            # dratify 0.1.10 accepts some forged RAT steps, and CaDiCaL writes none.
            verdict = dratify.check_proof(formula, steps, check_rat=False)
            if verdict.ok:
                return None
            if verdict.failed_step > 0:
                return f"step {part[verdict.failed_step - 1].number}: {verdict.reason}"
            if verdict.steps != len(part):
                raise SolverError(f"dratify ended without a verdict on the proof: {verdict.reason}")
    except _Malformed as fault:
        return str(fault)
    return "the proof never derives the empty clause"


def _parts(
    held: Counter[_Clause], steps: Iterator[_Step]
) -> Iterator[tuple[list[_Clause], list[_Step]]]:
    """The steps that change which clauses are held, each part after those held before it."""
    before, part, part_cost, held_cost = list(held), list[_Step](), 0, 0
    for step in steps:
        if not _apply(step, held):
            continue
        part.append(step)
        cost = _CLAUSE_COST + len(step.clause)
        part_cost += cost
        held_cost += -cost if step.is_deletion else cost
        if held_cost > _MOST_HELD:
            raise TooLargeError(
                "the proof keeps too many clauses at once for dratify; put drat-trim on the PATH"
            )
        if part_cost > _PART_COST:
            yield before, part
            before, part, part_cost = list(held), [], 0
    yield before, part


def _apply(step: _Step, held: Counter[_Clause]) -> bool:
    """Count the clause's copies, and say whether its first came or its last went."""
    copies = held.get(step.clause, 0)
    if not step.is_deletion:
        held[step.clause] = copies + 1
        return copies == 0
    if copies == 0 or len(step.clause) <= 1:  # checkers never delete a unit
        return False
    if copies == 1:
        del held[step.clause]
    else:
        held[step.clause] = copies - 1
    return copies == 1


def _steps(proof: str, variables: int) -> Iterator[_Step]:
    """Up to the empty clause. Line breaks count as spaces."""
    from dratify.lits import from_dimacs

    number, is_deletion, literals = 1, False, set[int]()

    @cache
    def literal(word: str) -> int:
        if not _LITERAL.fullmatch(word) or abs(int(word)) > variables:
            raise _Malformed(f"step {number}: {quoted(word)} is not a literal of the formula")
        return int(from_dimacs(int(word)))

    for match in _WORD.finditer(proof):
        word = match[1]
        if word == "0":
            yield _Step(number, is_deletion, tuple(sorted(literals)))
            if not (literals or is_deletion):
                return
            number, is_deletion, literals = number + 1, False, set()
        elif word == "d" and not (literals or is_deletion):
            is_deletion = True
        elif word is not None:
            literals.add(literal(word))
