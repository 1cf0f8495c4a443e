"""A search's answer in words."""

from collections.abc import Sequence

from hdg_exact.errors import printable
from hdg_exact.games.agents import Entry
from hdg_exact.games.game import Game
from hdg_exact.games.preferences import Ranking
from hdg_exact.games.rules import Rules
from hdg_exact.games.values import format_value
from hdg_exact.games.wording.display import preference_in_words
from hdg_exact.reports.text import in_groups, plural, with_article
from hdg_exact.search.case import FROM, dynamics_in_words, fate_in_words
from hdg_exact.search.result import CaseResult, Completion, SearchResult

_VERDICTS = {"none": "proven", "found": "found a game", "unknown": "still open"}


def describe_case(case: CaseResult) -> str:
    sizes = ",".join(map(str, case.sizes))
    if case.types:
        sizes += " in types of " + ",".join(str(count) for own in case.types for count in own)
    work = f"{plural(case.refinements, 'refinement')}, {case.seconds:.1f} s"
    return f"sizes {sizes}: {_VERDICTS[case.status]} ({work})"


def describe_search(result: SearchResult) -> str:
    rules = Rules.of(result.stability, result.min_size, result.max_size)
    dynamics, start = (
        f"the {dynamics_in_words(rules.notion)}",
        result.cycle_from or result.stuck_from,
    )
    lines = []
    if result.game is not None and start:
        agents = plural(result.game.n, "agent")
        fate = fate_in_words(start, bool(result.stuck_from))
        lines.append(f"In this game of {agents} {dynamics} {fate}, as convergence confirms:")
        lines += _preferences(result.game, down_to_alone=False)
    elif result.game is not None:
        lines += _without_stable_partition(result.game, rules)
    elif result.status == "unknown":
        decided = sum(case.status == "none" for case in result.cases)
        lines.append(f"Undecided: {result.message}, with {plural(decided, 'case')} proven.")
    proven = [case for case in result.cases if case.status == "none"]
    if result.status == "none" or any(sum(c.sizes) <= (result.proven_up_to or 0) for c in proven):
        if result.cycle_from:
            lines.append(
                f"In every {_games(result)}, {dynamics} converge{FROM[result.cycle_from]}."
            )
        elif result.stuck_from:
            origin = FROM[result.stuck_from] or " from every start"
            lines.append(
                f"In every {_games(result)}, {dynamics} can reach a stable partition{origin}."
            )
        else:
            can_split = all(map(rules.counts, result.games.totals))
            split = "" if can_split else ", if its agents can be split so"
            lines.append(
                f"Every {_games(result)} has {with_article(_stable_partition(rules))}{split}."
            )
        lines.append(_proof(proven))
    return "\n".join(lines)


def describe_completion(result: Completion) -> str:
    rules = Rules.of(result.stability, result.min_size, result.max_size)
    if result.game is not None:
        return "\n".join(_without_stable_partition(result.game, rules))
    if result.status == "unknown":
        return f"Undecided: {result.message}."
    games = f"Every completion with {result.domain} preferences"
    return f"{games} has {with_article(_stable_partition(rules))}.\n{_proof(result.cases)}"


def _stable_partition(rules: Rules) -> str:
    return f"{rules.notion.adjective} partition{in_groups(rules)}"


def _without_stable_partition(game: Game, rules: Rules) -> list[str]:
    agents = plural(game.n, "agent")
    head = f"This game of {agents} has no {_stable_partition(rules)}, as solve confirms:"
    return [head, *_preferences(game, rules.implies_rationality)]


def _proof(proven: Sequence[CaseResult]) -> str:
    checkers = " and ".join(sorted({name for case in proven for name in case.checkers}))
    steps = plural(sum(case.proof_steps for case in proven), "step")
    return f"Proof: {plural(len(proven), 'case')}, {steps}, checked by {printable(checkers)}."


def _games(result: SearchResult) -> str:
    games = result.games
    if games.sizes is not None and games.model != "anonymous":
        extent = f"class sizes {','.join(map(str, games.sizes))}"
    elif result.proven_up_to:
        extent = f"up to {plural(result.proven_up_to, 'agent')}"
    else:
        extent = plural(games.totals[-1], "agent")
    if games.classes is not None:
        extent += f" in at most {plural(games.classes, 'class', 'classes')}"
    if games.types is not None:
        extent += f" of at most {plural(games.types, 'type')}"
    return f"{games.model} game with {games.domain} preferences and {extent}"


def _preferences(game: Game, down_to_alone: bool) -> list[str]:
    labels = [
        entry.name
        + (f" ({game.classes[entry.cls]})" if game.classes else "")
        + (f" × {entry.count}" if entry.count > 1 else "")
        for entry in game.entries
    ]
    labels = list(map(printable, labels))
    width = max(map(len, labels))
    rows = zip(labels, game.entries, strict=True)
    return [
        f"  {label:<{width}}  {_preference(game, entry, down_to_alone)}" for label, entry in rows
    ]


def _preference(game: Game, entry: Entry, down_to_alone: bool) -> str:
    """Her ranking, or whatever else she has."""
    if not isinstance(entry.preference, Ranking):
        return preference_in_words(entry.preference, game.model, most=None)
    tiers = entry.preference.tiers
    end = len(tiers)
    if down_to_alone:
        alone = game.alone(entry.cls)
        end = next((i for i, tier in enumerate(tiers, start=1) if alone in tier), end)
    shown = [" = ".join(format_value(v, game.model) for v in tier) for tier in tiers[:end]]
    return " > ".join(shown + ["..."] * (end < len(tiers))) or "alone is best"
