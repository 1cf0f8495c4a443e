"""Show that no partition is Nash-stable, since a class would need more outsiders than there are."""

from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context, Cost, Method

_MOST_CELLS = 20_000_000  # views times types: two arrays of four bytes have so many
_MOST_VIEWS = 2_000_000
_MOST_STEPS = 500_000_000  # in a round, each type looks at every cell


class Headcount(Method):
    name = "headcount"
    cost = Cost.QUICK

    def takes(self, question: Question) -> bool:
        game = question.game
        if not question.is_plain("nash") or game.model not in ("hdg", "k-hdg"):
            return False
        views = [(size + 1) * (game.n - size + 1) for size in game.class_sizes]
        cells = sum(views[kind.cls] for kind in game.types)
        has_room = sum(views) <= _MOST_VIEWS and cells <= _MOST_CELLS
        return has_room and cells * len(game.types) <= _MOST_STEPS

    def run(self, question: Question, context: Context) -> bool:
        from hdg_exact.algorithms.headcount import is_refuted

        return is_refuted(question.game, context.tick)
