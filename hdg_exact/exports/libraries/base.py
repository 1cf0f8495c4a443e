"""What `encode` needs of a library."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Literal

from hdg_exact.encodings.model import Term, Values

# What a solver has to say when it has no values.
NoValues = Literal["infeasible", "stopped", "infeasible or stopped"]


class Library(ABC):
    """Variables are numbered as in the solver-neutral model, which has only 0/1 variables. Later
    ones get their numbers from `new_flag`, since the user adds variables to `model` too."""

    model: Any

    @abstractmethod
    def new_flag(self) -> int:
        """A 0/1 variable that nothing uses yet."""

    @abstractmethod
    def add_clause(self, literals: Sequence[int]) -> None: ...

    def add_choice(self, flag: int, options: Sequence[int]) -> None:
        """The flag holds exactly when an option does. No two options can hold at once."""
        self.add_disjunction(flag, options)

    def add_disjunction(self, flag: int, options: Sequence[int]) -> None:
        self.add_clause([-flag, *options])
        for option in options:
            self.add_clause([flag, -option])

    @abstractmethod
    def variable(self, flag: int) -> Any:
        """As the library's users write it."""

    @abstractmethod
    def count(self, flags: Sequence[int]) -> Any:
        """How many of them hold, as the library's users write it."""

    @abstractmethod
    def weighted_sum(self, terms: Sequence[Term], constant: Term) -> Any:
        """The library's expression, or None if its solvers would not compute that exactly.

        The constant comes with a variable that is always 1, so that the sum is never a number.
        """

    @abstractmethod
    def read(self, solution: Any) -> Values | NoValues:
        """The values of the solver-neutral model's variables, in what the user's solver gave."""
