"""What the tree knows of a question. A solver sees to the rest at its leaves."""

from dataclasses import replace

from hdg_exact.games.question import Question
from hdg_exact.games.rules import MAKE_UP, NOTIONS, Notion


def needs_solver(question: Question) -> bool:
    """Whether a leaf's best seating may break a rule, or have a deviation that it cannot see."""
    return bool(question.rules.extensions.keys() - {"groups", *MAKE_UP} or question.earlier)


def relaxed(question: Question) -> Question:
    """Every answer to the question answers this one too, and earns the same there."""
    if not needs_solver(question):
        return question
    return replace(
        question,
        rules=replace(question.rules, notion=_strongest_known(question)),
        objective=None if question.minimises_moved else question.objective,
        earlier=None,
        most_moved=None,
    )


def _strongest_known(question: Question) -> Notion:
    kinds = question.rules.notion.move_kinds
    if NOTIONS["nash"] in kinds:
        return NOTIONS["nash"]
    if NOTIONS["individual"] in kinds and not question.tolerated:
        return NOTIONS["individual"]
    may_leave = any(not kind.needs_release for kind in kinds)
    return NOTIONS["rational" if may_leave else "any"]
