"""Everything that a page or a picture says about a partition, before it is laid out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from hdg_exact.errors import printable
from hdg_exact.formats.rosters.reading import notes_of
from hdg_exact.games.game import Game
from hdg_exact.games.keeping import Change, names_moved
from hdg_exact.games.labels import Groups, called, labels_of, numbers
from hdg_exact.games.measures import mean_utility
from hdg_exact.games.partitions import Partition, indexed
from hdg_exact.games.result import Result, is_clash, rules_of
from hdg_exact.games.rules import Rules
from hdg_exact.games.stability import Move, blocking_coalitions, broken_rules, moves
from hdg_exact.games.swaps import Position
from hdg_exact.games.values import Shape, with_member
from hdg_exact.reports import plain_words, preference_text, text


@dataclass(frozen=True)
class Person:
    """If she would move, `destination` says where to, and `reason` why."""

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
    """`title` is "Group 3" where the `label` is just "3"."""

    label: str
    title: str
    shape: Shape
    mix: str
    people: tuple[Person, ...]


@dataclass(frozen=True)
class Overview:
    """`classes` pairs each name with its size. `remarks` qualify the headline."""

    title: str
    headline: str
    classes: tuple[tuple[str, int], ...]
    groups: tuple[Group, ...]
    figures: tuple[tuple[str, str], ...]
    remarks: tuple[str, ...]
    notes: tuple[str, ...]


def overview_of_result(result: Result, title: str | None = None) -> Overview:
    rules = rules_of(result)
    groups = [] if result.partition is None else indexed(result.game, result.partition)
    overview = _overview(result.game, groups, result.labels or numbers(len(groups)), rules, title)
    remarks = [printable(result.message)] if result.message else []
    if result.status == "none" and not (rules.notion.blocking or is_clash(result)):
        remarks.append("--minimize deviators finds the groups that the fewest people would leave.")
    figures = list(overview.figures)
    if result.bound is not None and result.status != "optimal":
        figures.append(("Bound on the objective", decimal(result.bound)))
    overview = replace(
        overview, headline=text.headline(result), remarks=tuple(remarks), figures=tuple(figures)
    )
    return with_changes(overview, result.changes)


def with_changes(overview: Overview, changes: Sequence[Change] | None) -> Overview:
    """The same, saying who has moved since the earlier groups, if there are any."""
    if changes is None:
        return overview
    figures = (*overview.figures, ("Moved", f"{len(names_moved(changes)):,}"))
    remarks = (*overview.remarks, *map(text.describe_change, changes))
    return replace(overview, figures=figures, remarks=remarks)


def overview_of_partition(
    game: Game, partition: Groups, rules: Rules, title: str | None = None
) -> Overview:
    groups = indexed(game, partition)
    overview = _overview(game, groups, labels_of(partition, len(groups)), rules, title)
    faults = [
        f"{group.title} has {text.plural(len(group.people), 'member')}, outside the size limits."
        for group in overview.groups
        if len(group.people) not in rules.sizes(game.n)
    ]
    broken = list(broken_rules(game, groups, rules, labels_of(partition, len(groups))))
    faults += [f"A rule is broken: {fault}." for fault in broken]
    misfits = len(faults)
    if members := next(blocking_coalitions(game, groups, rules), None):
        names = text.listing((game.names[agent] for agent in members), 20)
        faults.append(f"{names} would form a group ({text.mix(game, game.shape(members))}).")
    movers = sum(bool(p.destination) for group in overview.groups for p in group.people)
    adjective = rules.notion.adjective
    if movers:
        verdict = f"are not {adjective}: {text.plural(movers, 'person', 'people')} would move"
    elif members:
        verdict = f"are not {adjective}"
    elif broken:
        verdict = "break the rules"
    elif misfits:
        verdict = "are not within the size limits"
    else:
        verdict = (
            f"are {adjective}" if game.has_preferences else "have no preferences to be judged by"
        )
    return replace(overview, headline=f"These groups {verdict}.", remarks=tuple(faults))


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
            text.mix(game, shape),
            tuple(
                _person(game, agent, shape, best.get(agent), shapes, labels)
                for agent in sorted(group, key=game.class_of.__getitem__)
            ),
        )
        for label, group, shape in zip(labels, groups, shapes, strict=True)
    )
    figures = [("People", f"{game.n:,}")]
    if groups:
        figures.append(("Groups", f"{len(groups):,}"))
        if rules.notion.moves or rules.notion.swaps:
            figures.append(("Would move", f"{len(best):,}"))
        figures.append(("Welfare", decimal(mean_utility(game, groups))))
    if rules.is_limited:
        figures.append(("Sizes allowed", f"{rules.min_size} to {rules.max_size or game.n}"))
    classes = tuple(zip(map(printable, game.classes), game.class_sizes, strict=False))
    heading = printable(title or game.title or "Groups")
    return Overview(heading, "", classes, shown, tuple(figures), (), notes_of(game))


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
        reason = f"{preference_text.got(game, cls, joined)} is worth {after}, against {before} now"
        if plain_words.suits(game):
            there = None if move.target is None else destination
            reason = plain_words.reason(game, agent, shape, joined, there)
    return Person(
        printable(game.names[agent]),
        cls,
        preference_text.wanted(game, agent),
        preference_text.got(game, cls, shape),
        preference_text.verdict(game, agent, shape),
        decimal(utility),
        destination,
        reason,
    )
