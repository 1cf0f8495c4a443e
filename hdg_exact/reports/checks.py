"""Given groups in words: the verdict, and whether they still answer their saved question."""

from collections.abc import Sequence

from hdg_exact.analysis.checking import AnyDeviation
from hdg_exact.analysis.pareto import pareto_under
from hdg_exact.errors import InputError, printable
from hdg_exact.formats.saved_question import SavedQuestion
from hdg_exact.games.constraints.faults import Labelled, faults
from hdg_exact.games.deviations.stability import broken_rules, misfits
from hdg_exact.games.fingerprints import fingerprint
from hdg_exact.games.game import Game
from hdg_exact.games.labels import called, numbers
from hdg_exact.games.partitions import indexed
from hdg_exact.games.question import OBJECTIVES, Question
from hdg_exact.games.rules import Rules
from hdg_exact.reports import plain_words, text


def verdict(game: Game, groups: Labelled, rules: Rules, has_deviation: bool | None) -> str:
    """`has_deviation` is None if the search for a dominating partition was stopped."""
    if any(broken_rules(game, indexed(game, groups), rules)):
        return "This partition breaks the rules."
    if misfits(groups.values(), rules):
        return "This partition breaks the size limits."
    if not text.claims_stability(game, rules):
        return "This partition breaks no rule."
    adjective = rules.notion.adjective
    if has_deviation is None:
        return f"Undecided: the search stopped before proving this partition {adjective}."
    denial = "not at once " if " and " in adjective else "not "
    return f"This partition is {denial if has_deviation else ''}{adjective}."


def describe_check(
    game: Game,
    groups: Labelled,
    rules: Rules,
    found: Sequence[AnyDeviation],
    is_decided: bool = True,
) -> str:
    """The verdict, then each reason for it, then the welfare."""
    homes = _homes(game, groups)
    lines = [verdict(game, groups, rules, bool(found) if is_decided else None)]
    lines += [f"  {fault}." for fault in faults(game, groups, rules)]
    if not homes:
        outside = {label: names for label, names in groups.items() if misfits([names], rules)}
        lines += [f"  In {called(at)}: {text.listing(names, 12)}" for at, names in outside.items()]
    lines += [f"  {text.describe_deviation(game, deviation, homes)}" for deviation in found]
    lines += [f"{label}: {figure}" for label, figure in text.welfare_figures(game, groups)]
    return "\n".join(lines)


def _homes(game: Game, groups: Labelled) -> dict[str, str]:
    """What each person's group is called. In a game file's list of lists, its members name it."""
    if tuple(groups) == numbers(len(groups)) and not plain_words.suits(game):
        return {}
    return {name: called(label) for label, group in groups.items() for name in group}


def still_holds(
    game: Game,
    groups: Labelled,
    saved: SavedQuestion,
    time_limit: float | None = None,
    threads: int | None = None,
) -> bool | None:
    """None if the roster was read another way, so that this is not the game that was solved; if
    it no longer has what a rule names; or if Pareto optimality is left undecided."""
    if not saved.is_about(game) or _misfit(game, saved):
        return None
    question = _question(game, saved)
    holds = question.without_pareto.is_answered_by(indexed(game, groups))
    if holds and question.rules.notion.pareto:
        return pareto_under(game, groups.values(), question.rules, time_limit, threads).optimal
    return holds


def _misfit(game: Game, saved: SavedQuestion) -> str | None:
    try:
        _question(game, saved)
    except InputError as error:
        return str(error)
    return None


def _question(game: Game, saved: SavedQuestion) -> Question:
    if saved.needs_preferences and not game.has_preferences:
        raise InputError("it is about preferences, and none are read")
    rules = Rules.of(**saved.rules_among(game)).among(game)
    return Question(game, rules, OBJECTIVES.get(saved.objective or ""), saved.deviators)


def describe_saved(game: Game, groups: Labelled, saved: SavedQuestion, holds: bool | None) -> str:
    """The question that the groups' file records, and what `still_holds` says of it."""
    claim = text.with_article(text.kind_of_partition(game, Rules.of(**saved.rules)))
    if saved.deviators:
        claim += f", but for {text.plural(saved.deviators, 'person', 'people')} who would move"
    if misfit := _misfit(game, saved):
        outcome = f"That cannot be checked ({misfit})."
    elif holds is None and saved.is_about(game):
        outcome = "The search stopped before deciding whether that still holds."
    elif holds is None:
        outcome = f"That was {as_read(saved)}; check it with --as-saved."
    else:
        outcome = "That still holds." if holds else "That no longer holds."
    if holds and saved.objective and text.is_telling(game, saved.objective):
        best = OBJECTIVES[saved.objective].phrase
        if saved.proven and saved.proven == fingerprint(
            _question(game, saved), indexed(game, groups)
        ):
            outcome += f" {text.PROVEN_BEST}, with the {best}."
        else:
            outcome += f" Whether it has the {best} is not checked."
    return f"It was saved as {claim}. {outcome}"


def as_read(saved: SavedQuestion) -> str:
    return (
        f"with --share-of {printable(saved.share_of)}" if saved.share_of else "without --share-of"
    )
