"""The questions for which class profiles are listed. This loads nothing heavy."""

from hdg_exact.engine.model.relaxed import relaxed
from hdg_exact.games.question import Question

_MOST_AGENTS = 36  # in a class; with more, the listing seldom ends. They must fit in a word.
_MOST_LOOKS = 62  # so must these


def suits_class_profiles(question: Question) -> bool:
    """With two classes, the profile of one is that of both."""
    question, game = relaxed(question), question.game
    has_classes = question.goes_by_blocks and len(game.class_sizes) > 2
    is_additive = question.objective is None or question.is_additive
    if not (has_classes and is_additive and question.rules.notion.name == "nash"):
        return False
    looks = sum(size + 1 for size in question.rules.sizes(game.n))
    return (
        bool(question.rules.max_size)
        and max(game.class_sizes) <= _MOST_AGENTS
        and looks <= _MOST_LOOKS
    )
