"""What a check of a certificate has established."""

from dataclasses import dataclass
from fractions import Fraction

from hdg_exact.certificates.certificate import FEWER, Certificate
from hdg_exact.games.question import DEVIATORS, WELFARE
from hdg_exact.reports.text import in_groups, number, plural


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """What a certificate proves. In an `if`, it is true only if the certificate is valid.

    Attributes:
        valid: Whether every check passed.
        message: What is certified, or why nothing is.
        status: What is proven, which may be less than the solver found: "none", "optimal", or
            "found" for a checked partition.
        stability, objective, min_size, max_size: The question, as in `Result`.
        value: The partition's score on the objective.
        bound: The proven limit on the score of every stable partition.
        evidence: What was checked, and by what.

    Examples:
        >>> import hdg_exact as hdg
        >>> game = hdg.Game("anonymous", None, [hdg.Agent(name, peak=2) for name in "ab"])
        >>> verdict = hdg.certify(hdg.solve(game), "proof")
        >>> verdict.valid, verdict.status
        (True, 'found')
    """

    valid: bool
    message: str
    status: str | None = None
    stability: str | None = None
    objective: str | None = None
    min_size: int | None = None
    max_size: int | None = None
    value: Fraction | None = None
    bound: Fraction | None = None
    evidence: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.valid


def accepted(certificate: Certificate, evidence: list[str]) -> Verdict:
    rules, objective = certificate.rules, certificate.objective
    return Verdict(
        valid=True,
        message=_claim(certificate),
        status=certificate.status,
        stability=rules.notion.name,
        objective=objective.name if objective else None,
        min_size=rules.min_size if rules.min_size > 1 else None,
        max_size=rules.max_size,
        value=certificate.value,
        bound=certificate.bound,
        evidence=tuple(evidence),
    )


def _claim(certificate: Certificate) -> str:
    adjective, limits = certificate.rules.notion.adjective, in_groups(certificate.rules)
    objective, value, bound = certificate.objective, certificate.value, certificate.bound
    if certificate.partition is None:
        return f"No {adjective} partition{limits} exists."
    facts = f"The partition{limits} is {adjective}"
    if certificate.deviators:
        facts += f" but for {plural(certificate.deviators, 'person', 'people')} who would move"
        is_proven = FEWER in certificate.proofs
        facts += (
            ", the fewest possible" if is_proven else "; that this is the fewest is not certified"
        )
    if objective is None or value is None:
        return f"{facts}."
    best = (WELFARE if objective == DEVIATORS else objective).phrase
    if bound == value:
        return f"{facts}. It has the {best} of all such partitions, {number(value)}."
    only = "It is not certified" if certificate.deviators else "Only stability is certified, not"
    gap = "" if bound is None else f" The gap is at most {number(abs(bound - value))}."
    return f"{facts}. {only} that {number(value)} is the {best}.{gap}"
