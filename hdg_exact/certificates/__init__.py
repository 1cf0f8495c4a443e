"""Answers that others can check, and reasons that they can follow."""

from hdg_exact.certificates.explanation import Explanation, explain
from hdg_exact.certificates.follow_up import WrongAnswerError
from hdg_exact.certificates.making import certify
from hdg_exact.certificates.verdict import Verdict
from hdg_exact.certificates.verification import verify

__all__ = ["Explanation", "Verdict", "WrongAnswerError", "certify", "explain", "verify"]
