"""A `CNF` of PySAT."""

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any, NoReturn

from pysat.formula import CNF

from hdg_exact.backends.cnf import Cnf
from hdg_exact.encodings.model import Model, Term, Values
from hdg_exact.errors import InputError, quoted
from hdg_exact.exports.libraries.base import Library, NoValues
from hdg_exact.games.partitions import is_list


class Sat(Library):
    def __init__(self, model: Model) -> None:
        self._cnf, self.model = Cnf(model), CNF()
        self.model.clauses, self.model.nv = self._cnf.clauses, self._cnf.top
        self._clauses_seen = len(self.model.clauses)

    def new_flag(self) -> int:
        # Clauses that went straight into the list have not raised `nv`.
        unseen = self.model.clauses[self._clauses_seen :]
        self._clauses_seen = len(self.model.clauses)
        flag: int = 1 + max([self.model.nv, *(abs(x) for clause in unseen for x in clause)])
        self.model.nv = flag
        return flag

    def add_clause(self, literals: Sequence[int]) -> None:
        self.model.append(literals)

    def variable(self, flag: int) -> int:
        return flag

    def count(self, flags: Sequence[int]) -> list[int]:
        return list(flags)

    def weighted_sum(self, terms: Sequence[Term], constant: Term) -> NoReturn:
        raise InputError('a CNF has no sums; use to_wcnf(), or encode for "cpsat" or "ilp"')

    def read(self, solution: Any) -> Values | NoValues:
        found = solution.get_model() if hasattr(solution, "get_model") else solution
        if found is None:
            return "infeasible or stopped"
        literals = list(found) if isinstance(found, Iterable) and is_list(found) else []
        if not literals or any(type(x) is bool or not isinstance(x, Integral) for x in literals):
            raise InputError(
                f"expected the literals that solver.get_model() gives, not {quoted(solution)}"
            )
        return self._cnf.values(literals)
