"""A good first partition under a maximum size."""

from hdg_exact.encodings.layout import Domain, lay_out
from hdg_exact.games.question import DEVIATORS, WELFARE, Question
from hdg_exact.methods.base import Context, Method
from hdg_exact.methods.model_solver import ModelSolver


class FullGroups(Method):
    """Nobody can join a group of the maximum size, so the best partition into as few groups as
    possible is quick to find, and often close to the best of all."""

    name = "fullest groups on HiGHS"

    def takes(self, question: Question) -> bool:
        return question.objective in (WELFARE, DEVIATORS) and question.rules.max_size is not None

    def run(self, question: Question, context: Context) -> bool:
        game, largest = question.game, question.rules.sizes(question.game.n)[-1]
        empty_seats, domains = -game.n % largest, {}
        for shape, copies in lay_out(question, pooling=False).shapes.items():
            if (missing := largest - sum(shape)) <= empty_seats:
                most = min(copies, empty_seats // missing) if missing else copies
                domains[shape] = Domain(most, range(len(game.types)))
        ModelSolver("ilp").solve_shapes(question, context.without_bounds(question), domains)
        return False
