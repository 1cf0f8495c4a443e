"""Dynamic programming when every agent has a peak; see `encodings/peaks.md`."""

from math import prod
from random import Random

from hdg_exact.encodings.layout import shape_count
from hdg_exact.errors import TooLargeError
from hdg_exact.games.game import Game
from hdg_exact.games.partitions import Partition
from hdg_exact.games.preferences import Peak
from hdg_exact.games.question import DEVIATORS, FUNCTION, WELFARE, Question
from hdg_exact.limits import MAX_PEAK_AGENTS, MAX_PEAK_CELLS
from hdg_exact.methods.base import Context, Cost, Method

_FIRST_BLOCKS = 40  # coalitions up to this size give an early partition that is nearly best
_EARLY = 400  # agents: from here on, that is worth a pass of its own
_MOST_SCORES = 3 * 10**6  # shapes times agents: a function's are all read as fractions
_DRAWS = 50  # of best partitions, in the hope of a stable one


class PeakOrder(Method):
    """Finds the best rational partition, which is the answer if it is stable."""

    name = "dynamic programming over peaks"
    cost = Cost.QUICK
    expresses = (FUNCTION.name,)

    def takes(self, question: Question) -> bool:
        game = question.game
        if question.objective == FUNCTION and shape_count(question) * game.n > _MOST_SCORES:
            return False
        return (
            question.objective in (WELFARE, DEVIATORS, FUNCTION)
            and len(game.class_sizes) <= 2
            and all(
                isinstance(kind.preference, Peak) and kind.preference.peak <= game.n
                for kind in game.types
            )
        )

    def run(self, question: Question, context: Context) -> bool:
        from hdg_exact.peaks.axis import Axis
        from hdg_exact.peaks.paths import GRID, BestPaths, LossTable
        from hdg_exact.peaks.rulers import ruler_for

        _require_room(question.game)
        n, rng = question.game.n, Random(context.settings.seed)
        for largest in [n] if question.rules.is_limited or n < _EARLY else [_FIRST_BLOCKS, n]:
            axis = Axis(question, largest)
            if (ruler := ruler_for(axis, GRID, context.tick)) is None:
                return False
            table = LossTable(ruler, context.tick)
            first = axis.coalitions(table.path())
            if not _offer(question, context, first):
                context.offer_repaired(question, _partitions(question, first)[0])
        ruler = table.ruler
        context.bound(value := ruler.value(ruler.certain_loss))
        if context.best == value:  # where this holds, the ties are too many to compare
            return True
        context.bound(ruler.value(table.least_loss))
        if (graph := table.near_best()) is None:
            return False
        paths = BestPaths(ruler, graph, context.tick)
        context.bound(value := ruler.value(paths.loss))
        for path in dict.fromkeys(paths.draw(rng) for _ in range(_DRAWS)):
            context.tick()
            if context.best == value or _offer(question, context, axis.coalitions(path)):
                return True
        return False


def _require_room(game: Game) -> None:
    if game.n > MAX_PEAK_AGENTS or prod(game.class_sizes) > MAX_PEAK_CELLS:
        raise TooLargeError(
            f"it takes at most {MAX_PEAK_AGENTS:,} agents, in classes whose sizes multiply to at "
            f"most {MAX_PEAK_CELLS:,}"
        )


def _partitions(question: Question, by_position: list[list[list[int]]]) -> list[Partition]:
    """Coalitions with one share may merge, which changes nobody's utility but may stop a move."""
    apart = [group for groups in by_position for group in groups]
    merged = [[agent for group in groups for agent in group] for groups in by_position]
    return [apart] if question.game.model == "anonymous" else [merged, apart]


def _offer(question: Question, context: Context, by_position: list[list[list[int]]]) -> bool:
    return any(context.offer_if_stable(question, p) for p in _partitions(question, by_position))
