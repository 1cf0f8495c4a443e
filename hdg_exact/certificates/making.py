"""`certify`: evidence for an answer, found afresh and checked before it is written."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

from hdg_exact.backends.drat import dimacs, refute
from hdg_exact.certificates.certificate import BETTER, FEWER, NONE, Certificate, Proof, game_hash
from hdg_exact.certificates.follow_up import (
    WrongAnswerError,
    contradiction,
    follow_up,
    question_of,
)
from hdg_exact.certificates.formulas import first_formula
from hdg_exact.certificates.lagrangian_bound import (
    has_lagrangian_bound,
    lagrangian_bound,
    shape_columns,
)
from hdg_exact.certificates.storage import (
    check_certificate_path,
    require_storable,
    write_certificate,
)
from hdg_exact.certificates.verdict import Verdict
from hdg_exact.certificates.verification import judge
from hdg_exact.clock import OutOfTime, deadline_after
from hdg_exact.errors import HdgError, InputError, SolverError, TooLargeError
from hdg_exact.formats.files import PathLike
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import Partition, indexed
from hdg_exact.games.question import Question
from hdg_exact.games.result import Result
from hdg_exact.limits import EXTRA_SECONDS

_ROUNDING = Fraction(1, 10**9)  # more than the certificates' encodings add to a score
_Checked = tuple[Certificate, Verdict]


def certify(result: Result, path: PathLike, *, time_limit: float | None = None) -> Verdict:
    """Write a certificate: files from which `verify` checks a result without trusting the solver.

    Args:
        result: What `solve` returned.
        path: The folder to write.
        time_limit: Seconds. If "optimal" is not proven by then, the certificate claims less. By
            default that proof gets a minute, and a proof of "none" has no limit.

    Returns:
        A `Verdict` that says what the certificate proves.

    Raises:
        InputError: The status is "unknown", the question has a rule that no certificate can
            express, or the folder cannot be used.
        TooLargeError: "none" was not proven within the limits. Nothing is written.
        WrongAnswerError: A partition was found that contradicts the result.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("ann", "red", peak="1/2"), hdg.Agent("bo", "blue", peak=0)]
        >>> game = hdg.Game("hdg", ["red", "blue"], agents)
        >>> hdg.certify(hdg.solve(game), "proof").status
        'none'
    """
    question = replace(question_of(result), tolerated=len(result.deviators or ()))
    if result.status == "unknown":
        raise InputError("there is no answer to certify")
    check_certificate_path(path)
    if time_limit is None and result.status != "none":
        time_limit = EXTRA_SECONDS
    deadline = deadline_after(time_limit)
    claim = Certificate(game_hash(result.game), question.rules, question.objective)
    made: list[_Checked] = []
    if result.partition is None:
        try:
            follow_up(partial(_prove_none, claim), question, deadline, made.append)
        except OutOfTime:
            raise TooLargeError("the time limit ended before there was a checked proof") from None
    else:
        claim = replace(
            claim, partition=result.partition, deviators=question.tolerated, value=result.value
        )
        made.append(_checked(result.game, claim))
        if result.status == "optimal":
            _strengthen(made, question, result.bound, deadline)
    write_certificate(made[-1][0], path)
    return made[-1][1]


def _strengthen(
    made: list[_Checked], question: Question, bound: Fraction | None, deadline: float | None
) -> None:
    """Add stronger certificates for as long as that is feasible, and say what stopped it."""
    try:
        follow_up(partial(_prove_optimal, made[0][0], bound), question, deadline, made.append)
    except WrongAnswerError:
        raise
    except (OutOfTime, HdgError) as error:
        certificate, verdict = made[-1]
        if certificate.status != "optimal":
            cause = str(error) or "time ran out"
            message = f"{verdict.message} The search for a proof stopped: {cause}."
            made.append((certificate, replace(verdict, message=message)))


def _checked(game: Game, certificate: Certificate) -> _Checked:
    verdict = judge(game, certificate)
    if not verdict.valid:
        raise SolverError(f"the certificate failed its own check: {verdict.message}")
    return certificate, verdict


def _prove_none(claim: Certificate, question: Question) -> Iterator[_Checked]:
    yield _checked(question.game, replace(claim, proofs={NONE: _no_answer(question)}))


def _prove_optimal(
    claim: Certificate, solver_bound: Fraction | None, question: Question
) -> Iterator[_Checked]:
    """Ever stronger certificates: the fewest deviators, then multipliers, then a proof."""
    game, objective = question.game, question.objective
    assert objective is not None and solver_bound is not None
    if claim.deviators:
        fewer = replace(question, tolerated=claim.deviators - 1)
        claim = replace(claim, proofs={FEWER: _no_answer(fewer)})
        yield _checked(game, claim)
    partition = indexed(game, claim.partition)
    score = question.score(partition)
    if has_lagrangian_bound(question):
        from hdg_exact.certificates.multipliers import find_multipliers

        columns = list(shape_columns(question))
        multipliers = find_multipliers(game, columns, partition)
        if (bound := lagrangian_bound(columns, multipliers)) is not None:
            named = dict(zip(game.names, multipliers, strict=True))
            yield _checked(game, replace(claim, bound=objective.sign * bound, prices=named))
            if bound == score:
                return
    # If the encoding has to round the objective, it can show only the second.
    for bound in (score, score + _ROUNDING):
        found = _proof_or_partition(question, bound)
        if isinstance(found, Proof):
            proofs = {**claim.proofs, BETTER: found}
            yield _checked(game, replace(claim, bound=objective.sign * bound, proofs=proofs))
            return
        if (
            not question.is_answered_by(found)
            or question.score(found) > objective.sign * solver_bound
        ):
            raise contradiction(question, found)


def _no_answer(question: Question) -> Proof:
    found = _proof_or_partition(question, None)
    if not isinstance(found, Proof):
        raise contradiction(question, found)
    return found


def _proof_or_partition(question: Question, above: Fraction | None) -> Proof | Partition:
    from pysat.solvers import Cadical195

    encoding, encoded, cnf = first_formula(question, above)
    text = require_storable(dimacs(cnf.clauses))
    if (drat := refute(cnf.clauses)) is not None:
        return Proof(encoding, text, require_storable(drat))
    with Cadical195(bootstrap_with=cnf.clauses) as solver:
        solver.solve()
        return encoded.partition(cnf.values(solver.get_model()))
