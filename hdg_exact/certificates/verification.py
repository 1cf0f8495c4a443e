"""`verify`: every claim of a certificate, tested against the game itself."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

from hdg_exact.backends.drat import check_refutation, dimacs
from hdg_exact.certificates.certificate import (
    BETTER,
    FEWER,
    NONE,
    Certificate,
    Proof,
    Tree,
    game_hash,
)
from hdg_exact.certificates.checker import Rejected, replay
from hdg_exact.certificates.follow_up import follow_up
from hdg_exact.certificates.formulas import formula
from hdg_exact.certificates.lagrangian_bound import (
    has_lagrangian_bound,
    lagrangian_bound,
    shape_columns,
)
from hdg_exact.certificates.storage import Invalid, read_certificate
from hdg_exact.certificates.trees import claim_of, has_tree, within_limits
from hdg_exact.certificates.verdict import Verdict, accepted
from hdg_exact.clock import OutOfTime, deadline_after
from hdg_exact.errors import InputError, TooLargeError
from hdg_exact.formats.files import PathLike
from hdg_exact.games.deviations import stability as checker
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import indexed
from hdg_exact.games.question import DEVIATORS, DIVERSITY, Question, as_game
from hdg_exact.games.rules import Rules, Stability, require_expressed
from hdg_exact.reports.text import plural


def verify(
    game: Game,
    path: PathLike,
    stability: Stability | None = None,
    *,
    time_limit: float | None = None,
) -> Verdict:
    """Check a certificate against a game.

    Args:
        game: The game that it should be about.
        path: Its folder.
        stability: If given, it must be about this notion.
        time_limit: Seconds; by default there is no limit.

    Returns:
        A `Verdict`, which is not `valid` if the certificate is false, damaged or of another game.

    Raises:
        InputError: There is no certificate at the path.
        TooLargeError: The time limit ended first.
        SolverError: A proof checker failed, so there is no verdict.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("ann", "red", peak="1/2"), hdg.Agent("bo", "blue", peak=0)]
        >>> game = hdg.Game("hdg", ["red", "blue"], agents)
        >>> _ = hdg.certify(hdg.solve(game), "proof")
        >>> hdg.verify(game, "proof").valid, hdg.verify(game, "proof", "individual").valid
        (True, False)
    """
    # The certificate says what was asked, which may need no preferences.
    question = Question(as_game(game), Rules.of(stability or "nash").among(game))
    require_expressed(question.extensions, "a certificate")
    deadline = deadline_after(time_limit)
    try:
        certificate = read_certificate(path)
    except Invalid as fault:
        return _rejected(fault)
    if stability and (notion := certificate.rules.notion) != question.rules.notion:
        return _rejected(Invalid(f"it is about {notion.adjective} partitions"))
    verdicts: list[Verdict] = []
    try:
        follow_up(partial(_judging, certificate), question, deadline, verdicts.append)
    except OutOfTime:
        raise TooLargeError("the time limit ended before the certificate was checked") from None
    return verdicts[0]


def _judging(certificate: Certificate, question: Question) -> Iterator[Verdict]:
    yield judge(question.game, certificate)


def judge(game: Game, certificate: Certificate) -> Verdict:
    try:
        return accepted(certificate, list(_evidence(game, certificate)))
    except Invalid as fault:
        return _rejected(fault)


def _rejected(fault: Invalid) -> Verdict:
    return Verdict(valid=False, message=str(fault))


def _require(condition: object, fault: str) -> None:
    if not condition:
        raise Invalid(fault)


def _evidence(game: Game, certificate: Certificate) -> Iterator[str]:
    """Test each claim in turn, and name what showed it."""
    _require(certificate.game_hash == game_hash(game), "it was made for another game")
    objective, proofs, bound = certificate.objective, dict(certificate.proofs), certificate.bound
    question = Question(game, certificate.rules, objective, certificate.deviators)
    _require(not question.extensions, "no certificate can express its notion of stability")
    _require(_is_meaningful(question), "its objective does not apply to this game and notion")
    if certificate.partition is None:
        _require(NONE in proofs, "it holds neither a partition nor a proof")
        _require(
            not question.tolerated and certificate.value is bound is None, "it has no partition"
        )
        yield _check_proof(NONE, proofs.pop(NONE), question, None)
    else:
        yield _check_partition(question, certificate)
    if question.tolerated and FEWER in proofs:
        fewer = replace(question, tolerated=question.tolerated - 1)
        yield _check_proof(FEWER, proofs.pop(FEWER), fewer, None)
    if objective and bound is not None and BETTER in proofs:
        yield _check_proof(BETTER, proofs.pop(BETTER), question, objective.sign * bound)
    elif objective and bound is not None:
        yield _check_multipliers(question, certificate, objective.sign * bound)
    else:
        _require(bound is None, "it has a bound but no objective")
    _require(not proofs, "it holds a proof of something that it does not claim")


def _is_meaningful(question: Question) -> bool:
    rules = question.rules
    if question.objective == DEVIATORS:
        return not rules.notion.blocking and 0 <= question.tolerated <= question.game.n
    has_classes = len(question.game.classes) > 1
    return not question.tolerated and (question.objective != DIVERSITY or has_classes)


def _check_partition(question: Question, certificate: Certificate) -> str:
    game, rules, objective = question.game, question.rules, question.objective
    try:
        partition = indexed(game, certificate.partition)
    except InputError as error:
        raise Invalid(f'"partition": {error}') from None
    _require(checker.fits(partition, rules), "its partition breaks the size limits")
    _require(question.is_answered_by(partition), f"its partition is not {rules.notion.adjective}")
    moving = len(checker.deviators(game, partition, rules))
    _require(moving == question.tolerated, "it misstates how many would move")
    value = objective.measure(game, partition) if objective else None
    _require(certificate.value == value, "it misstates its partition's value")
    return "the partition, by the exact checker"


def _check_proof(name: str, proof: Proof | Tree, question: Question, above: Fraction | None) -> str:
    if isinstance(proof, Tree):
        return _check_tree(name, proof, question, above)
    clauses = formula(question, proof.encoding, above)[1].clauses
    _require(proof.cnf == dimacs(clauses), f"{name}.cnf is not the formula of this game and claim")
    has_end = proof.drat.startswith("0\n") or "\n0\n" in proof.drat
    _require(has_end, f"{name}.drat is cut short: it has no empty clause")
    check = check_refutation(clauses, proof.drat)
    _require(check, f"{check.checker} rejects {name}.drat: {check.reason}")
    return f"{name}.drat against {len(clauses):,} clauses of {proof.encoding}, by {check.checker}"


def _check_tree(name: str, tree: Tree, question: Question, above: Fraction | None) -> str:
    _require(has_tree(question), f"{name}.tree cannot show what it claims")
    try:
        with within_limits():
            leaves = replay(claim_of(question, above), tree.steps)
    except Rejected as fault:
        raise Invalid(f"{name}.tree: {fault}") from None
    return f"{name}.tree, with {plural(leaves, 'leaf', 'leaves')}, by the stand-alone checker"


def _check_multipliers(question: Question, certificate: Certificate, score: Fraction) -> str:
    prices, names = certificate.prices or {}, question.game.names
    _require(prices and has_lagrangian_bound(question), "nothing in it supports its bound")
    _require(prices.keys() == set(names), "its prices are not one for each agent")
    bound = lagrangian_bound(list(shape_columns(question)), [prices[name] for name in names])
    _require(bound is not None, "a coalition earns more than its members' prices")
    _require(bound is not None and bound <= score, "its prices add up to more than its bound")
    return "the prices, in exact arithmetic"
