"""Everything that a page or a picture says about a partition, before it is laid out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from hdg_exact.analysis.pareto import dominating_partition
from hdg_exact.errors import printable
from hdg_exact.formats.rosters.reading import notes_of
from hdg_exact.formats.saved_question import SavedQuestion
from hdg_exact.games.constraints.faults import BROKEN, faults
from hdg_exact.games.constraints.keeping import Change, names_moved
from hdg_exact.games.deviations.stability import Move, blocking_coalitions, moves
from hdg_exact.games.deviations.swaps import Position
from hdg_exact.games.game import Game
from hdg_exact.games.labels import Groups, called
from hdg_exact.games.objectives.measures import count_wishes, is_wish
from hdg_exact.games.partitions import Partition, indexed, labelled
from hdg_exact.games.result import Result, rules_of
from hdg_exact.games.rules import Rules
from hdg_exact.games.values import Shape, with_member
from hdg_exact.reports import plain_words, preference_text, text
from hdg_exact.reports.caveats import caveats, caveats_of_result
from hdg_exact.reports.checklist import Item, checklist
from hdg_exact.reports.checks import describe_saved, still_holds, verdict
from hdg_exact.reports.why import Reasons


@dataclass(frozen=True)
class Person:
    """If she would move, `destination` says where to, and `reason` why."""

    agent: int
    name: str
    cls: int
    wanted: str
    got: str
    verdict: str
    utility: str
    destination: str | None
    reason: str | None


@dataclass(frozen=True)
class Group:
    """`title` is "Group 3" where the `label` is just "3". `mix` has a part for each class."""

    label: str
    title: str
    shape: Shape
    mix: tuple[str, ...]
    people: tuple[Person, ...]


@dataclass(frozen=True)
class Overview:
    """`classes` pairs each name with its size. `remarks` qualify the headline, gravest first."""

    title: str
    headline: str
    classes: tuple[tuple[str, int], ...]
    groups: tuple[Group, ...]
    figures: tuple[text.Figure, ...]
    remarks: tuple[str, ...]
    notes: tuple[str, ...]
    rules: tuple[Item, ...]
    has_wishes: bool
    reasons: Reasons


def overview_of_result(result: Result, title: str | None = None) -> Overview:
    groups = [] if result.partition is None else indexed(result.game, result.partition)
    overview = _overview(result.game, groups, list(result.labelled), rules_of(result), title)
    overview = replace(
        overview,
        headline=text.headline(result),
        remarks=tuple(remarks_of(result)),
        figures=(*overview.figures, *text.figures(result, decimal)),
    )
    return with_changes(overview, result.changes)


def remarks_of(result: Result) -> list[str]:
    remarks = [f"{text.PROVEN_BEST}."] if text.is_proven_best(result) else []
    remarks += caveats_of_result(result)
    if result.message:
        remarks.append(f"Note: {printable(result.message)}")
    return remarks


def with_changes(overview: Overview, changes: Sequence[Change] | None) -> Overview:
    """The same, saying who has moved since the earlier groups, if there are any."""
    if changes is None:
        return overview
    figures = (*overview.figures, ("Moved", f"{len(names_moved(changes)):,}"))
    remarks = (*overview.remarks, *map(text.describe_change, changes))
    return replace(overview, figures=figures, remarks=remarks)


def overview_of_partition(
    game: Game,
    partition: Groups,
    rules: Rules,
    title: str | None = None,
    saved: SavedQuestion | None = None,
) -> Overview:
    by_label, groups = labelled(game, partition), indexed(game, partition)
    overview = _overview(game, groups, list(by_label), rules, title)
    broken = [f"{BROKEN.capitalize()}: {fault}." for fault in faults(game, by_label, rules)]
    remarks = broken or caveats(game, rules, groups)
    if members := next(blocking_coalitions(game, groups, rules), None):
        names = text.listing((game.names[agent] for agent in members), 20)
        remarks.append(f"{names} would form a group ({text.mix(game, game.shape(members))}).")
    better = None
    if rules.notion.pareto and not broken and (better := dominating_partition(game, groups, rules)):
        remarks.append(text.describe_deviation(game, better))
    if saved and saved.objective:
        remarks.append(describe_saved(game, by_label, saved, still_holds(game, by_label, saved)))
    has_mover = any(person.destination for group in overview.groups for person in group.people)
    return replace(
        overview,
        headline=verdict(game, by_label, rules, has_mover or bool(members or better)),
        remarks=tuple(remarks),
        figures=(*overview.figures, *text.welfare_figures(game, by_label, decimal)),
    )


def decimal(number: Fraction) -> str:
    return f"{float(number):.3g}" if abs(number) < 100 else f"{float(number):.6g}"


def _overview(
    game: Game, groups: Partition, labels: Sequence[str], rules: Rules, title: str | None
) -> Overview:
    best = {move.agent: move for move in moves(game, groups, rules, best_only=True)}
    shapes = [game.shape(group) for group in groups]
    shown = tuple(
        Group(
            printable(label),
            called(label, "Group"),
            shape,
            tuple(text.mix_parts(game, shape)),
            tuple(
                _person(game, agent, shape, best.get(agent), shapes, labels)
                for agent in sorted(group, key=game.class_of.__getitem__)
            ),
        )
        for label, group, shape in zip(labels, groups, shapes, strict=True)
    )
    has_wishes = count_wishes(game) > 0
    figures = [("People", f"{game.n:,}")]
    if groups:
        figures.append(("Groups", f"{len(groups):,}"))
    if rules.is_limited:
        low, high = rules.min_size, rules.max_size or game.n
        figures.append(("Sizes allowed", str(low) if low == high else f"{low} to {high}"))
    if groups and has_wishes and (rules.notion.moves or rules.notion.swaps):
        figures.append(("Would move", f"{len(best):,}"))
    named = {label: [game.names[a] for a in g] for label, g in zip(labels, groups, strict=True)}
    return Overview(
        title=printable(title or game.title or "Groups"),
        headline="",
        classes=tuple(zip(map(printable, game.classes), game.class_sizes, strict=False)),
        groups=shown,
        figures=tuple(figures),
        remarks=(),
        notes=notes_of(game),
        rules=checklist(game, named, rules),
        reasons=Reasons(game, groups, labels, rules),
        has_wishes=has_wishes,
    )


def _person(
    game: Game,
    agent: int,
    shape: Shape,
    move: Move | None,
    shapes: Sequence[Shape],
    labels: Sequence[str],
) -> Person:
    cls, utility = game.class_of[agent], game.utility(agent, shape)
    destination = reason = None
    if move is not None:
        destination = "alone" if move.target is None else called(labels[move.target])
        joined = (
            game.shape([agent]) if move.target is None else with_member(shapes[move.target], cls)
        )
        if move.target is not None and move.partner is not None:
            joined = Position(shapes[move.target], game.class_of[move.partner]).taken_by(cls)
            destination += f", in place of {printable(game.names[move.partner])}"
        after, before = decimal(move.after), decimal(utility)
        if after == before:
            after, before = str(move.after), str(utility)
        then, now = (preference_text.got(game, cls, each) for each in (joined, shape))
        reason = preference_text.ordinal_reason(game, agent, then, now)
        reason = reason or f"{then} is worth {after}, against {before} now"
        if plain_words.suits(game):
            there = None if move.target is None else destination
            reason = plain_words.reason(game, agent, shape, joined, there)
    return Person(
        agent,
        printable(game.names[agent]),
        cls,
        preference_text.wanted(game, agent),
        preference_text.got(game, cls, shape),
        preference_text.verdict(game, agent, shape),
        decimal(utility) if is_wish(game.types[game.type_of[agent]].preference) else "",
        destination,
        reason,
    )
