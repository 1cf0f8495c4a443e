"""The notion `pareto`: guess a partition under the other parts of the notion, and forbid all that
a better one dominates. `encodings/pareto.md` gives the argument."""

from dataclasses import replace

from hdg_exact.clock import OutOfTime, require_time, seconds_left
from hdg_exact.errors import SolverError, TooLargeError
from hdg_exact.games.partitions import Partition
from hdg_exact.games.question import WELFARE, Question
from hdg_exact.solving.front import PATIENCE, Front
from hdg_exact.solving.incumbent import Incumbent

_GROWTH = 4  # of the patience, each time that it runs out
_GUESSING_SHARE = 0.8  # of the time left; the rest is for proving the guess optimal


def is_answer(front: Front, question: Question, partition: Partition) -> bool:
    """The exact check under `pareto`. A partition passes only once it is proven optimal."""
    return question.without_pareto.is_answered_by(partition) and front.is_proven(partition)


def refine(front: Front, incumbent: Incumbent) -> None:
    """Tell the incumbent of answers and bounds until it is settled, or the search stops."""
    patience = PATIENCE
    try:
        while not incumbent.is_settled:
            require_time(front.settings.deadline)
            guess = _guess(front, incumbent, patience)
            if not guess.is_settled:
                patience *= _GROWTH
            _learn(front, incumbent, guess)
    except OutOfTime:
        pass
    except (SolverError, TooLargeError) as error:
        if error not in front.faults:
            incumbent.problems.append(error)
    # A method that fails does so in every round.
    incumbent.problems += {str(fault): fault for fault in front.faults}.values()
    front.faults.clear()


def _guess(front: Front, incumbent: Incumbent, patience: float) -> Incumbent:
    """The best partition that no challenger dominates. Until there is an answer, the best is that
    with the highest welfare, which is the likeliest to be optimal."""
    question = incumbent.question
    notion = question.rules.notion.challenged_by(front.challengers)
    question = replace(question, rules=replace(question.rules, notion=notion))
    if incumbent.partition is None:
        guess = Incumbent(Question(question.game, question.rules, WELFARE))
    else:
        guess = Incumbent(question)
        guess.hear(incumbent.finder or "", "partition", incumbent.partition)
    front.run(guess, min(patience, _GUESSING_SHARE * seconds_left(front.settings.deadline)))
    incumbent.is_compiling = guess.is_compiling
    return guess


def _learn(front: Front, incumbent: Incumbent, guess: Incumbent) -> None:
    """Every answer was open to the guess, so its bound holds for them, and so does its "none"."""
    prover = guess.prover or guess.finder or "no method"
    is_binding = guess.question.objective == incumbent.question.objective or guess.status == "none"
    if is_binding and guess.rests_on_floats:
        incumbent.hear(prover, "floats", None)
    if is_binding and guess.status != "none":
        incumbent.hear(prover, "bound", guess.bound)
    if guess.partition is not incumbent.partition:
        _try(front, incumbent, guess)
    elif not guess.is_settled:
        raise front.why_stopped(guess)
    if is_binding and guess.is_settled and guess.partition is incumbent.partition:
        if guess.score is not None:
            incumbent.hear(prover, "gap", guess.bound - guess.score)
        incumbent.hear(prover, "done", True)
        if not incumbent.is_settled:
            raise SolverError(f"{prover}: the exact check rejected its proof")


def _try(front: Front, incumbent: Incumbent, guess: Incumbent) -> None:
    """Offer the guess if it is optimal, or else the optimum above it if that is stable."""
    assert guess.partition is not None and guess.finder
    question = guess.question
    is_unconstrained = question.rules == front.rules and not question.earlier
    is_best = guess.is_settled and not guess.rests_on_floats
    if is_unconstrained and question.objective == WELFARE and is_best:
        front.note_optimal(guess.partition)  # whatever dominated it would have more welfare
    optimum = front.climb(guess.partition)
    if is_answer(front, incumbent.question, optimum):
        incumbent.hear(guess.finder, "partition", optimum)
        if incumbent.has_failed(guess.finder):
            raise SolverError(f"{guess.finder}: its claims contradict each other")
