"""A search's answer in words."""

from hdg_exact.errors import printable
from hdg_exact.games.agents import Entry
from hdg_exact.games.game import Game
from hdg_exact.games.preferences import Ranking
from hdg_exact.games.rules import NOTIONS
from hdg_exact.games.values import format_value
from hdg_exact.reports.text import plural
from hdg_exact.search.result import CaseResult, SearchResult

_VERDICTS = {"none": "proven", "found": "found a game", "unknown": "still open"}


def describe_case(case: CaseResult) -> str:
    sizes = ",".join(map(str, case.sizes))
    work = f"{plural(case.refinements, 'refinement')}, {case.seconds:.1f} s"
    return f"sizes {sizes}: {_VERDICTS[case.status]} ({work})"


def describe_search(result: SearchResult) -> str:
    adjective = NOTIONS[result.stability].adjective
    lines = []
    if result.game is not None:
        agents = plural(result.game.n, "agent")
        lines.append(f"This game of {agents} has no {adjective} partition, as solve confirms:")
        lines += _preferences(result.game)
    elif result.status == "unknown":
        decided = sum(case.status == "none" for case in result.cases)
        lines.append(f"Undecided: {result.message}, with {plural(decided, 'case')} proven.")
    if result.status == "none" or result.proven_up_to:
        article = "an" if adjective[0] in "aeiou" else "a"
        lines.append(f"Every {_games(result)} has {article} {adjective} partition.")
        proven = [case for case in result.cases if case.status == "none"]
        checkers = " and ".join(sorted({name for case in proven for name in case.checkers}))
        steps = plural(sum(case.proof_steps for case in proven), "step")
        lines.append(
            f"Proof: {plural(len(proven), 'case')}, {steps}, checked by {printable(checkers)}."
        )
    return "\n".join(lines)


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
    return f"{games.model} game with {games.domain} preferences and {extent}"


def _preferences(game: Game) -> list[str]:
    labels = [
        entry.name
        + (f" ({game.classes[entry.cls]})" if game.classes else "")
        + (f" × {entry.count}" if entry.count > 1 else "")
        for entry in game.entries
    ]
    width = max(map(len, labels))
    rows = zip(labels, game.entries, strict=True)
    return [f"  {label:<{width}}  {_preference(game, entry)}" for label, entry in rows]


def _preference(game: Game, entry: Entry) -> str:
    """What she approves, or her ranking down to being alone."""
    if not isinstance(entry.preference, Ranking):
        return "approves " + ", ".join(
            format_value(v, game.model) for v in entry.preference.listed()
        )
    tiers = entry.preference.tiers
    end = next(i for i, tier in enumerate(tiers, start=1) if game.alone(entry.cls) in tier)
    shown = [" = ".join(format_value(v, game.model) for v in tier) for tier in tiers[:end]]
    return " > ".join(shown + ["..."] * (end < len(tiers)))
