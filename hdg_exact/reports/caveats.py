"""What a reader must know beside a verdict, on a terminal, a page, a picture or in a notebook."""

from collections.abc import Iterable, Sized

from hdg_exact.games.game import Game
from hdg_exact.games.objectives.measures import count_wishes
from hdg_exact.games.question import EGALITARIAN
from hdg_exact.games.result import Result, is_clash, rules_of
from hdg_exact.games.rules import Rules


def caveats(game: Game, rules: Rules, partition: Iterable[Sized] = ()) -> list[str]:
    """Why stability says nothing here, if so. A `partition` must obey the rules."""
    if not count_wishes(game):
        return ["Nobody stated a wish, so the groups have no preferences to be judged by."]
    adjective = rules.notion.adjective
    if rules.leave_no_move(game.n):
        outcome = f"every partition counts as {adjective}"
    elif _is_full(rules, [len(group) for group in partition]):
        outcome = f"these groups count as {adjective} whatever people want"
    else:
        return []
    return [
        f"Every group is full, so nobody can move alone and {outcome}. "
        "To ask about swaps, try --stability exchange."
    ]


def caveats_of_result(result: Result) -> list[str]:
    game, rules = result.game, rules_of(result)
    if result.partition is None:
        has_way_out = (
            result.status == "none" and rules.notion.has_deviators and not is_clash(result)
        )
        return ["To get groups all the same, try --minimize deviators."] if has_way_out else []
    found = caveats(game, rules, result.partition)
    sizes = sorted(map(len, result.partition))
    if rules.groups and not rules.is_limited and sizes[-1] - sizes[0] > 1:
        found.append(
            f"The groups have {sizes[0]} to {sizes[-1]} members. For even sizes, add "
            f"--min-size {game.n // rules.groups} --max-size {-(-game.n // rules.groups)}."
        )
    elif not game.has_preferences and rules.min_size == 1 and sizes[0] == 1 != rules.max_size:
        found.append("Some people are alone. To prevent that, add --min-size.")
    if (
        result.objective == EGALITARIAN.name
        and result.value == 0
        and 0 < count_wishes(game) < game.n
    ):
        found.append(
            "Whoever stated no wish has utility 0 in any group, so the least utility cannot be "
            "higher, and says little about the others. Try --maximize welfare."
        )
    return found


def _is_full(rules: Rules, sizes: list[int]) -> bool:
    """Whether only single moves count, and these groups leave room for none."""
    notion = rules.notion
    if notion.moves != "anywhere" or notion.swaps or not notion.has_deviators or rules.can_join(0):
        return False
    return len(sizes) > 1 and all(size == rules.max_size for size in sizes)
