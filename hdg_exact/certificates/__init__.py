"""Answers that others can check, and reasons that they can follow."""

from hdg_exact.certificates.explanation import Explanation, explain
from hdg_exact.certificates.follow_up import WrongAnswerError
from hdg_exact.certificates.making import certify
from hdg_exact.certificates.verdict import Verdict
from hdg_exact.certificates.verification import verify
from hdg_exact.certificates.words.proof import WordedProof, proof_in_words

__all__ = [
    "Explanation",
    "Verdict",
    "WordedProof",
    "WrongAnswerError",
    "certify",
    "explain",
    "proof_in_words",
    "verify",
]
