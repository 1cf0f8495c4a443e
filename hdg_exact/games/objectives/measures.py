"""Exact measures of a partition. Means are over agents, as in the paper."""

from collections import Counter
from fractions import Fraction

from hdg_exact.errors import InputError
from hdg_exact.games.game import AgentType, Game
from hdg_exact.games.labels import Groups
from hdg_exact.games.partitions import Partition, indexed
from hdg_exact.games.preferences import Approval, Preference, Utilities
from hdg_exact.games.result import Result, game_and_groups
from hdg_exact.games.utility import PeakUtility
from hdg_exact.games.values import Shape


def utilities(game: Game, partition: Partition) -> list[Fraction]:
    """Every agent's utility, in the game's order."""
    result = [Fraction(0)] * game.n
    by_shape: dict[Shape, dict[int, Fraction]] = {}
    for group in partition:
        shape = game.shape(group)
        known = by_shape.setdefault(shape, {})
        for agent in group:
            kind = game.type_of[agent]
            if kind not in known:
                known[kind] = game.utility(agent, shape)
            result[agent] = known[kind]
    return result


def mean_utility(game: Game, partition: Partition) -> Fraction:
    # Adding by denominator keeps the numbers short.
    numerators: Counter[int] = Counter()
    for utility in utilities(game, partition):
        numerators[utility.denominator] += utility.numerator
    return sum((Fraction(p, q) for q, p in numerators.items()), Fraction(0)) / game.n


def is_wish(preference: Preference) -> bool:
    """An empty list of approvals or utilities is none. It is worth 0 in every group."""
    return not isinstance(preference, Approval | Utilities) or len(preference.values) > 0


def count_wishes(game: Game) -> int:
    """How many agents stated a wish."""
    return sum(entry.count for entry in game.entries if is_wish(entry.preference))


def least_utility(game: Game, partition: Partition) -> Fraction:
    return min(utilities(game, partition))


def mean_size(game: Game, partition: Partition) -> Fraction:
    return Fraction(sum(len(group) ** 2 for group in partition), game.n)


def shape_diversity(shape: Shape) -> Fraction:
    """0 for one class, 1 for equal parts of all k. For two classes it is 1 − 2|1/2 − share|."""
    k = len(shape)
    return Fraction(k * (sum(shape) - max(shape)), (k - 1) * sum(shape))


def mean_diversity(game: Game, partition: Partition) -> Fraction:
    require_classes(game)
    total = sum(len(group) * shape_diversity(game.shape(group)) for group in partition)
    return Fraction(total) / game.n


def mean_balance(game: Game, partition: Partition) -> Fraction:
    """1 − d/2, where d is the mean squared distance of an agent's group from the mix of all."""
    distance = Fraction(0)
    for shape, copies in Counter(map(game.shape, partition)).items():
        for count, total in zip(shape, game.class_sizes, strict=True):
            gap = Fraction(count, sum(shape)) - Fraction(total, game.n)
            distance += copies * sum(shape) * gap**2
    return 1 - distance / game.n / 2


def require_classes(game: Game, measure: str = "diversity") -> None:
    if len(game.classes) < 2:
        raise InputError(f"{measure} needs a game with at least two classes")


def extreme_utility(game: Game, kind: AgentType, sign: int) -> Fraction:
    """No utility of the type is higher or, with the sign −1, lower."""
    if not isinstance(kind.utility, PeakUtility):
        return kind.utility.levels[-1 if sign > 0 else 0]
    ends = [(1,), (game.n,)] if game.model == "anonymous" else [(0, 1), (1, 0)]
    return Fraction(1) if sign > 0 else min(map(kind.utility, ends))


def _seated(game: Game | Result, partition: Groups | Result | None) -> tuple[Game, Partition]:
    game, groups = game_and_groups(game, partition)
    return game, indexed(game, groups)


def agent_utilities(
    game: Game | Result, partition: Groups | Result | None = None
) -> dict[str, Fraction]:
    """How well each agent's group suits her.

    Args:
        game: The game, or a `Result`, which needs no `partition`.
        partition: Groups of names, in a list or under labels, or a `Result`. Stable or not.

    Returns:
        Each agent's exact utility, by name.

    Raises:
        InputError: The groups are not a partition of the agents.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("r", "red", peak=1, count=2), hdg.Agent("b", "blue", peak="1/2")]
        >>> game = hdg.Game("hdg", ["red", "blue"], agents)
        >>> hdg.agent_utilities(game, [["r#1", "b"], ["r#2"]])
        {'r#1': Fraction(1, 2), 'r#2': Fraction(1, 1), 'b': Fraction(1, 1)}
    """
    game, seated = _seated(game, partition)
    return dict(zip(game.names, utilities(game, seated), strict=True))


def welfare(
    game: Game | Result, partition: Groups | Result | None = None, *, stated_only: bool = False
) -> Fraction:
    """The mean utility of the agents.

    Args:
        game: The game, or a `Result`, which needs no `partition`.
        partition: Groups of names, in a list or under labels, or a `Result`. Stable or not.
        stated_only: Leave out those who stated no wish, such as by an empty cell in a roster.
            Otherwise each of them counts as 0.

    Returns:
        The exact mean, which `maximize="welfare"` maximises.

    Raises:
        InputError: The groups are not a partition of the agents, or `stated_only` leaves nobody.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("r", "red", peak=1, count=2), hdg.Agent("b", "blue", peak="1/2")]
        >>> game = hdg.Game("hdg", ["red", "blue"], agents)
        >>> hdg.welfare(game, [["r#1", "b"], ["r#2"]])
        Fraction(5, 6)
    """
    game, seated = _seated(game, partition)
    mean = mean_utility(game, seated)
    if not stated_only:
        return mean
    if not (wishes := count_wishes(game)):
        raise InputError("nobody stated a wish, so there is no mean over those who did")
    return mean * game.n / wishes


def egalitarian_welfare(game: Game | Result, partition: Groups | Result | None = None) -> Fraction:
    """The utility of the agent who is worst off.

    Args:
        game: The game, or a `Result`, which needs no `partition`.
        partition: Groups of names, in a list or under labels, or a `Result`. Stable or not.

    Returns:
        The exact least utility, which `maximize="egalitarian"` maximises.

    Raises:
        InputError: The groups are not a partition of the agents.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("r", "red", peak=1, count=2), hdg.Agent("b", "blue", peak="1/2")]
        >>> game = hdg.Game("hdg", ["red", "blue"], agents)
        >>> hdg.egalitarian_welfare(game, [["r#1", "b"], ["r#2"]])
        Fraction(1, 2)
    """
    return least_utility(*_seated(game, partition))


def average_size(game: Game | Result, partition: Groups | Result | None = None) -> Fraction:
    """The mean, over agents, of the size of her group.

    Args:
        game: The game, or a `Result`, which needs no `partition`.
        partition: Groups of names, in a list or under labels, or a `Result`. Stable or not.

    Returns:
        The exact mean, in which a large group counts for more than a small one.

    Raises:
        InputError: The groups are not a partition of the agents.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("r", "red", peak=1, count=2), hdg.Agent("b", "blue", peak="1/2")]
        >>> game = hdg.Game("hdg", ["red", "blue"], agents)
        >>> hdg.average_size(game, [["r#1", "b"], ["r#2"]])
        Fraction(5, 3)
    """
    return mean_size(*_seated(game, partition))


def average_diversity(game: Game | Result, partition: Groups | Result | None = None) -> Fraction:
    """The mean, over agents, of the diversity of her group.

    Args:
        game: The game, or a `Result`, which needs no `partition`.
        partition: Groups of names, in a list or under labels, or a `Result`. Stable or not.

    Returns:
        From 0, if no group mixes classes, to 1, if every group has equal parts of all.

    Raises:
        InputError: The groups are not a partition of the agents, or there is only one class.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("r", "red", peak=1, count=2), hdg.Agent("b", "blue", peak="1/2")]
        >>> game = hdg.Game("hdg", ["red", "blue"], agents)
        >>> hdg.average_diversity(game, [["r#1", "b"], ["r#2"]])
        Fraction(2, 3)
    """
    return mean_diversity(*_seated(game, partition))


def average_balance(game: Game | Result, partition: Groups | Result | None = None) -> Fraction:
    """How closely the groups mirror the mix of all agents.

    Args:
        game: The game, or a `Result`, which needs no `partition`.
        partition: Groups of names, in a list or under labels, or a `Result`. Stable or not.

    Returns:
        What `maximize="balance"` maximises. It is 1 if every group has the mix of all.

    Raises:
        InputError: The groups are not a partition of the agents, or there is only one class.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("r", "red", peak=1, count=2), hdg.Agent("b", "blue", peak="1/2")]
        >>> game = hdg.Game("hdg", ["red", "blue"], agents)
        >>> hdg.average_balance(game, [["r#1", "b"], ["r#2"]])
        Fraction(17, 18)
    """
    game, seated = _seated(game, partition)
    require_classes(game, "balance")
    return mean_balance(game, seated)
