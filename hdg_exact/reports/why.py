"""The answer to "why am I here?", in words. It names no utility."""

from collections.abc import Iterable, Sequence
from itertools import groupby

from hdg_exact.analysis.asked import as_asked
from hdg_exact.errors import InputError, printable, quoted, unknown
from hdg_exact.formats.earlier import Avoid
from hdg_exact.games.constraints.make_up import Quotas
from hdg_exact.games.constraints.pairs import PairList
from hdg_exact.games.deviations.obstacles import Finding, Kind, Obstacles
from hdg_exact.games.game import Game
from hdg_exact.games.labels import Groups, called, labels_of
from hdg_exact.games.names import person_finder
from hdg_exact.games.partitions import Partition, indexed
from hdg_exact.games.result import Result
from hdg_exact.games.rules import Rules, Stability
from hdg_exact.games.values import with_member
from hdg_exact.reports.preference_text import got
from hdg_exact.reports.text import listing

Answers = list[tuple[str, str]]  # some groups, and what holds for each of them

_MOST_NAMES = 6  # in one sentence
_MOST_DETAILED = 4  # groups with one answer, for which a page still names the people
_WORDS = {
    Kind.FULL: "It is full",
    Kind.TOO_SMALL: "It would still be too small with {name}",
    Kind.TIED: "A rule keeps {name} with {people}",
    Kind.RIVAL: "A rule keeps {name} apart from {people}",
    Kind.QUOTA: "With {name} it would break the rule that every group has {quotas}",
    Kind.NO_WISH: "No rule keeps {name} out, and {name} stated no wish",
    Kind.NEEDED: "Without {name}, {home} would {lack}",
    Kind.NO_BETTER: "Joining it would be no better for {name}",
    Kind.UNWELCOME: "{name} would like to join, but {people} would object",
    Kind.HELD_BACK: "{name} would like to leave for it, but {people} would lose by that",
    Kind.NOT_ALL_GAIN: "{name} would like to join, but {people} would not gain by that",
    Kind.NOT_COUNTED: "{name} would like to join, but that does not count under {notion} stability",
    Kind.JOINS: "{name} would rather be there, and would move",
    Kind.NO_BETTER_SWAP: "No swap into it would be better for {name}",
    Kind.BETTER_SWAPS_BARRED: "Every swap by which {name} would gain breaks {bars}",
    Kind.SWAP_REFUSED: "{name} would like to swap with {people}, who would {refusal}",
    Kind.SWAPS: "{name} would gain by a swap with {people}{consent}",
    Kind.ALL_SWAPS_BARRED: "Every swap into it breaks {bars}",
    Kind.MAY_SWAP: "The rules allow a swap with {people}",
}
_CONSENT = {"both gain": ", who would gain too", "none loses": ", who would not lose"}
_OF_OWN_GROUP = (Kind.TIED, Kind.HELD_BACK)  # they name the same people for every other group


def why(
    game: Game | Result,
    name: str,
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
) -> dict[str, str]:
    """Why a person is not in each of the other groups.

    Args:
        game: The game, or a `Result`, which needs no `partition`.
        name: The person.
        partition: The agents' names, in a list of groups or under the groups' labels. Or a
            `Result`, whose notion and rules apply where you give no others.
        stability: The notion of stability, as in `solve`; by default "nash".
        min_size, max_size, groups, apart, together, quotas, never_alone, avoid: The rules for
            groups, as in `solve`.

    Returns:
        Under each other group's label, the first that is true: it is full, a rule keeps her out,
        it is no better for her, someone would object, or she would indeed move. The words are
        for people, and may change; `deviations` is for programs.

    Raises:
        InputError: Nobody has the name, or the groups are not a partition of the agents.

    Examples:
        >>> import hdg_exact as hdg
        >>> agents = [hdg.Agent("ann", "red", peak="1/2"), hdg.Agent("bo", "blue", peak=0)]
        >>> game = hdg.Game("hdg", ["red", "blue"], agents)
        >>> hdg.why(game, "ann", [["ann"], ["bo"]], "individual")
        {'2': 'ann would like to join, but bo would object.'}
    """
    given = stability, min_size, max_size, groups, apart, together, quotas, never_alone
    game, partition, rules = as_asked(game, partition, *given, avoid=avoid)
    seated = indexed(game, partition)
    reasons = Reasons(game, seated, labels_of(partition, len(seated)), rules)
    return reasons.in_full(game.index[person_named(game, name)])


def person_named(game: Game, name: str) -> str:
    if not isinstance(name, str):
        raise InputError(f"expected a person's name, not {quoted(name)}")
    if (found := person_finder(game.names)(name)) is None:
        raise unknown("person", name, game.names)
    return found


def describe_why(name: str, groups: dict[str, tuple[str, ...]], texts: dict[str, str]) -> list[str]:
    """For a terminal. Groups with the same answer share a line."""
    home = next(label for label, names in groups.items() if name in names)
    head = f"{printable(name)} is in {called(home)}{'' if texts else ', and there is no other'}."
    return [head, *(f"  {_groups(labels)}: {text}" for text, labels in _by_text(texts).items())]


class Reasons:
    def __init__(
        self, game: Game, partition: Partition, labels: Sequence[str], rules: Rules
    ) -> None:
        self._game, self._groups, self._labels, self._rules = game, partition, labels, rules
        self._obstacles = Obstacles(game, partition, rules)

    def in_full(self, agent: int) -> dict[str, str]:
        """By label."""
        return {
            self._labels[target]: " ".join(
                f"{self._sentence(agent, finding)}{self._mixes(agent, target, finding)}."
                for finding in found
            )
            for target, found in self._findings(agent).items()
        }

    def in_brief(self, agent: int) -> Answers:
        """Like answers together, the rarest first. One that many groups share names nobody."""
        alike: dict[str, dict[str, list[Finding]]] = {}
        for target, found in self._findings(agent).items():
            alike.setdefault(self._text(agent, found, False), {})[self._labels[target]] = found
        texts = {
            label: self._text(agent, found, True) if len(groups) <= _MOST_DETAILED else nameless
            for nameless, groups in sorted(alike.items(), key=lambda item: len(item[1]))
            for label, found in groups.items()
        }
        by_text = _by_text(texts)
        answers = [(_groups(labels), text) for text, labels in by_text.items()]
        if answers and len(by_text[commonest := answers[-1][1]]) > _MOST_DETAILED:
            answers[-1] = "All the rest" if answers[:-1] else "All other groups", commonest
        return answers

    def _text(self, agent: int, found: Sequence[Finding], is_named: bool) -> str:
        return " ".join(f"{self._sentence(agent, finding, is_named)}." for finding in found)

    def _findings(self, agent: int) -> dict[int, list[Finding]]:
        others = (at for at in range(len(self._groups)) if at != self._obstacles.home[agent])
        return {target: self._obstacles.between(agent, target) for target in others}

    def _sentence(self, agent: int, finding: Finding, is_named: bool = True) -> str:
        rules, is_named = self._rules, is_named or finding.kind in _OF_OWN_GROUP
        names = (self._game.names[person] for person in finding.people)
        quotas = " and ".join(quota.in_words() for quota in finding.quotas)
        return _WORDS[finding.kind].format(
            name=printable(self._game.names[agent]),
            home=called(self._labels[self._obstacles.home[agent]]),
            people=listing(names, _MOST_NAMES) if is_named else "someone there",
            quotas=quotas,
            lack=f"not have {quotas}" if quotas else "be too small",
            notion=f'"{rules.notion.name}"',
            refusal="not gain" if rules.notion.swaps == "both gain" else "lose",
            consent=_CONSENT.get(rules.notion.swaps or "", ""),
            bars=_bars(finding.bars),
        )

    def _mixes(self, agent: int, target: int, finding: Finding) -> str:
        if finding.kind not in (Kind.NO_BETTER, Kind.JOINS):
            return ""
        game, cls = self._game, self._game.class_of[agent]
        now, there = (game.shape(self._groups[at]) for at in (self._obstacles.home[agent], target))
        return f": {got(game, cls, with_member(there, cls))}, against {got(game, cls, now)} now"


def _by_text(texts: dict[str, str]) -> dict[str, list[str]]:
    labels: dict[str, list[str]] = {}
    for label, text in texts.items():
        labels.setdefault(text, []).append(label)
    return labels


def _bars(bars: Sequence[Finding]) -> str:
    words = {Kind.TIED: "a pair that stays together", Kind.RIVAL: "a pair that stays apart"}
    rules = {words[bar.kind] for bar in bars if bar.kind in words}
    rules |= {quota.in_words() for bar in bars for quota in bar.quotas}
    return f"a rule ({'; '.join(sorted(rules))})"


def _groups(labels: Sequence[str]) -> str:
    """Such as "Groups 1 to 4, 7"."""
    if len(labels) == 1 or not all(label.isdecimal() and len(label) < 10 for label in labels):
        return listing(called(label, "Group") for label in labels)
    parts = []
    for _, steps in groupby(enumerate(labels), lambda step: int(step[1]) - step[0]):
        run = [label for _, label in steps]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return f"Groups {', '.join(parts)}"
