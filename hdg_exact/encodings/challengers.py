"""No known partition dominates the solution; see `encodings/pareto.md`."""

from bisect import bisect_left, bisect_right
from itertools import islice

from hdg_exact.encodings.ladder import Ladders
from hdg_exact.encodings.model import Model, ones
from hdg_exact.games.question import Question


def no_challenger_dominates(model: Model, question: Question, ladders: Ladders) -> None:
    """Against each challenger, some peers have more members above a level, or else no peers have
    fewer members at or above any."""
    notion = question.rules.notion
    notion.require_no_search("a single model")
    if notion.challengers is None:
        return
    ladder_from = {subtype.members[0]: ladder for subtype, ladder in ladders.items()}
    for payoffs in map(iter, notion.challengers.payoffs):
        ties, wins = model.variable(), []
        for agents in notion.challengers.peers:
            own = [ladder_from[agent] for agent in agents if agent in ladder_from]
            theirs = list(islice(payoffs, len(agents)))
            for level in dict.fromkeys(theirs):
                reaching = ones(ladder.at_least(level) for ladder in own)
                model.at_least(reaching, len(theirs) - bisect_left(theirs, level), only_if=ties)
                wins.append(model.variable())
                above = ones(ladder.above(level) for ladder in own)
                model.at_least(above, len(theirs) - bisect_right(theirs, level) + 1, wins[-1])
        model.clause(ties, *wins)
