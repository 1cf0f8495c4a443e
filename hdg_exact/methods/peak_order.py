"""Dynamic programming for welfare when every agent has a peak; see `encodings/peaks.md`."""

from hdg_exact.games.preferences import Peak
from hdg_exact.games.question import DEVIATORS, WELFARE, Question
from hdg_exact.methods.base import Context, Method
from hdg_exact.methods.dynamics import repair

_MAX_AXIS_CELLS = 10**6
_FIRST_BLOCKS = 40  # coalitions up to this size give an early partition that is nearly best


class PeakOrder(Method):
    """Finds the best rational partition, which is the answer if it is stable."""

    name = "dynamic programming over peaks"

    def takes(self, question: Question) -> bool:
        game = question.game
        first, second = (*game.class_sizes, 0)[:2]
        return (
            question.objective in (WELFARE, DEVIATORS)
            and len(game.class_sizes) <= 2
            and (first + 1) * (second + 1) <= _MAX_AXIS_CELLS
            and game.n <= _MAX_AXIS_CELLS // 20
            and all(
                isinstance(kind.preference, Peak) and kind.preference.peak <= game.n
                for kind in game.types
            )
        )

    def run(self, question: Question, context: Context) -> bool:
        from hdg_exact.engine.peaks import Axis

        axis, n = Axis(question), question.game.n
        if axis.slack:
            context.declare_rounding()
        is_met = False
        for largest in [n] if question.rules.is_limited or n < 200 else [_FIRST_BLOCKS, n]:
            bound, by_position = axis.best(largest)
            if largest == n:
                context.bound(bound)
            merged = [[agent for group in groups for agent in group] for groups in by_position]
            apart = [group for groups in by_position for group in groups]
            choices = [apart] if axis.of_sizes else [merged, apart]
            is_met = any(context.offer_if_stable(question, choice) for choice in choices)
            if not is_met:
                repair(question, context, choices[0])
        return is_met
