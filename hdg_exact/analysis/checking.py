"""A user's partition under any notion: whether it is stable, and why not."""

from collections.abc import Iterable

from hdg_exact.analysis.asked import as_asked
from hdg_exact.analysis.pareto import dominating_partition
from hdg_exact.formats.earlier import Avoid
from hdg_exact.games.constraints.make_up import Quotas
from hdg_exact.games.constraints.pairs import PairList
from hdg_exact.games.deviations.dominance import DominatingPartition
from hdg_exact.games.deviations.stability import (
    BlockingCoalition,
    Deviation,
    Swap,
    blocking_coalitions,
    holds,
    moves,
    require_obedience,
)
from hdg_exact.games.deviations.swaps import Position
from hdg_exact.games.game import Game
from hdg_exact.games.labels import Groups
from hdg_exact.games.objectives.measures import utilities
from hdg_exact.games.partitions import indexed
from hdg_exact.games.result import Result
from hdg_exact.games.rules import Rules, Stability

AnyDeviation = Deviation | Swap | BlockingCoalition | DominatingPartition


def deviations(
    game: Game | Result,
    partition: Groups | Result | None = None,
    stability: Stability | None = None,
    *,
    min_size: int | None = None,
    max_size: int | None = None,
    groups: int | None = None,
    apart: PairList | None = None,
    together: PairList | None = None,
    quotas: Quotas | None = None,
    never_alone: Iterable[str] | None = None,
    avoid: Avoid | None = None,
    best_only: bool = False,
) -> list[AnyDeviation]:
    """Who would move, and where.

    Args:
        game: The game, or a `Result`, which needs no `partition`.
        partition: Its agents' names, in a list of groups or under the groups' labels. Or a
            `Result`, whose notion and rules apply where you give no others.
        stability: The notion of stability, as in `solve`; by default "nash".
        min_size, max_size, groups, apart, together, quotas, never_alone, avoid: The rules for
            groups, as in `solve`.
        best_only: Keep only each agent's best move or swap, and the first blocking coalition.

    Returns:
        A list that is empty exactly when the partition is stable. For the core and the strict
        core it holds one blocking coalition for each mix of classes that has one. For "pareto"
        it holds one dominating partition, and the search for that has no time limit.

    Raises:
        InputError: The groups are not a partition of the agents, or they break a rule.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("ann", "red", peak="1/2"), hdg.Agent("bo", "blue", peak=0)]
        >>> game = hdg.Game("hdg", ["red", "blue"], agents)
        >>> [(move.agent, move.target) for move in hdg.deviations(game, [["ann"], ["bo"]])]
        [('ann', ('bo',))]
    """
    given = stability, min_size, max_size, groups, apart, together, quotas, never_alone
    game, partition, rules = as_asked(game, partition, *given, avoid=avoid)
    seated = require_obedience(game, partition, rules)
    _require_suitable(game, rules)
    now = utilities(game, seated)
    names = [tuple(game.names[agent] for agent in group) for group in seated]
    found: list[AnyDeviation] = []
    for move in sorted(moves(game, seated, rules, best_only), key=lambda move: move.agent):
        target = () if move.target is None else names[move.target]
        agent, source, partner = game.names[move.agent], names[move.source], move.partner
        if partner is None:
            found.append(Deviation(agent, source, target, now[move.agent], move.after))
            continue
        here = Position(game.shape(seated[move.source]), game.class_of[move.agent])
        change = now[partner], game.utility(partner, here.taken_by(game.class_of[partner]))
        places = game.names[partner], source, target
        found.append(Swap(agent, *places, now[move.agent], move.after, *change))
    for members in blocking_coalitions(game, seated, rules):
        shape = game.shape(members)
        before, after = zip(*((now[a], game.utility(a, shape)) for a in members), strict=True)
        found.append(BlockingCoalition(tuple(game.names[a] for a in members), before, after))
        if best_only:
            break
    if rules.notion.pareto and (better := dominating_partition(game, seated, rules)):
        found.append(better)
    return found


def is_stable(
    game: Game | Result,
    partition: Groups | Result | None = None,
    stability: Stability | None = None,
    *,
    min_size: int | None = None,
    max_size: int | None = None,
    groups: int | None = None,
    apart: PairList | None = None,
    together: PairList | None = None,
    quotas: Quotas | None = None,
    never_alone: Iterable[str] | None = None,
    avoid: Avoid | None = None,
) -> bool:
    """Whether a partition obeys the rules, and nobody would deviate.

    Args:
        game: The game, or a `Result`, which needs no `partition`.
        partition: Its agents' names, in a list of groups or under the groups' labels. Or a
            `Result`, whose notion and rules apply where you give no others.
        stability: The notion of stability, as in `solve`; by default "nash".
        min_size, max_size, groups, apart, together, quotas, never_alone, avoid: The rules for
            groups, as in `solve`.

    Returns:
        The exact verdict. `deviations` gives the reasons. Under "pareto" it takes a search, which
        has no time limit; `check_pareto` takes one. For a roster without preferences, the
        verdict is about the rules alone.

    Raises:
        InputError: The groups are not a partition of the agents, or an option cannot be used.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("ann", "red", peak="1/2"), hdg.Agent("bo", "blue", peak=0)]
        >>> game = hdg.Game("hdg", ["red", "blue"], agents)
        >>> alone = [["ann"], ["bo"]]
        >>> hdg.is_stable(game, alone, "nash"), hdg.is_stable(game, alone, "individual")
        (False, True)
    """
    given = stability, min_size, max_size, groups, apart, together, quotas, never_alone
    game, partition, rules = as_asked(game, partition, *given, avoid=avoid)
    seated = indexed(game, partition)
    _require_suitable(game, rules)
    if not holds(game, seated, rules.without_pareto):
        return False
    return not (rules.notion.pareto and dominating_partition(game, seated, rules))


def _require_suitable(game: Game, rules: Rules) -> None:
    """Without preferences nobody would move, so only a rule leaves something to check."""
    notion = rules.notion
    if not rules.has_rule and (notion.moves or notion.blocking or notion.swaps or notion.pareto):
        game.require_preferences()
    game.warn_of_sizes(rules.sizes(game.n))
