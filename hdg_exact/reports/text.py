"""Results and deviations in words."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction

from hdg_exact.analysis.checking import AnyDeviation
from hdg_exact.errors import printable
from hdg_exact.games.constraints.keeping import Change, names_moved
from hdg_exact.games.deviations.dominance import DominatingPartition
from hdg_exact.games.deviations.stability import BlockingCoalition, Swap
from hdg_exact.games.deviations.swaps import Position
from hdg_exact.games.game import EVERYONE, Game
from hdg_exact.games.labels import Groups, called, numbers
from hdg_exact.games.objectives.measures import count_wishes, welfare
from hdg_exact.games.question import (
    ABOUT_CLASSES,
    ABOUT_WELFARE,
    DEVIATORS,
    EGALITARIAN,
    FUNCTION,
    LEXIMIN,
    LOW_WELFARE,
    OBJECTIVES,
    WELFARE,
)
from hdg_exact.games.result import Result, rules_of
from hdg_exact.games.rules import Rules
from hdg_exact.games.values import Shape, format_value, with_member
from hdg_exact.games.wording.numerals import is_long, six_digits
from hdg_exact.games.wording.tolerance import rounded_up
from hdg_exact.reports import plain_words
from hdg_exact.reports.preference_text import ordinal_reason

PROVEN_BEST = "It is proven best"

Figure = tuple[str, str]  # a label, and its number in words


def number(value: Fraction) -> str:
    """The fraction if it is short enough to read, with its decimal."""
    if value.denominator >= 10**6 or is_long(value):
        return f"about {six_digits(value)}"
    return str(value) if value.denominator == 1 else f"{value} ({six_digits(value)})"


def plural(count: int, noun: str, nouns: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else nouns or noun + 's'}"


def listing(names: Iterable[str], most: int | None = None) -> str:
    shown = list(names)
    rest = f" and {len(shown) - most} more" if most and len(shown) > most else ""
    mark = separator(shown)
    texts = (f'"{name}"' if mark.strip() in name else name for name in shown[:most])
    return mark.join(map(printable, texts)) + rest


def separator(names: Iterable[str]) -> str:
    """What keeps names such as "Voss, Ada" apart."""
    return "; " if any("," in name for name in names) else ", "


def mix(game: Game, shape: Shape) -> str:
    """A shape in words, such as "2 french + 1 spanish"."""
    return " + ".join(mix_parts(game, shape))


def mix_parts(game: Game, shape: Shape) -> list[str]:
    if not game.classes:
        return [plural(shape[0], "agent")]
    if game.classes == (EVERYONE,):
        return [plural(shape[0], "person", "people")]
    parts = zip(shape, game.classes, strict=True)
    return [f"{count} {printable(name)}" for count, name in parts if count]


def seen_as(game: Game, cls: int, shape: Shape) -> str:
    """What an agent of the class sees in a shape, such as "french share 2/3"."""
    value = format_value(game.value(cls, shape), game.model)
    if game.model in ("hdg", "k-hdg"):
        return f"{printable(game.classes[0 if game.model == 'hdg' else cls])} share {value}"
    return f"{'size' if game.model == 'anonymous' else 'mix'} {value}"


def describe_groups(
    game: Game, partition: Sequence[Sequence[str]], labels: Sequence[str] | None = None
) -> list[str]:
    mixes = [mix(game, game.shape(game.index[name] for name in group)) for group in partition]
    labels = labels or numbers(len(partition))
    side, stop = (">", ".") if all(map(str.isdecimal, labels)) else ("<", ":")
    heads = [printable(label) + stop for label in labels]
    indent, width = (min(40, max(map(len, column))) for column in (heads, mixes))
    return [
        f"  {head:{side}{indent}} {text:<{width}}  {listing(group)}"
        for head, text, group in zip(heads, mixes, partition, strict=True)
    ]


def describe_deviation(
    game: Game,
    deviation: AnyDeviation,
    homes: Mapping[str, str] | None = None,
) -> str:
    """`homes` has what each person's group is called."""
    if isinstance(deviation, DominatingPartition):
        groups = " | ".join(listing(group, 12) for group in deviation.partition)
        gainers = listing(deviation.gainers, 12)
        return f"{gainers} would gain, and nobody would lose, in these groups: {groups}."
    if isinstance(deviation, BlockingCoalition):
        shape = game.shape(game.index[name] for name in deviation.members)
        changes = list(zip(deviation.members, deviation.before, deviation.after, strict=True))
        gaining = [name for name, before, after in changes if after > before]
        who = "all gain" if len(gaining) == len(changes) else f"{listing(gaining, 6)} would gain"
        return f"{listing(deviation.members, 12)} would form a group ({mix(game, shape)}): {who}."
    agent, name = game.index[deviation.agent], printable(deviation.agent)
    cls = game.class_of[agent]
    source, target = (
        game.shape(map(game.index.__getitem__, g)) for g in (deviation.source, deviation.target)
    )
    there = homes[deviation.target[0]] if homes and deviation.target else None
    if isinstance(deviation, Swap):
        target = Position(target, game.class_of[game.index[deviation.partner]]).taken_by(cls)
        partner = who_would(deviation.partner, deviation.partner_after - deviation.partner_before)
        action, manner = f"swap with {partner}", f" after a swap with {partner}"
    else:
        target, manner = with_member(target, cls), ""
        hosts = there or listing(deviation.target, 6)
        action = f"join {hosts}" if deviation.target else "rather be alone"
    if homes and plain_words.suits(game):
        why = plain_words.reason(game, agent, source, target, there)
        return f"{name} ({homes[deviation.agent]}) {why}{manner}."
    then, now = seen_as(game, cls, target), seen_as(game, cls, source)
    why = ordinal_reason(game, agent, then, now) or (
        f"{then} is worth {number(deviation.after)}, against {number(deviation.before)} "
        f"for {now} now"
    )
    return f"{name} would {action}: {why}."


def who_would(partner: str, change: Fraction) -> str:
    """The other person in a swap, and how she would fare."""
    fate = "gain too" if change > 0 else "lose" if change else "not mind"
    return f"{printable(partner)}, who would {fate}"


def headline(result: Result) -> str:
    """The answer in one sentence, which also says if its proof is not exact."""
    claim = _claim(result)
    if result.exact or not result.is_complete:
        return claim
    if result.value is None or result.bound is None or result.value == result.bound:
        return f"{claim[:-1]}, according to a floating-point solver."
    gap = rounded_up(abs(result.bound - result.value))
    if result.deviators:
        return f"{claim[:-1]}, with the highest welfare to within {gap} (rounded)."
    return f"{claim[:-1]}, to within {gap} (rounded)."


def _claim(result: Result) -> str:
    rules = rules_of(result)
    stable = kind_of_partition(result.game, rules)
    a_stable = with_article(stable)
    goal = result.objective
    objective = OBJECTIVES[goal] if goal and is_telling(result.game, goal) else None
    # A verb after the clauses for the make-up would be too far from its subject.
    there_is_none = f"There is no {stable}" if rules.all_quotas else f"No {stable} exists"
    if result.status == "none":
        return f"{there_is_none}."
    if result.status == "unknown":
        return f"Undecided: the search stopped before finding {a_stable} or ruling one out."
    if result.deviators:
        people = plural(len(result.deviators), "person", "people")
        if result.deviators_bound == len(result.deviators):
            return f"{there_is_none}; in this one only {people} would move, the fewest possible."
        return f"In this partition {people} would move; the search stopped before ruling out fewer."
    if result.moved is not None:
        if result.moved_bound != len(result.moved):
            return f"This is {a_stable}; the search stopped before proving that no fewer can move."
        a_stable += f", moving {'the fewest people' if result.moved else 'nobody'}"
        if objective is None:
            return f"This is {a_stable}."
    if objective is None and rules.all_quotas:
        return f"There is {a_stable}."
    if objective is None:
        return f"{a_stable[0].upper()}{a_stable[1:]} exists."
    best = (WELFARE if objective == DEVIATORS else objective).phrase
    if result.moved is not None:
        best += " among those"
    if result.status == "optimal":
        has_clause = result.moved is not None or rules.apart or rules.together or rules.all_quotas
        return f"This is {a_stable}{',' * bool(has_clause)} with the {best}."
    return f"This is {a_stable}; the search stopped before proving that it has the {best}."


def is_proven_best(result: Result) -> bool:
    has_goal = result.objective is not None and is_telling(result.game, result.objective)
    return has_goal and result.status == "optimal" and result.exact


def welfare_figures(
    game: Game, partition: Groups, write: Callable[[Fraction], str] = number
) -> list[Figure]:
    """The welfare and, if some count as 0 for want of a wish, the mean over the others."""
    wishes = count_wishes(game)
    if not wishes:
        return []
    shown = [("Welfare", write(welfare(game, partition)))]
    if wishes < game.n:
        mean = welfare(game, partition, stated_only=True)
        shown.append((f"Welfare of the {wishes:,} who stated a wish", write(mean)))
    return shown


def figures(result: Result, write: Callable[[Fraction], str] = number) -> list[Figure]:
    """The welfare, the objective if it is another measure, and the bound if it is not met."""
    shown = welfare_figures(result.game, result.partition, write) if result.partition else []
    if result.objective and not is_telling(result.game, result.objective):
        return shown
    objective = OBJECTIVES.get(result.objective or "")
    if objective and result.value is not None and objective not in ABOUT_WELFARE:
        measure = (EGALITARIAN if objective == LEXIMIN else objective).phrase.split(" ", 1)[1]
        shown.append((measure.capitalize(), write(result.value)))
    if result.bound is not None and result.status != "optimal":
        side = "at least" if objective == LOW_WELFARE else "at most"
        shown.append(("Bound", f"{side} {write(result.bound)}"))
    return shown


def describe_result(result: Result, claim: str | None = None) -> str:
    """The answer, then each group with its mix and members, then the figures."""
    lines = [claim or headline(result)]
    if result.partition is not None and result.welfare is not None:
        lines += ["", *describe_groups(result.game, result.partition, result.labels), ""]
        lines += describe_changes(result.changes, result.moved_bound)
        if result.deviators:
            lines.append(f"Would move: {listing(result.deviators)}")
            if result.deviators_bound != len(result.deviators):
                lines.append(f"Fewest possible: at least {result.deviators_bound}")
    lines += [f"{label}: {figure}" for label, figure in figures(result)]
    if result.message:
        lines.append(f"Note: {printable(result.message)}")
    lines.append(f"Method: {result.method}, {result.seconds:.2f} s")
    return "\n".join(lines)


def describe_decoded(result: Result) -> str:
    """Another solver's answer, of which only the partition has been checked."""
    if result.partition is None:
        return f"Undecided: {result.message}."
    stable = kind_of_partition(result.game, rules_of(result))
    return describe_result(result, f"The solver's {stable} passes the exact check.")


def describe_changes(changes: Sequence[Change] | None, fewest: int | None = None) -> list[str]:
    """How many moved since the earlier groups, if there are any, then a line for each change."""
    if changes is None:
        return []
    moved = len(names_moved(changes))
    count = plural(moved, "person", "people") if moved else "nobody"
    doubt = "" if fewest in (None, moved) else f" (the fewest possible is at least {fewest})"
    return [f"Moved: {count}{doubt}", *(f"  {describe_change(change)}" for change in changes)]


def describe_change(change: Change) -> str:
    name, target = printable(change.agent), called(change.target)
    if change.source is None:
        return f"{name} is new, and joins {target}."
    return f"{name} moves from {called(change.source)} to {target}."


def claims_stability(game: Game, rules: Rules) -> bool:
    """Not without wishes, nor where only the rules are asked for."""
    return count_wishes(game) > 0 and not (rules.notion.name == "any" and rules.has_rule)


def kind_of_partition(game: Game, rules: Rules) -> str:
    """Such as "Nash-stable partition into 4 groups"."""
    adjective = f"{rules.notion.adjective} " if claims_stability(game, rules) else ""
    return f"{adjective}partition{in_groups(rules)}"


def with_article(noun: str) -> str:
    return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"


def is_telling(game: Game, objective: str) -> bool:
    """Without wishes, all partitions tie on every objective that is about utilities."""
    return OBJECTIVES[objective] in (*ABOUT_CLASSES, FUNCTION) or count_wishes(game) > 0


def in_groups(rules: Rules) -> str:
    """The rules, as words to follow "partition"."""
    pairs = [
        f"{plural(len(pairs), 'pair')} {word}"
        for word, pairs in (("apart", rules.apart), ("together", rules.together))
        if pairs
    ]
    clauses = [f"keeps {' and '.join(pairs)}"] if pairs else []
    if quotas := rules.all_quotas:
        clauses.append(f"meets {plural(len(quotas), 'rule')} for the make-up")
        if len(quotas) == 1:
            clauses[-1] = f"gives every group {quotas[0].in_words()}"
    keeping = f"that {', and '.join(clauses)}" if clauses else ""
    return "".join(f" {words}" for words in (rules.in_words(), keeping) if words)
