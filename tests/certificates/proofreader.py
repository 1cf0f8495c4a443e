"""Reads a proof in words as a referee would, with only its text and the game's utilities.

No partition is stable, so every claim about stable ones is true. The test is therefore local:
take each partition that fits the cases and the cited steps, stable or not. If it breaks the step,
then the very move that the step names must be open in it.
"""

import re
from collections import Counter
from fractions import Fraction
from itertools import product
from math import gcd

LINE = r"(?:Case ([\d.]+)\.|\((\d+)\)|Contradiction:) (.*?)\.(?: By (\(.*|Case .*)\.)?"
CONSENT = (
    r"(?:; nobody there would object|; only (?P<objectors>.+) would object, who cannot be there)?"
)
GAIN = rf"(?: and get (?P<value>[^;]+))?{CONSENT}"
JOINS = rf"can have nothing as good as joining it, so she would join{GAIN}"
ONLY = r"(?:(?:of the \w+ agents )?only (?P<who>.+)|no (?:\w+ )?agent)"
NONE_HAS = r"(?:In turn, n|N)o (?:other )?coalition has (?P<shapes>[^:]+): "
LEAVE = rf"for (?P<host>C\d+), to get (?P<value>[^;]+){CONSENT}"
NUMBER = r"(?P<number>\d+|no) (?:(?P<cls>\w+) )?agents?"
SENTENCES = {
    "not formed": r"So no (?:other )?coalition has (?P<shapes>.+)",
    "not seated": r"So (?P<who>.+) (?:is|are) not in (?P<places>.+)",
    "form": r"(?:Some|Another) coalition, (?P<places>C\d+), has (?P<shapes>.+)",
    "few left": rf"{NONE_HAS}(?P<places>.+) leaves? (?:only )?{NUMBER}",
    "few willing": rf"{NONE_HAS}{ONLY} could be in it(?: or in (?P<places>.+?))?(?:, too few.*)?",
    "lures": rf"{NONE_HAS}(?P<places>C\d+) must hold (?:one of )?(?P<who>.+), who would leave to "
    rf"join it{GAIN}",
    "outsider": rf"{NONE_HAS}(?P<who>.+) could not be in it. She {JOINS}",
    "overflow": rf"{NONE_HAS}(?P<who>.+) would not all fit in it. One who is outside {JOINS}",
    "leaves": rf"(?P<who>.+) (?:is|are) not in (?P<places>.+): \w+ would leave {LEAVE}",
    "floor": r"(?P<who>.+) (?:is|are) in no other coalition that \w+ likes? less than "
    rf"(?P<value>.+): \w+ would get that by joining (?P<host>C\d+){CONSENT}",
    "nowhere": r"(?P<who>\S+) can be in no coalition",
    "no room": rf"(?P<who>.+) can only be in (?P<places>.+), with room for {NUMBER}",
    "unfilled": rf"(?P<places>.+) needs? {NUMBER}, but {ONLY} can be there",
    "seat": r"(?:One of )?(?P<who>.+?) is in (?P<places>[^.]+)"
    r"(?:\. By symmetry, say that (?P<first>\S+) is in (?P<host>C\d+))?",
}
ENDS = ("nowhere", "no room", "unfilled")


def items(text):
    return re.split(", | and | or ", text) if text else []


class Said:
    """One sentence. `named` has the shapes of the coalitions that have a name there."""

    def __init__(self, reader, text, named):
        self.text, self.named = text, named
        self.kind, parts = next(
            (kind, match.groupdict())
            for kind, pattern in SENTENCES.items()
            if (match := re.fullmatch(pattern, text))
        )
        self.who, self.objectors, self.first = (
            reader.agents(parts.get(key)) for key in ("who", "objectors", "first")
        )
        self.places = [int(place[1:]) - 1 for place in items(parts.get("places"))]
        self.host = parts.get("host") and int(parts["host"][1:]) - 1
        self.shapes, self.value = reader.shapes(parts.get("shapes")), parts.get("value")
        self.number = int((parts.get("number") or "0").replace("no", "0"))
        self.cls = reader.game.classes.index(parts["cls"]) if parts.get("cls") else 0


class Proofreader:
    def __init__(self, game, stability, min_size=1, max_size=None):
        self.game, self.needs_consent = game, stability == "individual"
        self.sizes = range(min_size, (max_size or game.n) + 1)
        every = product(*(range(size + 1) for size in game.class_sizes))
        self.accepting = {s: self._accepting(s) for s in every if sum(s) in self.sizes}
        self.seen = Counter()

    def _accepting(self, shape):
        game, u = self.game, self.game.utility
        own = (a for a in range(game.n) if shape[game.class_of[a]])
        return {a for a in own if 1 not in self.sizes or u(a, shape) >= u(a, game.shape([a]))}

    def agents(self, text):
        ends = ([self.game.index[name] for name in item.split(" to ")] for item in items(text))
        return [agent for run in ends for agent in range(run[0], run[-1] + 1)]

    def shapes(self, text):
        found = []
        for item in items(text and text.split(" ", 1)[1]):
            run = [self._shape(end) for end in item.split(" to ")]
            step = [x // gcd(*run[0]) for x in run[0]]
            found.append(run[0])
            while found[-1] != run[-1]:
                assert sum(found[-1]) < self.game.n
                found.append(tuple(map(sum, zip(found[-1], step, strict=True))))
        return found

    def _shape(self, text):
        counts = {name: int(count) for count, name in re.findall(r"(\d+) (\w+)", text)}
        return tuple(counts.get(name, 0) for name in self.game.classes) or (int(text),)

    def read(self, text):
        """Check every line, and return the number of cases."""
        blocks = text.split("\n\n")
        self._check_table([block for block in blocks if block.startswith("So each")])
        lines = [re.fullmatch(LINE, line).groups() for line in unwrapped(blocks[-2])]
        sentences = [Said(self, sentence, ()) for _, _, sentence, _ in lines]
        self.partitions = self._partitions(
            [s.who for s in sentences] + [s.first for s in sentences]
        )
        scopes, is_closed = [(None, (), {})], False
        for case, step, sentence, cited in lines:
            refuted = scopes.pop()[0] if is_closed else None
            _, named, known = scopes[-1]
            said = Said(self, sentence, named)
            self.seen[said.kind] += 1
            assert said.kind.startswith("not ") == is_closed, sentence
            assert bool(case) == (said.kind in ("form", "seat")), sentence
            if refuted:
                claims = [(s.who, s.shapes, s.who and s.places) for s in (said, refuted)]
                assert claims[0] == claims[1], sentence
            elif case:
                self._check_case(said, [around for around, _, _ in scopes[1:]])
                scopes.append((said, (*named, *said.shapes), known | {f"Case {case}": said}))
            else:
                self._check_step(said, [known[label] for label in labels(cited)])
            if step:
                known[f"({step})"] = said
            is_closed = said.kind in ENDS
        assert is_closed and len(scopes) == 1
        return sum(bool(case) for case, *_ in lines)

    def _check_table(self, blocks):
        assert len(blocks) == (1 in self.sizes)
        for block in blocks:
            rows = re.findall(r"((?:size|shape) .*?)(?:, with [^:]*)?: (.*?)\.", flat(block))
            shown = {s: set(self.agents(who)) for own, who in rows for s in self.shapes(own)}
            fillable = {
                shape: who
                for shape, who in self.accepting.items()
                if all(map(int.__le__, shape, self.game.shape(who)))
            }
            assert shown == fillable

    def _check_case(self, said, around):
        if said.kind == "form":
            assert said.places == [len(said.named)]
            return
        assert (said.first or said.who, said.host or said.places[0]) == (
            said.who[:1],
            said.places[0],
        )
        seats = [case for case in around if case.kind == "seat"]
        assert len({self._kind(agent) for agent in said.who}) == 1
        assert len({said.named[place] for place in said.places}) == 1
        assert not {case.who[0] for case in seats} & set(said.who)
        assert len(said.places) == 1 or not {case.places[0] for case in seats} & set(said.places)

    def _kind(self, agent):
        return self.game.class_of[agent], *self.game.utilities(self.game.names[agent]).items()

    def _partitions(self, lists):
        """One for each way to share out the agents whom neither game nor text tells apart."""
        alike = {}
        for agent in range(self.game.n):
            alike.setdefault((self._kind(agent), *(agent in x for x in lists)), []).append(agent)
        kinds, groups = list(alike.values()), []
        for shape, who in self.accepting.items():
            if all(map(int.__le__, shape, self.game.shape(who))):
                for counts in product(*(range(len(k) * (k[0] in who) + 1) for k in kinds)):
                    members = [a for k, c in zip(kinds, counts, strict=True) for a in k[:c]]
                    if self.game.shape(members) == shape:
                        groups.append((counts, shape))

        def rest(left, options):
            if not any(left):
                yield []
                return
            first = next(at for at, count in enumerate(left) if count)
            options = [x for x in options if all(map(int.__le__, x[0], left))]
            for at, (counts, shape) in enumerate(options):
                if not counts[first]:
                    break
                after = [a - b for a, b in zip(left, counts, strict=True)]
                group = {a for k, i, j in zip(kinds, after, left, strict=True) for a in k[i:j]}
                yield from ([(shape, group), *more] for more in rest(after, options[at:]))

        return list(rest([*map(len, kinds)], sorted(groups, reverse=True)))

    def _worlds(self, named):
        """Each partition, with the named coalitions first, in each way to pick them."""

        def orders(groups, shapes):
            if not shapes:
                yield groups
            for at, group in enumerate(groups if shapes else ()):
                if group[0] == shapes[0]:
                    others = groups[:at] + groups[at + 1 :]
                    yield from ([group, *more] for more in orders(others, shapes[1:]))

        return (world for groups in self.partitions for world in orders(groups, named))

    def _breaches(self, said, world):
        """What in the partition goes against the sentence: coalitions, or agents."""
        others, homes = world[len(said.named) :], [world[place][1] for place in said.places]
        if said.kind == "seat":
            return [] if said.who[0] in homes[0] else said.who[:1]
        if said.shapes:
            return [group for group in others if group[0] in said.shapes]
        if said.kind == "floor":
            u, offer = self.game.utility, self._joined(said.named[said.host], said.who[0])
            return [a for s, g in others for a in said.who if a in g and u(a, s) < u(a, offer)]
        return [agent for agent in said.who if any(agent in home for home in homes)]

    def _check_step(self, said, premises):
        self._check_figures(said)
        for world in self._worlds(said.named):
            breaches = said.kind in ENDS or self._breaches(said, world)
            if not breaches or any(self._breaches(premise, world) for premise in premises):
                continue
            if said.kind in ("leaves", "floor"):
                movers = self._breaches(said, world)
                assert all(self._moves(a, world, world[said.host]) for a in movers), said.text
            else:
                assert said.kind in ("lures", "outsider", "overflow"), said.text
                if said.text.startswith("In turn"):
                    breaches = [min(breaches, key=lambda group: said.shapes.index(group[0]))]
                who = set(said.who) & (world[said.places[0]][1] if said.places else set(said.who))
                for group in breaches:
                    assert any(self._moves(agent, world, group) for agent in who), said.text

    def _check_figures(self, said):
        """The numbers, the value and the objectors that the sentence quotes."""
        seats = sum(said.named[place][said.cls] for place in said.places)
        if said.kind == "few left":
            assert said.number == self.game.class_sizes[said.cls] - seats, said.text
        if said.kind in ("no room", "unfilled"):
            assert said.number == seats != len(said.who), said.text
            assert (len(said.who) > seats) == (said.kind == "no room"), said.text
        hosts = said.shapes if said.kind in ("lures", "outsider", "overflow") else []
        for shape in hosts if said.host is None else [said.named[said.host]]:
            after, u = self._joined(shape, said.who[0]), self.game.utility
            losers = [a for a in sorted(self.accepting[shape]) if u(a, after) < u(a, shape)]
            assert said.objectors == losers * self.needs_consent, said.text
            assert not said.value or said.value == self._value(said.who[0], after), said.text

    def _value(self, agent, shape):
        game = self.game
        if game.model == "anonymous":
            return f"size {shape[0]}"
        if game.model == "k-tuple":
            return "mix " + ":".join(str(count // gcd(*shape)) for count in shape)
        cls = game.class_of[agent] if game.model == "k-hdg" else 0
        return f"{game.classes[cls]} share {Fraction(shape[cls], sum(shape))}"

    def _joined(self, shape, agent):
        return tuple(x + (cls == self.game.class_of[agent]) for cls, x in enumerate(shape))

    def _moves(self, agent, world, target):
        (shape, hosts), u = target, self.game.utility
        if agent in hosts or len(hosts) + 1 not in self.sizes:
            return False
        after, now = self._joined(shape, agent), next(s for s, group in world if agent in group)
        is_refused = self.needs_consent and any(u(a, after) < u(a, shape) for a in hosts)
        return u(agent, after) > u(agent, now) and not is_refused


def flat(text):
    return " ".join(text.split())


def unwrapped(block):
    """A line goes on in those below it that are indented by four more."""
    lines, start = [], None
    for row in block.splitlines():
        indent = len(row) - len(row.lstrip())
        if start is not None and indent == start + 4:
            lines[-1] += f" {row.strip()}"
        else:
            lines.append(row.strip())
            start = indent
    return lines


def labels(cited):
    for item in items(cited):
        if " to " in item:
            first, last = map(int, re.findall(r"\d+", item))
            yield from (f"({step})" for step in range(first, last + 1))
        else:
            yield item
