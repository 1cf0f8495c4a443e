"""The rules about pairs as the kernels see them. An agent is her place in an array over all."""

import numpy as np

from hdg_exact.engine.support.compiling import inlined
from hdg_exact.engine.support.records import Ints, Record
from hdg_exact.games.question import Question


class Links(Record):
    named: Ints  # the agents whom a rule names

    # By agent
    cls: Ints
    next_in_team: Ints  # it leads round her team and back to her
    first_rival: Ints  # where hers begin in `rival`; read it through `rivals_of`
    rival: Ints


def links_of(question: Question, by_class: list[list[int]]) -> Links:
    agents, pairs = [a for own in by_class for a in own], question.rules.pairs(question.game)
    place = {agent: at for at, agent in enumerate(agents)}
    next_in_team = np.arange(len(agents))
    for team in set(pairs.team.values()):
        members = [place[agent] for agent in team]
        next_in_team[members] = np.roll(members, 1)
    rivals = [[place[rival] for rival in pairs.rivals.get(agent, ())] for agent in agents]
    return Links(
        named=np.array(sorted(place[agent] for agent in pairs.named), np.int64),
        cls=np.repeat(np.arange(len(by_class)), list(map(len, by_class))),
        next_in_team=next_in_team,
        first_rival=np.cumsum([0, *map(len, rivals)]),
        rival=np.array([rival for own in rivals for rival in own], np.int64),
    )


@inlined
def rivals_of(links: Links, agent: int) -> range:
    """Their places in `rival`."""
    return range(links.first_rival[agent], links.first_rival[agent + 1])
