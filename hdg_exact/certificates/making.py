"""`certify`: evidence for an answer, found afresh and checked before it is written."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import prod
from typing import Literal, get_args

from hdg_exact.backends.drat import dimacs, refute
from hdg_exact.certificates.certificate import (
    BETTER,
    FEWER,
    NONE,
    Certificate,
    Proof,
    Tree,
    game_hash,
)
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
    require_readable,
    require_storable,
    write_certificate,
)
from hdg_exact.certificates.trees import has_tree, require_tree
from hdg_exact.certificates.verdict import Verdict
from hdg_exact.certificates.verification import judge
from hdg_exact.clock import OutOfTime, deadline_after
from hdg_exact.errors import HdgError, InputError, SolverError, TooLargeError, unknown
from hdg_exact.formats.files import PathLike
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import Partition, indexed
from hdg_exact.games.question import DEVIATORS, OBJECTIVES, Question
from hdg_exact.games.result import Result
from hdg_exact.games.rules import require_expressed
from hdg_exact.limits import EXTRA_SECONDS

ProofKind = Literal["auto", "tree", "drat"]
PROOF_KINDS: tuple[ProofKind, ...] = get_args(ProofKind)

_FEW_AGENTS, _MANY_SHAPES = 20, 2000  # with many small classes, a formula is refuted sooner
_ROUNDING = Fraction(1, 10**9)  # more than the certificates' encodings add to a score
_Checked = tuple[Certificate, Verdict]


def certify(
    result: Result, path: PathLike, *, proof: ProofKind = "auto", time_limit: float | None = None
) -> Verdict:
    """Write a certificate: files from which `verify` checks a result without trusting the solver.

    Args:
        result: What `solve` returned.
        path: The folder to write.
        proof: "tree" for a branch and bound, which a short stand-alone checker replays, or "drat"
            for a formula and its refutation. "auto" takes a tree where one suits the question.
        time_limit: Seconds. If "optimal" is not proven by then, the certificate claims less. By
            default that proof gets a minute, and a proof of "none" has no limit.

    Returns:
        A `Verdict` that says what the certificate proves.

    Raises:
        InputError: The status is "unknown", the question has a rule that the proof cannot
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
    question = replace(
        question_of(result),
        objective=OBJECTIVES.get(result.objective or ""),
        tolerated=len(result.deviators or ()),
    )
    require_expressed(question.extensions, "a certificate")
    if result.status == "unknown":
        raise InputError("there is no answer to certify")
    if proof not in PROOF_KINDS:
        raise unknown("proof", proof, PROOF_KINDS)
    if proof == "tree":
        require_tree(question.rules, question.objective == DEVIATORS)
    check_certificate_path(path)
    if time_limit is None and result.status != "none":
        time_limit = EXTRA_SECONDS
    deadline = deadline_after(time_limit)
    claim = Certificate(game_hash(result.game), question.rules, question.objective)
    made: list[_Checked] = []
    if result.partition is None:
        try:
            follow_up(partial(_prove_none, claim, proof), question, deadline, made.append)
        except OutOfTime:
            raise TooLargeError("the time limit ended before there was a checked proof") from None
    else:
        claim = replace(
            claim, partition=result.partition, deviators=question.tolerated, value=result.value
        )
        made.append(_checked(result.game, claim))
        if result.status == "optimal":
            _strengthen(made, question, proof, result.bound, deadline)
    write_certificate(made[-1][0], path)
    return made[-1][1]


def _strengthen(
    made: list[_Checked],
    question: Question,
    kind: ProofKind,
    bound: Fraction | None,
    deadline: float | None,
) -> None:
    """Add stronger certificates for as long as that is feasible, and say what stopped it."""
    try:
        follow_up(partial(_prove_optimal, made[0][0], kind, bound), question, deadline, made.append)
    except WrongAnswerError:
        raise
    except (OutOfTime, HdgError) as error:
        certificate, verdict = made[-1]
        if certificate.status != "optimal":
            cause = str(error) or "time ran out"
            message = f"{verdict.message} The search for a proof stopped: {cause}."
            made.append((certificate, replace(verdict, message=message)))


def _checked(game: Game, certificate: Certificate) -> _Checked:
    require_readable(certificate)
    verdict = judge(game, certificate)
    if not verdict.valid:
        raise SolverError(f"the certificate failed its own check: {verdict.message}")
    return certificate, verdict


def _prove_none(claim: Certificate, kind: ProofKind, question: Question) -> Iterator[_Checked]:
    yield _checked(question.game, replace(claim, proofs={NONE: _no_answer(question, kind)}))


def _prove_optimal(
    claim: Certificate, kind: ProofKind, solver_bound: Fraction | None, question: Question
) -> Iterator[_Checked]:
    """Ever stronger certificates: the fewest deviators, then a bound, then the optimum."""
    game, objective = question.game, question.objective
    assert objective is not None and solver_bound is not None
    if claim.deviators:
        fewer = replace(question, tolerated=claim.deviators - 1)
        claim = replace(claim, proofs={FEWER: _no_answer(fewer, kind)})
        yield _checked(game, claim)
    limit = objective.sign * solver_bound
    if kind != "drat" and has_tree(question):
        with _unless_too_large(kind):
            yield from _by_trees(claim, question, limit)
            return
    yield from _by_formulas(claim, question, limit)


def _unless_too_large(kind: ProofKind) -> AbstractContextManager[None]:
    """Where the choice is ours, a formula may still do what is beyond a tree."""
    return suppress(TooLargeError) if kind == "auto" else nullcontext()


def _by_trees(claim: Certificate, question: Question, limit: Fraction) -> Iterator[_Checked]:
    """`limit` is the solver's bound on the score. It passes the score if the solver rounded."""
    from hdg_exact.certificates.prover import Wanted, trees

    assert question.objective is not None and claim.value is not None
    sign = question.objective.sign
    for goal in (sign * claim.value, limit):
        try:
            for bound, tree in trees(question, goal):
                proofs = {**claim.proofs, BETTER: tree}
                yield _checked(question.game, replace(claim, bound=sign * bound, proofs=proofs))
            return
        except Wanted as wanted:
            _require_within(limit, question, wanted.partition)


def _require_within(limit: Fraction, question: Question, found: Partition) -> None:
    if not question.is_answered_by(found) or question.score(found) > limit:
        raise contradiction(question, found)


def _by_formulas(claim: Certificate, question: Question, limit: Fraction) -> Iterator[_Checked]:
    game, objective = question.game, question.objective
    assert objective is not None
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
        _require_within(limit, question, found)


def _no_answer(question: Question, kind: ProofKind) -> Proof | Tree:
    game = question.game
    is_crowded = game.n <= _FEW_AGENTS and prod(x + 1 for x in game.class_sizes) > _MANY_SHAPES
    if kind == "tree" or (kind == "auto" and has_tree(question) and not is_crowded):
        from hdg_exact.certificates.prover import Wanted, tree_of_none

        try:
            with _unless_too_large(kind):
                return tree_of_none(question)
        except Wanted as wanted:
            raise contradiction(question, wanted.partition) from None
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
