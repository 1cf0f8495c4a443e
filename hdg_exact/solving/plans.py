"""Which methods answer a question, and in what order."""

from hdg_exact.backends.interface import LABELS
from hdg_exact.errors import unknown
from hdg_exact.games.question import Question
from hdg_exact.solving.brute import BruteForce
from hdg_exact.solving.compiled import ENCODINGS, Compiled
from hdg_exact.solving.race import Plan

BACKENDS = ("auto", *LABELS, "brute")


def plan_for(question: Question, backend: str, encoding: str | None, threads: int) -> Plan:
    if backend not in BACKENDS:
        raise unknown("back end", backend, BACKENDS)
    if encoding is not None and encoding not in ENCODINGS:
        raise unknown("encoding", encoding, ENCODINGS)
    if backend == "brute":
        return Plan(lanes=[[BruteForce()]])
    if backend == "auto":
        backend = "cpsat" if question.objective else "sat"
    return Plan(
        lanes=[[Compiled(backend, name) for name in ([encoding] if encoding else ENCODINGS)]]
    )
