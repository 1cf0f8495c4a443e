"""`solve`: from a user's options to a checked result."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from math import ceil
from typing import Any

from hdg_exact.clock import OutOfTime, now
from hdg_exact.encodings.catalogue import Encoding
from hdg_exact.errors import SolverError, TooLargeError
from hdg_exact.formats.earlier import Avoid, Keep, avoiding, keeping
from hdg_exact.games.constraints.clashes import describe_clash, may_clash, obeying_partition
from hdg_exact.games.constraints.make_up import Quotas
from hdg_exact.games.constraints.pairs import PairList
from hdg_exact.games.deviations import stability as checker
from hdg_exact.games.game import Game, indifferent
from hdg_exact.games.objectives.measures import mean_utility
from hdg_exact.games.partitions import Partition, named
from hdg_exact.games.question import DEVIATORS, FUNCTION, LEXIMIN, Maximize, Minimize, Question
from hdg_exact.games.result import Result
from hdg_exact.games.rules import NOTIONS, Rules, Stability
from hdg_exact.games.wording.reprs import short_repr
from hdg_exact.games.wording.tolerance import rounded_up
from hdg_exact.methods.base import Settings
from hdg_exact.methods.local_search import few_deviators
from hdg_exact.solving.front import Front
from hdg_exact.solving.incumbent import Incumbent, ceiling
from hdg_exact.solving.log import Figures, Log
from hdg_exact.solving.plan import Backend, Plan, plan_for
from hdg_exact.solving.refinement import is_answer, refine
from hdg_exact.solving.scheduler import schedule


@dataclass(frozen=True)
class Progress:
    """How far a search has come. `solve` passes one to its `progress` function.

    Attributes:
        seconds: The time since the call.
        value: The objective of the best partition so far; None without either.
        bound: A proven limit on the objective of every stable partition.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent("a", peak=2, count=4)])
        >>> history = []
        >>> hdg.solve(game, maximize="welfare", progress=history.append).status
        'optimal'
        >>> curve = [(step.seconds, step.value, step.bound) for step in history]
    """

    seconds: float
    value: Fraction | None
    bound: Fraction | None

    __repr__ = short_repr


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve`. It is a `KeyboardInterrupt`, so it ends a program that ignores it.

    Attributes:
        result: The best that was found until then.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent("a", peak=2, count=4)])
        >>> try:
        ...     result = hdg.solve(game, maximize="welfare")
        ... except hdg.Interrupted as interrupt:
        ...     result = interrupt.result
        >>> result.status
        'optimal'
    """

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def solve(
    game: Game,
    stability: Stability = "nash",
    *,
    maximize: Maximize | None = None,
    minimize: Minimize | None = None,
    backend: Backend = "auto",
    encoding: Encoding | None = None,
    time_limit: float | None = None,
    min_size: int | None = None,
    max_size: int | None = None,
    groups: int | None = None,
    apart: PairList | None = None,
    together: PairList | None = None,
    quotas: Quotas | None = None,
    never_alone: Iterable[str] | None = None,
    avoid: Avoid | None = None,
    keep: Keep | None = None,
    threads: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    verbose: bool = False,
) -> Result:
    """Decide whether a stable partition exists, or find the best one.

    Args:
        game: The game, from `Game` or `load`.
        stability: Which deviations must not exist. Under "nash", nobody gains by joining another
            group or going alone. Under "individual", such a move counts only if nobody in the
            group that she joins loses. "any" allows every partition. The manual's page on games
            defines the others. A sum such as "individual+pareto" asks for all its parts.
        maximize: Find the stable partition with the highest mean utility ("welfare"), least
            utility ("egalitarian"), list of utilities from the least up ("leximin"), "diversity"
            or "balance". Or give a function of an agent's name and the value of her group, as
            `Game.preference` has it. It returns an `int` or a `Fraction`, whose mean is maximised.
        minimize: Find the stable partition with the lowest "welfare", or else the partition with
            the fewest "deviators", who are the agents that would move.
        backend: The solver that decides the game. "auto" picks and combines methods.
        encoding: The model that a solver is given. By default "shapes", or "assignment" where
            that would be too large.
        time_limit: Seconds, for building as well as solving. By default there is no limit.
        min_size: The smallest group allowed. Above 1, nobody can go alone.
        max_size: The largest group allowed. Nobody can join a full group.
        groups: How many groups there must be. Nobody can then found another.
        apart: Pairs of names that are never in one group.
        together: Pairs of names that are in one group. Pairs chain.
        quotas: How many of a class every group has, such as {"art": (1, 3), "cs": (1, None)}.
            For a roster, "COLUMN:VALUE" may stand for a class.
        never_alone: Classes of which every group has none, or at least two.
        avoid: A list of earlier partitions, each as for `keep`. No two people who shared a group
            there do so again.
        keep: Earlier groups to change as little as possible: in a list, under their labels, in a
            `Result` or in a file. Stability or the fewest deviators comes first, then the fewest
            people moved, then the objective. People who have left are dropped, with a warning.
        threads: How many cores to use; by default all, up to 8. With 1, the same question and
            seed give the same partition, unless a step with a time budget is cut short.
        seed: For every random choice.
        progress: Called with a `Progress` a few times a second during a long search.
        verbose: Write to standard error what runs and how the value and the bound move, and give
            the result its `statistics`.

    Returns:
        A `Result`, whose partition has passed the exact checker. If a limit stopped the search,
        its status is "found" or "unknown", and never "none" or "optimal".

    Raises:
        InputError: An option is unknown, or does not suit the game or the back end.
        SolverError: A solver failed, no other method answered, and no partition was found.
        Interrupted: Ctrl-C was pressed. It carries the best result so far.

    Examples:
        Ann wants a mixed group, and Bo a blue one. She follows him and he leaves, so no partition
        is Nash-stable. If he may refuse her, both stay alone.

        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("ann", "red", peak="1/2"), hdg.Agent("bo", "blue", peak=0)]
        >>> game = hdg.Game("hdg", ["red", "blue"], agents)
        >>> hdg.solve(game).status
        'none'
        >>> result = hdg.solve(game, "individual", maximize="welfare")
        >>> result.status, result.partition, result.welfare
        ('optimal', (('ann',), ('bo',)), Fraction(3, 4))
    """
    start = now()
    rules = min_size, max_size, groups, avoiding(game, apart, avoid), together, quotas, never_alone
    settings = replace(Settings.of(start, time_limit, threads, seed), is_verbose=verbose)
    try:
        question = Question.of(game, stability, maximize, minimize, *rules, settings.deadline)
    except OutOfTime:
        return _unscored(game, Rules.of(stability, *rules).among(game), start)
    plan = partial(plan_for, backend=backend, encoding=encoding, threads=settings.threads)
    return solve_by(plan, keeping(question, keep), settings, start, progress)


def _unscored(game: Game, rules: Rules, start: float) -> Result:
    """Without all of a function's scores, there is not even a bound."""
    return Result(
        status="unknown",
        exact=False,
        method="none finished",
        seconds=now() - start,
        **rules.keywords(),
        objective=FUNCTION.name,
        message="the time ran out while the objective was being called; "
        "with a maximum group size it is called for fewer values",
        game=game,
    )


def solve_by(
    plan: Callable[[Question], Plan],
    question: Question,
    settings: Settings,
    start: float,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """`solve`, with the caller's choice of methods."""
    run = _Run(plan, question, settings, start, progress)
    try:
        run.answer()
    except KeyboardInterrupt:
        raise Interrupted(run.result()) from None
    result = run.result()
    if result.status == "unknown" and not run.settings.is_late:
        for problem in run.incumbent.problems:
            if isinstance(problem, SolverError):
                raise problem
    return result


class _Run:
    def __init__(
        self,
        planner: Callable[[Question], Plan],
        question: Question,
        settings: Settings,
        start: float,
        progress: Callable[[Progress], None] | None,
    ) -> None:
        self.planner, self.question, self.settings = planner, question, settings
        self.start, self.progress = start, progress
        self.valued = question.valued
        first = question.with_fewest_moved() if question.earlier else self.valued
        self.clash: str | None = None
        self.log = Log(start, settings.is_verbose, self._figures)
        self.front: Front | None = None
        if question.rules.notion.pareto:
            self.front = Front(
                question.game, question.rules, settings, planner, self.log, self._pulse
            )
        self.incumbent = Incumbent(first, partial(is_answer, self.front) if self.front else None)

    def answer(self) -> None:
        """The stages are the fewest deviators, the fewest people moved, the objective, and for
        leximin the other utilities.

        To minimise deviators, tolerate more each time that there is no partition.
        """
        objective = self.question.objective
        self.planner(self.incumbent.question.without_pareto)  # bad options come before a clash
        counts_deviators = objective == DEVIATORS
        if self._rules_clash():
            game, rules = self.question.game, self.question.rules
            self.clash = describe_clash(game, rules, self.settings.deadline)
            self.incumbent.hear("a check of the rules", "done", True)
            return
        if counts_deviators and (start := few_deviators(self.incumbent.question, self.settings)):
            self.incumbent.hear("local search", "fallback", start)
        self._schedule()
        while counts_deviators and self.incumbent.status == "none":
            self.incumbent = self.incumbent.tolerating_more()
            self.log.note(f"deviators: at least {self.incumbent.question.tolerated}")
            self._schedule()
        if self.question.earlier and objective and self.incumbent.status == "optimal":
            moved = -int(self.incumbent.score or 0)
            self._break_ties(objective=self.valued.objective, most_moved=moved)
        if objective == LEXIMIN and self.incumbent.status == "optimal":
            self._break_ties(objective=LEXIMIN)

    def _break_ties(self, **changes: Any) -> None:
        self.incumbent = self.incumbent.continued(replace(self.incumbent.question, **changes))
        self._schedule()

    def _rules_clash(self) -> bool:
        """Where the quick search gives up, the methods look for any partition that obeys them."""
        game, rules = self.question.game, self.question.rules
        if not may_clash(rules):
            return False
        with suppress(TooLargeError):
            return obeying_partition(game, rules, deadline=self.settings.deadline) is None
        probe = Incumbent(Question(indifferent(game), replace(rules, notion=NOTIONS["any"])))
        schedule(self.planner(probe.posed), probe, self.settings, self.log, self._pulse)
        if probe.status == "none" and probe.rests_on_floats:
            self.incumbent.hear("a check of the rules", "floats", None)
        return probe.status == "none"

    def _schedule(self) -> None:
        if self.front:
            refine(self.front, self.incumbent)
        else:
            plan = self.planner(self.incumbent.posed)
            schedule(plan, self.incumbent, self.settings, self.log, self._pulse)
        self.incumbent.fall_back()
        self.log.note(f"status: {self.incumbent.status}")

    def _pulse(self) -> None:
        if self.progress:
            self.progress(Progress(now() - self.start, *self._figures()))

    def _figures(self) -> Figures:
        if self.incumbent.question.minimises_moved:
            return None, None
        score = self.incumbent.score
        return None if score is None else self._value_of(score), self._bound()

    def _value_of(self, score: Fraction) -> Fraction | None:
        """Of the present stage, unless that is about who moves."""
        question = self.incumbent.question
        return question.value_of(score) if self.question.objective else None

    def _bound(self) -> Fraction | None:
        incumbent = self.incumbent
        if self.question.objective is None:
            return None
        if incumbent.question.minimises_moved:  # nothing is proven about the objective yet
            return self.valued.value_of(ceiling(self.valued))
        if incumbent.question.objective == LEXIMIN:  # the least utility is settled by then
            return self._value_of(incumbent.score or Fraction(0))
        return self._value_of(incumbent.bound)

    def result(self) -> Result:
        incumbent, game, rules = self.incumbent, self.question.game, self.question.rules
        objective, partition = self.question.objective, incumbent.partition
        is_early = bool(objective and partition and incumbent.question.objective != objective)
        is_answered = incumbent.is_settled and not is_early
        # Once another method has answered, only a real fault is worth a note.
        notes = [
            str(p) for p in incumbent.problems if isinstance(p, SolverError) or not is_answered
        ]
        if incumbent.is_compiling and (not is_answered or self.settings.threads == 1):
            notes.append("the branch and bound was not compiled in time to take part")
        is_exact = is_answered and not incumbent.rests_on_floats
        if is_answered and not is_exact:
            notes.insert(0, _why_inexact(incumbent))
        names = incumbent.finder, incumbent.prover
        counts_deviators = objective == DEVIATORS and not self.clash
        methods = dict.fromkeys(filter(None, names))
        result = Result(
            status="found" if is_early else incumbent.status,
            exact=is_exact,
            bound=None if incumbent.status == "none" else self._bound(),
            method=", then ".join(methods) or "none finished",
            seconds=now() - self.start,
            **rules.keywords(),
            objective=objective.name if objective else None,
            deviators_bound=incumbent.fewest_deviators if counts_deviators else None,
            message="; ".join(filter(None, [self.clash, *notes])) or None,
            statistics=self.log.statistics() if self.settings.is_verbose else None,
            game=game,
        )
        if partition is None and (fallback := incumbent.fallback):
            partition, bound = fallback.partition, ceiling(self.question)
            result = replace(
                result, status="found", bound=bound, method=fallback.finder, exact=False
            )
        if partition is None:
            return result
        if objective == DEVIATORS:
            moving = checker.deviators(game, partition, rules)
            result = replace(result, deviators=tuple(game.names[agent] for agent in moving))
        result = replace(
            result,
            partition=named(game, partition),
            welfare=mean_utility(game, partition),
            value=self.valued.value_of(self.valued.score(partition)) if objective else None,
        )
        return self._with_changes(result, partition)

    def _with_changes(self, result: Result, partition: Partition) -> Result:
        game, earlier, incumbent = self.question.game, self.question.earlier, self.incumbent
        if earlier is None:
            return result
        fewest = incumbent.question.most_moved
        if fewest is None:  # a bound for fewer deviators says nothing about a fallback
            fewest = 0 if incumbent.partition is None else ceil(-incumbent.bound)
        groups = earlier.labelled(partition)
        return replace(
            result,
            partition=tuple(tuple(game.names[a] for a in group) for group in groups.values()),
            labels=tuple(groups),
            changes=tuple(earlier.changes(game, list(groups.values()), list(groups))),
            moved_bound=fewest,
        )


def _why_inexact(incumbent: Incumbent) -> str:
    cause = "the solver computes in floating point"
    if incumbent.score in (None, incumbent.bound):
        return f"the proof is not exact: {cause}"
    assert incumbent.score is not None
    return f"optimal only to within {rounded_up(incumbent.bound - incumbent.score)}: {cause}"
