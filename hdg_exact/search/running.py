"""`find_counterexample`: shares the cases among workers, and keeps track of what is proven."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from math import inf
from pathlib import Path
from typing import Literal, get_args

from hdg_exact.algorithms.convergence import STARTS, Start
from hdg_exact.algorithms.dynamics import needs_welcome
from hdg_exact.clock import OutOfTime, deadline_after, now, require_time, seconds_left
from hdg_exact.errors import InputError, SolverError, TooLargeError, require_known
from hdg_exact.formats.files import PathLike, make_folder, write_text
from hdg_exact.games.game import Game
from hdg_exact.games.rules import Notion, Rules, Stability
from hdg_exact.methods.compiler import compile_before_timing
from hdg_exact.processes.executor import Executor, either_count, local_cores
from hdg_exact.search.attempt import Cube, Outcome, Proof, Task, attempt, cube_literals, prove
from hdg_exact.search.case import Case, Profile, asked, fate_in_words
from hdg_exact.search.checkpoint import Checkpoint, State, opened
from hdg_exact.search.game_class import GameClass, require_searchable
from hdg_exact.search.orders import Orders
from hdg_exact.search.patterns import has_patterns
from hdg_exact.search.result import CaseResult, SearchResult, Status

Refine = Literal["auto", "partitions", "patterns"]
REFINEMENTS: tuple[Refine, ...] = get_args(Refine)

# The seconds that a part gets before it reports back. A solver forgets what it learned at each
# pause, so they grow; a part that outlasts the longest is split.
_TURNS = (60.0, 240.0, 900.0)


def find_counterexample(
    games: GameClass,
    stability: Stability = "nash",
    *,
    min_size: int | None = None,
    max_size: int | None = None,
    cycle_from: Start | None = None,
    stuck_from: Start | None = None,
    minimize: bool = True,
    refine: Refine = "auto",
    time_limit: float | None = None,
    checkpoint: PathLike | None = None,
    proofs: PathLike | None = None,
    workers: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[CaseResult], None] | None = None,
) -> SearchResult:
    """Find a game of the class without a stable partition, or prove that there is none.

    Smaller games come first. A found game is confirmed by `solve`, and a "none" by a checked DRAT
    proof.

    Args:
        games: The class of games.
        stability: Any notion that `solve` takes.
        min_size, max_size: Limits on the size of a group; equal ones give rooms of one size.
            Numbers of agents that cannot be split so are passed over.
        cycle_from: Look instead for a game whose dynamics can cycle from "singletons", "grand" or
            "any" start. `convergence` then confirms it.
        stuck_from: Or for a game whose dynamics cannot reach a stable partition from that start;
            with "any", from some partition.
        minimize: Whether to make a found game smaller and plainer.
        refine: Forbid stable "partitions" one by one, or "patterns" with all their reseatings.
        time_limit: In seconds. Confirming a found game is not counted, and is not stopped.
        checkpoint: A file from which the search resumes, and which it keeps up to date.
        proofs: A folder in which to keep the proofs.
        workers, threads: How many processes; by default one for each core.
        scheduler: The address of a Dask cluster to run on instead.
        progress: Called with each case that is decided or paused.

    Returns:
        The game, or how far it is proven that there is none.

    Raises:
        InputError: An argument cannot be used, or the checkpoint is damaged or in use.
        SolverError: A proof or a found game did not pass its check.

    Examples:
        >>> from hdg_exact.search import GameClass, find_counterexample
        >>> result = find_counterexample(GameClass("k-tuple", up_to=4), "individual", workers=1)
        >>> result.status, result.game.n, result.proven_up_to
        ('found', 3, 2)
    """
    if not isinstance(games, GameClass):
        raise InputError('expected a class of games, like GameClass("hdg", up_to=4)')
    workers = either_count(workers, threads)
    compile_search(workers)
    started = now()
    deadline = deadline_after(time_limit, started)
    rules = Rules.of(stability, min_size, max_size)
    if not any(map(rules.counts, games.totals)):
        rules.require_room_for(games.totals[-1])
    stuck = stuck_from is not None
    if stuck and cycle_from is not None:
        raise InputError("search for dynamics that can cycle or that are stuck, not for both")
    start = stuck_from if stuck else cycle_from
    if start is not None:
        _require_dynamics(rules, start, refine)
    refine = _refinement(games, rules.notion, refine)
    question = {
        "model": games.model,
        "domain": games.domain,
        "stability": asked(rules, start, stuck),
        "refine": refine,
    }
    # A cluster is taken to have room for every part.
    width = inf if scheduler else workers or local_cores()
    status: Status = "none"
    proven, example, message = 0, None, None
    try:
        with opened(checkpoint, question) as store, Executor(workers, scheduler) as executor:
            folder = None if proofs is None else make_folder(proofs)
            run = Run(store, refine == "patterns", deadline, folder, width, progress)
            for n in games.totals:
                if example := run.decide(games.cases(n, rules, start, stuck), executor):
                    status = "found"
                    break
                proven = n
    except OutOfTime:
        status, message = "unknown", "the time limit was reached"
    except TooLargeError as error:
        status, message = "unknown", str(error)
    if example and minimize:
        from hdg_exact.search.minimising import minimised

        example = minimised(*example, deadline)
    return SearchResult(
        status=status,
        games=games,
        stability=rules.notion.name,
        min_size=rules.keywords()["min_size"],
        max_size=rules.max_size,
        cycle_from=cycle_from,
        stuck_from=stuck_from,
        game=confirmed(*example) if example else None,
        proven_up_to=proven if games.up_to else None,
        cases=run.summaries(),
        seconds=now() - started,
        message=message,
    )


def compile_search(workers: int | None) -> None:
    """Before the clock starts."""
    from hdg_exact.search.stable import compile_finder

    compile_before_timing(workers)  # `solve` confirms a game that is found
    compile_finder()


def _require_dynamics(rules: Rules, start: Start, refine: Refine) -> None:
    require_known("start", STARTS, start)
    needs_welcome(rules.notion.name)
    if rules.is_limited or refine != "auto":
        raise InputError("a search about the dynamics takes neither size limits nor a refinement")


def _refinement(games: GameClass, notion: Notion, refine: Refine) -> Refine:
    require_known("refinement", REFINEMENTS, refine)
    if refine == "patterns" and not has_patterns(notion):
        raise InputError(f'"{notion.name}" stability can only be refined by partitions')
    if refine == "auto":
        # A pattern pays for its counters only when every agent can take every seat.
        return "patterns" if games.model == "anonymous" and has_patterns(notion) else "partitions"
    return refine


class Run:
    """Gives the open parts of cases their turns. `width` is how many can run at once."""

    def __init__(
        self,
        store: Checkpoint,
        by_patterns: bool,
        deadline: float | None,
        proofs: Path | None,
        width: float,
        progress: Callable[[CaseResult], None] | None,
    ) -> None:
        self.store, self.by_patterns, self.deadline = store, by_patterns, deadline
        self.proofs, self.width, self.progress = proofs, width, progress
        self.states: dict[Case, State] = {}

    def decide(self, cases: list[Case], executor: Executor) -> tuple[Case, Profile] | None:
        """A profile that is sought, or None once all the cases are proven."""
        states = {case: self.store.state(case) for case in cases}
        self.states |= states
        for case, state in states.items():
            if state.profile is not None:
                return case, state.profile
        while not all(state.closed for state in states.values()):
            require_time(self.deadline)
            with closing(executor.map(attempt, self._tasks(states))) as outcomes:
                for task, outcome in outcomes:
                    parts = sum(len(state.open) for state in states.values())
                    self._record(task, outcome, splits=parts < self.width)
                    if outcome.profile is not None:
                        return task.case, outcome.profile
            for case, state in states.items():
                if not state.open and not state.closed:
                    self._prove_cover(case, state)
        return None

    def summaries(self) -> tuple[CaseResult, ...]:
        return tuple(_summary(case, state) for case, state in self.states.items())

    def _tasks(self, states: dict[Case, State]) -> Iterator[Task]:
        """One turn for every open part, each with all that its case has learned so far."""
        turns = [
            (case, cube, _turn(case, state.level))
            for case, state in states.items()
            for cube in state.open
        ]
        for case, cube, seconds in turns:
            ends_at = None
            if self.deadline is not None:
                if not (left := seconds_left(self.deadline)):
                    return
                ends_at = time.time() + left  # the readings of `now` differ between machines
            require_searchable(case)
            known = tuple(states[case].refinements)
            yield Task(case, cube, known, self.by_patterns, seconds, ends_at, bool(self.proofs))

    def _record(self, task: Task, outcome: Outcome, splits: bool) -> None:
        case, state = task.case, self.states[task.case]
        state.refinements |= dict.fromkeys(outcome.refinements)
        state.refined, state.profile = len(state.refinements), outcome.profile
        state.milliseconds += round(1000 * outcome.seconds)
        is_late = task.ends_at is not None and time.time() >= task.ends_at
        if outcome.proof is not None:
            self._keep(outcome.proof, case, state, _part_name(task.cube))
            state.open.remove(task.cube)
            state.proven.append(task.cube)
            state.closed = not task.cube
        elif outcome.status == "paused" and not is_late:
            state.level = max(state.level, _TURNS.index(task.seconds) + 1)
            if outcome.split is not None and (splits or task.seconds == _TURNS[-1]):
                state.open.remove(task.cube)
                state.open += [(*task.cube, (outcome.split, holds)) for holds in (True, False)]
        self._save(case, state)
        if outcome.status == "interrupted":
            raise KeyboardInterrupt

    def _prove_cover(self, case: Case, state: State) -> None:
        """No game of the case lies outside its proven parts."""
        orders = Orders(case)
        for cube in state.proven:
            orders.formula.require(*(-literal for literal in cube_literals(orders, cube)))
        proof = prove(orders.formula.clauses, self.deadline, bool(self.proofs))
        self._keep(proof, case, state, "-cover")
        state.closed = True
        self._save(case, state)

    def _keep(self, proof: Proof, case: Case, state: State, part: str) -> None:
        state.proof_steps += proof.steps
        state.checkers = sorted({*state.checkers, proof.checker})
        if self.proofs is not None and proof.files is not None:
            for suffix, text in zip(("cnf", "drat"), proof.files, strict=True):
                write_text(self.proofs / f"{case.file_name}{part}.{suffix}", text)

    def _save(self, case: Case, state: State) -> None:
        if state.closed or state.profile is not None:
            state.refinements = {}
        self.store.save(case, state)
        if self.progress is not None:
            self.progress(_summary(case, state))


def _turn(case: Case, level: int) -> float:
    """A search for a cycle is one call of the solver, which a pause would only set back."""
    if level >= len(_TURNS) - 1:
        return inf if case.cycle_from else _TURNS[-1]
    return _TURNS[level]


def _part_name(cube: Cube) -> str:
    return "-part-" + "".join(str(int(holds)) for _, holds in cube) if cube else ""


def _summary(case: Case, state: State) -> CaseResult:
    return CaseResult(
        sizes=case.sizes,
        types=case.types,
        status="none" if state.closed else "unknown" if state.profile is None else "found",
        refinements=state.refined,
        proof_steps=state.proof_steps,
        checkers=tuple(state.checkers),
        seconds=state.milliseconds / 1000,
    )


def confirmed(case: Case, profile: Profile) -> Game:
    """The profile as a game, once `solve` or `convergence` says the same of it."""
    from hdg_exact.search.minimising import can_cycle
    from hdg_exact.solving.solve import solve

    game = case.game(profile)
    if case.cycle_from:
        if not can_cycle(case, profile):
            fate = fate_in_words(case.cycle_from, case.stuck)
            raise SolverError(f"the search found dynamics that {fate}, but convergence disagrees")
        return game
    status = solve(game, threads=1, **case.rules.keywords()).status
    if status != "none":
        raise SolverError(
            f'the search found a game without a stable partition, but solve says "{status}"'
        )
    return game
