"""`encode`: a solver library's own model of the stable partitions, for users to build on."""

from collections.abc import Iterable
from functools import partial
from typing import Any, Literal, get_args

from hdg_exact.clock import now
from hdg_exact.encodings import complete
from hdg_exact.encodings.catalogue import Encoding, first_that_fits
from hdg_exact.encodings.model import Model
from hdg_exact.errors import InputError, TooLargeError, place, quoted, require_known, warn
from hdg_exact.exports.decode import blamed_on_solution, checked, undecided
from hdg_exact.exports.facts import Facts
from hdg_exact.exports.libraries.base import Library, NoValues
from hdg_exact.formats.earlier import Avoid, avoiding
from hdg_exact.games.constraints.make_up import Quotas
from hdg_exact.games.constraints.pairs import PairList
from hdg_exact.games.game import Game
from hdg_exact.games.question import Question
from hdg_exact.games.result import Result
from hdg_exact.games.rules import Stability, require_expressed
from hdg_exact.games.values import Shape, parse_threshold, parse_value, parse_whole, plain

LibraryName = Literal["cpsat", "sat", "ilp"]
LIBRARIES: tuple[LibraryName, ...] = get_args(LibraryName)

_UNCHECKED = "stability and the rules are checked, but not what was added to the model"
_DOUBTS: dict[NoValues, str] = {
    "infeasible": (
        "the solver says that no stable partition obeys the rules and what was added to the model, "
        "which cannot be checked here"
    ),
    "stopped": "the solver has neither a solution nor a verdict; it stopped early, or has not run",
    "infeasible or stopped": (
        "the solver gave no solution; what its solve() returned says whether there is none, "
        "or whether it stopped early"
    ),
}


class EncodedGame:
    """A model whose solutions are the stable partitions, and variables that speak about them.

    `encode` makes it. A variable is a Boolean `IntVar` for "cpsat", a literal for "sat" and an
    `LpVariable` for "ilp". It is 1 exactly when its statement holds, so it can be required,
    forbidden or counted. Asking for one may add to `model`, so ask before a solver gets the model.

    Attributes:
        model: The `CpModel`, `pysat.formula.CNF` or `pulp.LpProblem`. It has no objective.
        encoding: "shapes" or "assignment".

    Examples:
        >>> import hdg_exact as hdg
        >>> from pysat.solvers import Glucose4
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "abcd"])
        >>> encoded = hdg.encode(game, "sat")
        >>> encoded.model.append([encoded.together("a", "d")])
        >>> encoded.model.append([encoded.sees("b", 2)])
        >>> with Glucose4(bootstrap_with=encoded.model) as solver:
        ...     solver.solve(), encoded.decode(solver.get_model()).partition
        (True, (('a', 'd'), ('b', 'c')))
    """

    def __init__(self, question: Question, encoding: Encoding | None, library: LibraryName) -> None:
        encoding, built = first_that_fits(encoding, partial(complete.encode, question))
        self._encoded, self._question, self._game = built.encoded, question, question.game
        self._name, self._library = library, _translated(built.encoded.model, library)
        self._facts = Facts(built, self._library)
        self.encoding = encoding

    def __repr__(self) -> str:
        notion = self._question.rules.notion.name
        return f"<EncodedGame for {self._name}: {self._game.n} agents, {notion}, {self.encoding}>"

    @property
    def model(self) -> Any:
        return self._library.model

    @model.setter
    def model(self, model: Any) -> None:
        # PuLP's `encoded.model += constraint` assigns the same object again.
        if model is not self.model:
            raise InputError("the model can be added to, but not replaced")

    def sees(self, name: str, value: object) -> Any:
        """Whether an agent's coalition has a value.

        Args:
            name: The agent, such as "ann" or "c#2".
            value: A share, size or mix, as in a game file or from `Game.preference`. One that no
                coalition of the game can have, such as "0.33", draws an `InputWarning`.

        Returns:
            A 0/1 variable.

        Raises:
            InputError: There is no such agent, or that is no value.
        """
        game, agent = self._game, self._agent(name)
        with place("the value"):
            parsed = parse_value(value, game.model, len(game.classes))
        if parsed not in game.scale(game.class_of[agent]):
            warn(f"no coalition has the value {quoted(value)}, so {quoted(name)} never sees it")
        return self._library.variable(self._facts.sees(agent, parsed))

    def together(self, first: str, second: str) -> Any:
        """Whether two agents share a coalition.

        Args:
            first, second: Their names.

        Returns:
            A 0/1 variable.

        Raises:
            InputError: There is no such agent.
        """
        pair = sorted([self._agent(first), self._agent(second)])
        return self._library.variable(self._facts.together(*pair))

    def forms(self, shape: object) -> Any:
        """Whether some coalition has a shape.

        Args:
            shape: A count for each class, such as `(2, 1)`. In an anonymous game, a size.

        Returns:
            A 0/1 variable.

        Raises:
            InputError: That is no shape.
        """
        return self._library.variable(self._facts.forms(self._shape(shape)))

    def utility_at_least(self, name: str, utility: object) -> Any:
        """Whether an agent has at least a utility.

        Args:
            name: The agent.
            utility: An exact number, such as `2`, `"3/4"` or one from `Game.utilities`.

        Returns:
            A 0/1 variable.

        Raises:
            InputError: There is no such agent, or that is no exact number.
        """
        with place("the utility"):
            least = parse_threshold(utility)
        return self._library.variable(self._facts.reaches(self._agent(name), least))

    def count(self, shape: object = None) -> Any:
        """The number of coalitions of a shape.

        Args:
            shape: As for `forms`. Without one, all coalitions count.

        Returns:
            A linear expression. For "sat", a list of literals of which so many are true.

        Raises:
            InputError: That is no shape.
        """
        return self._library.count(
            self._facts.copies(None if shape is None else self._shape(shape))
        )

    def welfare(self) -> tuple[Any, int]:
        """The mean utility, in whole numbers and without rounding.

        Returns:
            A linear expression and a scale. The expression equals the welfare times the scale.

        Raises:
            InputError: The model is a CNF, for which there is `to_wcnf`.
            TooLargeError: The numbers are too long for the library's solvers.
        """
        constant, terms, scale = self._facts.welfare()
        expression = self._library.weighted_sum(terms, (constant, self._facts.always()))
        if expression is None:
            raise TooLargeError(
                f'exact welfare needs numbers that are too long for "{self._name}"; set a maximum '
                "group size, or weigh the variables of sees() with utilities that you have rounded"
            )
        return expression, scale

    def to_wcnf(self) -> Any:
        """A MaxSAT formula whose best solutions have the highest welfare, without rounding.

        Returns:
            A `pysat.formula.WCNF`. Its hard clauses are a copy of those that `model` has now.

        Raises:
            InputError: The model is no CNF, so `welfare` serves.
        """
        if self._name != "sat":
            raise InputError(f'to_wcnf() is for "sat"; for "{self._name}", maximise welfare()')
        from pysat.formula import WCNF

        formula = WCNF()
        formula.extend(self.model.clauses)
        formula.nv = max(formula.nv, self.model.nv)
        for weight, rung in self._facts.welfare()[1]:
            formula.append([rung], weight=weight)
        return formula

    def new_variable(self) -> Any:
        """A variable of your own. In a CNF, no later call can then take its number.

        Returns:
            A 0/1 variable that is in no constraint.
        """
        return self._library.variable(self._library.new_flag())

    def decode(self, solution: Any) -> Result:
        """Turn a solver's answer into a checked partition.

        The check covers stability and the rules. It does not know what you added to the model, so
        the status is never "optimal" or "none"; for those, read your solver's own status.

        Args:
            solution: For "cpsat", the solver or a solution callback. For "sat", the list of
                literals or the solver. For "ilp", the solved problem or its values by name.

        Returns:
            A result that is "found", or "unknown" with a `message` if there is no solution.

        Raises:
            InputError: That is no answer from this library.
            SolverError: The solution is not a stable partition.
        """
        start, question = now(), self._question
        values = self._library.read(solution)
        if isinstance(values, str):
            return undecided(question, _DOUBTS[values], start)
        with blamed_on_solution("is this a solution of this model?"):
            return checked(question, self._encoded.partition(values), start, _UNCHECKED)

    def _agent(self, name: str) -> int:
        require_known("agent", self._game.index, name)
        return self._game.index[name]

    def _shape(self, shape: object) -> Shape:
        classes, counts = self._game.classes, plain(shape)
        if not classes and isinstance(counts, int):
            counts = [counts]
        if not isinstance(counts, list | tuple) or len(counts) != len(self._game.class_sizes):
            wanted = f"one count for each of the {len(classes)} classes" if classes else "one size"
            raise InputError(f"a shape is a tuple with {wanted}, not {quoted(repr(shape))}")
        parsed = tuple(parse_whole(count, "each count of a shape") for count in counts)
        if not any(parsed):
            raise InputError(f"the shape {parsed} has nobody in it")
        return parsed


def encode(
    game: Game,
    library: LibraryName,
    stability: Stability = "nash",
    *,
    encoding: Encoding | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    groups: int | None = None,
    apart: PairList | None = None,
    together: PairList | None = None,
    quotas: Quotas | None = None,
    never_alone: Iterable[str] | None = None,
    avoid: Avoid | None = None,
) -> EncodedGame:
    """Build a solver library's own model of the stable partitions, to add your question to.

    Every stable partition that obeys the rules is a solution, with the agents told apart, and no
    other partition is. Several solutions may stand for one partition.

    Args:
        game: The game.
        library: "cpsat" for OR-Tools, "sat" for PySAT or "ilp" for PuLP.
        stability, encoding: As in `solve`. With "any", you can define a notion of your own.
        min_size, max_size, groups, apart, together, quotas, never_alone, avoid: The rules for
            groups, as in `solve`.

    Returns:
        The `model`, with variables such as `together(a, b)`, and `decode` for the answer.

    Raises:
        InputError: An option is unknown, or no single model can express it.
        TooLargeError: The model would pass a limit.

    Examples:
        >>> import hdg_exact as hdg
        >>> from ortools.sat.python import cp_model
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "abcd"])
        >>> encoded = hdg.encode(game, "cpsat", "individual", max_size=3)
        >>> _ = encoded.model.add(encoded.together("a", "c") == 1)
        >>> solver = cp_model.CpSolver()
        >>> _ = solver.solve(encoded.model)
        >>> encoded.decode(solver).partition
        (('a', 'c'), ('b', 'd'))
    """
    require_known("library", LIBRARIES, library)
    rules = min_size, max_size, groups, avoiding(game, apart, avoid), together, quotas, never_alone
    question = Question.of(game, stability, None, None, *rules)
    require_expressed(question.extensions, "encode", complete.EXPRESSES)
    return EncodedGame(question, encoding, library)


def _translated(model: Model, library: LibraryName) -> Library:
    """Only the library that is asked for is imported, since each takes long to load."""
    if library == "cpsat":
        from hdg_exact.exports.libraries.cpsat import CpSat

        return CpSat(model)
    if library == "sat":
        from hdg_exact.exports.libraries.sat import Sat

        return Sat(model)
    from hdg_exact.exports.libraries.ilp import Ilp

    return Ilp(model)
