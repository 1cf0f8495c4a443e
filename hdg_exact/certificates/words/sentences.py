"""A proof's lines as English sentences, in plain text or in LaTeX."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from hdg_exact.certificates.words.facts import CASES, CONTRADICTIONS, Line, Rule, Statement
from hdg_exact.games.question import Question
from hdg_exact.games.values import Shape, lowest_terms, with_member
from hdg_exact.limits import READABLE_CASES
from hdg_exact.reports.markup import Markup
from hdg_exact.reports.text import in_groups, mix, plural, seen_as

_Item = TypeVar("_Item")
_SHORTEST_RUN = 3  # fewer neighbours are listed one by one
# Any other name is quoted, so that it cannot pass for a coalition or a part of the sentence.
_BARE_NAME = re.compile(r"(?!(C\d+|and|or|to)$)[\w#'-]+")


def length_in_words(cases: int) -> str:
    excess = f", which is too many to read (over {READABLE_CASES})" * (cases > READABLE_CASES)
    return f"The proof has {plural(cases, 'case') if cases else 'no cases'}{excess}."


class Writer:
    def __init__(self, question: Question, markup: Markup) -> None:
        self.game, self.rules, self.markup = question.game, question.rules, markup
        self._entry_of = [at for at, entry in enumerate(self.game.entries) for _ in entry.names]
        self._noun = "shape" if self.game.classes else "size"

    def proof(self, accepting: Mapping[Shape, tuple[int, ...]], lines: Sequence[Line]) -> str:
        markup, cases = self.markup, sum(line.statement.rule in CASES for line in lines)
        stable = f"{self.rules.notion.adjective} partition{in_groups(self.rules)}"
        opening = f"Suppose that there is one. {self._deviation()}"
        blocks = [
            [markup.paragraph(f"{markup.bold('Claim.')} No {stable} exists.")],
            [markup.paragraph(length_in_words(cases))],
            [markup.paragraph(f"{markup.bold('Proof.')} {opening}")],
            list(self._acceptable(accepting)),
            [markup.paragraph(" ".join(self._conventions(lines)))] if cases else [],
            [*map(self._line, lines)],
            [markup.paragraph(f"So no {stable} exists.")],
        ]
        return markup.document(filter(None, blocks))

    def _deviation(self) -> str:
        rules = self.rules
        words = "Nobody in it would gain by joining another coalition"
        if rules.max_size:
            words += f" of fewer than {rules.max_size}"
        if rules.notion.needs_welcome:
            words += " in which nobody objects"
        if rules.min_size == 1:
            words += ", or by being alone"
        if rules.notion.needs_welcome:
            words += ". A member objects to a newcomer if she would lose by her"
        if self.game.classes:
            words += ". A shape counts members by class, and a range of shapes keeps one ratio"
        return f"{words}."

    def _acceptable(self, accepting: Mapping[Shape, tuple[int, ...]]) -> Iterator[str]:
        if self.rules.min_size > 1:
            return
        yield self.markup.paragraph(
            f"So each agent likes her coalition at least as much as being alone. That leaves only "
            f"these {self._noun}s with enough possible members:"
        )
        alike: dict[object, list[Shape]] = {}
        for shape, agents in accepting.items():
            alike.setdefault((agents, self._ratio(shape)), []).append(shape)
        for shapes in alike.values():
            seen = ""
            if self.game.model == "hdg":
                seen = f", with {self.markup.escaped(seen_as(self.game, 0, shapes[0]))}"
            who = self._agents(accepting[shapes[0]])
            yield self.markup.paragraph(f"{self._shapes(shapes)}{seen}: {who}.", 1)

    def _conventions(self, lines: Sequence[Line]) -> Iterator[str]:
        yield (
            f"Cases name coalitions {self._place(0)}, {self._place(1)} and so on. The "
            f"{self.markup.stressed('other')} coalitions are those without a name so far, and what "
            "is shown of them still holds for one that is named later. A step holds to the end of "
            "the case that it is in."
        )
        seats = (line.statement for line in lines if line.statement.rule is Rule.SEAT)
        if any(len(seat.agents) * len(seat.places) > 1 for seat in seats):
            yield (
                "Identical agents are interchangeable until a case places one of them, and so are "
                f"named coalitions of one {self._noun} until a case places someone in one."
            )

    def _line(self, line: Line) -> str:
        rule, words = line.statement.rule, self._sentence(line.statement, line.named)
        if line.in_turn:
            words = f"In turn, n{words[1:]}"
        used = _ranges(line.steps_used, lambda before, step: step == before + 1, "({})".format)
        used += [f"Case {label}" for label in line.cases_used]
        if used:
            words += f" By {_series(used, 'and')}."
        if rule in CASES:
            head = self.markup.bold(f"Case {line.label}.")
        elif rule in CONTRADICTIONS:
            head = self.markup.stressed("Contradiction:")
        else:
            head = f"({line.label})"
        return self.markup.paragraph(f"{head} {words}", line.depth, hanging=True)

    def _sentence(self, said: Statement, named: int) -> str:
        agents, places = self._agents(said.agents), self._places(said.places, "and")
        either, is_one = self._places(said.places, "or"), len(said.agents) == 1
        she, are, like = ("she", "is", "she likes") if is_one else ("each", "are", "they like")
        none_has = f"No {'other ' * bool(named)}coalition has {self._shapes(said.shapes)}"
        match said.rule:
            case Rule.FORM:
                further = "Another" if named else "Some"
                return f"{further} coalition, {places}, has {self._shapes(said.shapes)}."
            case Rule.SEAT:
                first = f"{self._agents(said.agents[:1])} is in {self._place(said.places[0])}."
                if is_one and len(said.places) == 1:
                    return first
                someone = agents if is_one else f"One of {agents}"
                return f"{someone} is in {either}. By symmetry, say that {first}"
            case Rule.NOT_FORMED:
                return f"So n{none_has[1:]}."
            case Rule.NOT_SEATED:
                return f"So {agents} {are} not in {either}."
            case Rule.LEAVES:
                return (
                    f"{agents} {are} not in {either}: {she} would leave for "
                    f"{self._place(said.host)}, to get {self._value(said)}{self._consent(said)}."
                )
            case Rule.FLOOR:
                return (
                    f"{agents} {are} in no other coalition that {like} "
                    f"less than {self._value(said)}: {she} would get that by joining "
                    f"{self._place(said.host)}{self._consent(said)}."
                )
            case Rule.FEW_LEFT:
                left = f"only {self._of_class(said)}" if said.number else f"no {self._kind(said)}"
                return f"{none_has}: {places} leave{'s' * (len(said.places) == 1)} {left}."
            case Rule.FEW_WILLING:
                if not said.agents:
                    return f"{none_has}: no {self._kind(said)} could be in it."
                where = f" or in {either}, too few for all of these" if places else ", too few"
                return f"{none_has}: {self._only(said)} could be in it{where}."
            case Rule.LURES:
                return (
                    f"{none_has}: {places} must hold {'' if is_one else 'one of '}{agents}, who "
                    f"would leave to join it{self._gain(said)}{self._consent(said)}."
                )
            case Rule.OUTSIDER:
                return f"{none_has}: {agents} could not be in it. She {self._would_join(said)}"
            case Rule.OVERFLOW:
                return (
                    f"{none_has}: {agents} would not all fit in it. One who is outside "
                    f"{self._would_join(said)}"
                )
            case Rule.NO_SEAT:
                if not places:
                    return f"{agents} can be in no coalition."
                return f"{agents} can only be in {either}, with room for {self._of_class(said)}."
            case Rule.UNFILLED:
                who = self._only(said) if said.agents else f"no {self._kind(said)}"
                need = "needs" if len(said.places) == 1 else "need"
                return f"{places} {need} {self._of_class(said)}, but {who} can be there."

    def _would_join(self, said: Statement) -> str:
        return (
            f"can have nothing as good as joining it, so she would join{self._gain(said)}"
            f"{self._consent(said)}."
        )

    def _gain(self, said: Statement) -> str:
        if len(said.shapes) > 1:
            return ""
        after = with_member(said.shapes[0], said.cls)
        return f" and get {self._value(replace(said, joined=after))}"

    def _consent(self, said: Statement) -> str:
        if not self.rules.notion.needs_welcome:
            return ""
        if not said.objectors:
            return "; nobody there would object"
        return f"; only {self._agents(said.objectors)} would object, who cannot be there"

    def _value(self, said: Statement) -> str:
        return self.markup.escaped(seen_as(self.game, said.cls, said.joined))

    def _kind(self, said: Statement) -> str:
        classes = self.game.classes
        return f"{self.markup.escaped(classes[said.cls])} agent" if classes else "agent"

    def _of_class(self, said: Statement) -> str:
        return plural(said.number, self._kind(said))

    def _only(self, said: Statement) -> str:
        among = f"of the {self._kind(said)}s " if self.game.classes else ""
        return f"{among}only {self._agents(said.agents)}"

    def _place(self, place: int) -> str:
        return self.markup.subscripted("C", place + 1)

    def _places(self, places: Iterable[int], word: str) -> str:
        return _series([*map(self._place, sorted(places))], word)

    def _agents(self, agents: Iterable[int]) -> str:
        def follows(before: int, agent: int) -> bool:
            return agent == before + 1 and self._entry_of[agent] == self._entry_of[before]

        def name(agent: int) -> str:
            text = self.game.names[agent]
            shown = self.markup.name(text)
            return shown if _BARE_NAME.fullmatch(text) else self.markup.quoted(shown)

        return _series(_ranges(sorted(agents), follows, name), "and")

    def _ratio(self, shape: Shape) -> Shape:
        return lowest_terms(shape) if self.game.classes else (1,)

    def _shapes(self, shapes: Sequence[Shape]) -> str:
        def follows(before: Shape, shape: Shape) -> bool:
            return shape == tuple(map(int.__add__, before, self._ratio(before)))

        def name(shape: Shape) -> str:
            if not self.game.classes:
                return str(shape[0])
            return f"({self.markup.escaped(mix(self.game, shape))})"

        return f"{self._noun} {_series(_ranges(shapes, follows, name), 'or')}"


def _ranges(
    items: Sequence[_Item], follows: Callable[[_Item, _Item], bool], name: Callable[[_Item], str]
) -> list[str]:
    """The items' names, with "first to last" for a run."""
    runs: list[list[_Item]] = []
    for item in items:
        if runs and follows(runs[-1][-1], item):
            runs[-1].append(item)
        else:
            runs.append([item])
    names: list[str] = []
    for run in runs:
        is_long = len(run) >= _SHORTEST_RUN
        names += [f"{name(run[0])} to {name(run[-1])}"] if is_long else map(name, run)
    return names


def _series(items: Sequence[str], word: str) -> str:
    return f" {word} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
