"""The methods that use the engine. Each imports NumPy or Numba only when it runs."""

from contextlib import suppress
from dataclasses import dataclass

from hdg_exact.encodings.layout import Room, lay_out
from hdg_exact.errors import TooLargeError
from hdg_exact.games.game import Agent, Game
from hdg_exact.games.measures import mean_utility
from hdg_exact.games.preferences import Peak
from hdg_exact.games.question import Question
from hdg_exact.solving.compiled import Compiled
from hdg_exact.solving.method import Context, Settings
from hdg_exact.solving.shortcuts import offer_if_stable, repair

_MAX_AXIS_CELLS = 10**6
_FIRST_BLOCKS = 40  # coalitions up to this size give an early partition that is nearly best


def is_about_welfare(question: Question) -> bool:
    return question.objective is not None and question.objective.measure is mean_utility


@dataclass(frozen=True)
class NashSearch:
    """A budget in `nodes`, unlike one in seconds, gives the same answer on every run."""

    nodes: int | None = None
    name = "search over shapes"

    def run(self, question: Question, context: Context) -> bool:
        from hdg_exact.solving.nash_search import search

        search(question, context, self.nodes)
        return True


@dataclass(frozen=True)
class PriceSearch:
    dives: int | None = None
    name = "branch and bound with prices"

    def run(self, question: Question, context: Context) -> bool:
        from hdg_exact.solving.price_search import Seater

        Seater(question, context, self.dives).run()
        return True


class PeakOrder:
    """Finds the best rational partition, which is the answer if it is stable."""

    name = "dynamic programming over peaks"

    @staticmethod
    def applies(question: Question) -> bool:
        game = question.game
        first, second = (*game.class_sizes, 0)[:2]
        return (
            len(game.class_sizes) <= 2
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
        is_met = False
        for largest in [n] if question.rules.is_limited or n < 200 else [_FIRST_BLOCKS, n]:
            bound, by_position = axis.best(largest)
            if largest == n:
                context.bound(bound)
            merged = [[agent for group in groups for agent in group] for groups in by_position]
            apart = [group for groups in by_position for group in groups]
            choices = [apart] if axis.of_sizes else [merged, apart]
            is_met = any(offer_if_stable(question, context, choice) for choice in choices)
            if not is_met:
                repair(question, context, choices[0])
        return is_met


class FullGroups:
    """Nobody can join a group of the maximum size, so the best partition into as few groups as
    possible is quick to find, and often close to the best of all."""

    name = "fullest groups on HiGHS"

    def run(self, question: Question, context: Context) -> bool:
        game, largest = question.game, question.rules.sizes(question.game.n)[-1]
        empty_seats, rooms = -game.n % largest, {}
        for shape, copies in lay_out(question, pooling=False).shapes.items():
            if (missing := largest - sum(shape)) <= empty_seats:
                most = min(copies, empty_seats // missing) if missing else copies
                rooms[shape] = Room(most, range(len(game.types)))
        Compiled("ilp").solve_shapes(question, context.without_bounds(question), rooms)
        return False


@dataclass(frozen=True)
class Presolved(Compiled):
    """The shapes encoding, on the shapes and seats that the engine cannot rule out."""

    def run(self, question: Question, context: Context) -> bool:
        from hdg_exact.engine.floors import Floors
        from hdg_exact.engine.table import table_of

        rooms = None
        with suppress(TooLargeError):
            if question.rules.notion.name == "nash" and not question.tolerated:
                rooms = Floors(table_of(question)).rooms(context.tick)
            elif is_about_welfare(question):
                from hdg_exact.solving.price_search import solve_filtered

                solve_filtered(self, question, context)
                return True
        self.solve_shapes(question, context, rooms)
        return True


def warm_up() -> None:
    """Compile the kernels into Numba's cache, by solving a small game."""
    game = Game(
        "hdg", ["r", "b"], [Agent("r", "r", peak="1/3"), Agent("b", "b", peak="1/2", count=3)]
    )
    for method in (PeakOrder(), PriceSearch()):
        method.run(Question.of(game, "any", "welfare"), Context(Settings(), lambda *_: None))
