"""The classes that a column names, and whose share the preferences are about."""

import re
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass
from itertools import combinations

from hdg_exact.errors import InputError, place, quoted, unknown
from hdg_exact.formats.tables.cells import is_placeholder, keyword, tidy, unaccented
from hdg_exact.formats.tables.headings import Records
from hdg_exact.games.game import EVERYONE
from hdg_exact.games.values import ModelName
from hdg_exact.limits import MAX_CLASSES

_MOST_COMPARED = 100  # classes, for likely misspellings
_MOST_KINDS = 8  # of people, in a column that may be the one meant
_SCHOOL_CLASS = re.compile(r".*\d.*|(?:(?:class|form|room|section) )?[a-z]")
_KIND_OF_PEOPLE = re.compile(
    r"\b(?:language|tongue|gender|sex|nationality|country|ethnicity|major|subject|kind|type)\b"
)


@dataclass(frozen=True)
class Classes:
    """`of` holds each row's index in `names`."""

    model: ModelName
    names: tuple[str, ...]
    of: tuple[int, ...]


def read_classes(
    records: Records,
    share_of: str | None,
    declared: Sequence[str] | None,
    notes: list[str],
    has_answers: bool = True,
) -> Classes:
    """An "hdg" if one class's share is meant by all, and otherwise a "k-hdg"."""
    if "class" not in records.columns:
        return Classes("k-hdg", (EVERYONE,), (0,) * len(records.rows))
    names, of = class_column(records, declared, notes)
    if share_of is None:
        if has_answers:
            notes.append(
                f"each person means the share of her own class ({_census(names, of)}); "
                "if all mean the same class, say which with --share-of"
            )
        return Classes("k-hdg", names, of)
    keys = [keyword(name) for name in names]
    if keyword(share_of) not in keys:
        holding = [at for at, kinds in _other_kinds(records).items() if keyword(share_of) in kinds]
        advice = f". {_class_column_advice(records, holding[0])}" if holding else ""
        raise InputError(f"--share-of: {unknown('class', share_of, names)}{advice}")
    first = keys.index(keyword(share_of))
    others = [name for name in names if name != names[first]]
    if len(others) > 1:
        if declared is None:
            rarest = min(range(len(names)), key=Counter(of).__getitem__)
            raise InputError(
                f"{records.where(records.rows[of.index(rarest)], 'class')}: --share-of needs two "
                f"classes, but {quoted(names[rarest])} makes {len(names)} ({_census(names, of)}); "
                "correct it, or list them all with --classes to count the others as one"
            )
        notes.append(f"all classes but {quoted(names[first])} count as one")
    second = others[0] if len(others) == 1 else f"not {names[first]}"
    return Classes("hdg", (names[first], second), tuple(int(cls != first) for cls in of))


def class_column(
    records: Records, declared: Sequence[str] | None, notes: list[str]
) -> tuple[tuple[str, ...], tuple[int, ...]]:
    """The classes, each in its commonest spelling, and every row's index among them."""
    spellings = _declared(declared or ())
    keys = []
    for row in records.rows:
        with place(records.where(row, "class")):
            text = row.at(records.columns["class"]).read()
            if not text:
                raise InputError("the class is empty; fill it in, or delete the row")
            keys.append(key := keyword(text))
            if not declared:
                spellings.setdefault(key, Counter())[text] += 1
            elif key not in spellings:
                raise unknown("class", text, declared)
            if len(spellings) > MAX_CLASSES:
                raise InputError(f"there are more than the limit of {MAX_CLASSES:,} classes")
    names = tuple(counts.most_common(1)[0][0] for counts in spellings.values())
    index = {key: cls for cls, key in enumerate(spellings)}
    of = tuple(index[key] for key in keys)
    if not declared:
        _check_spelling(records, names, of, notes)
        notes += [
            f"{records.where(records.rows[of.index(cls)], 'class')}: {quoted(name)} counts as a "
            "class of its own; fill in the class, or list the classes with --classes if it is one"
            for cls, name in enumerate(names)
            if is_placeholder(name)
        ]
    return names, of


def doubt_class_column(records: Records, classes: Classes, ruled: Container[int]) -> list[str]:
    """A warning if "class" seems to be the school's, and another column the kinds of people.
    The user has given the `ruled` columns another job."""
    is_school = len(classes.names) == 1 or all(
        _SCHOOL_CLASS.fullmatch(keyword(name)) for name in classes.names
    )
    others = [at for at in _other_kinds(records) if at not in ruled]
    telling = [at for at in others if _KIND_OF_PEOPLE.search(keyword(records.heading(at)))]
    if not (likely := telling or (others if is_school else [])):
        return []
    return [
        f"the kinds of people to mix are taken from the column {quoted(records.heading('class'))} "
        f"({_census(classes.names, classes.of)}). {_class_column_advice(records, likely[0])}; "
        "naming either column ends this warning"
    ]


def _other_kinds(records: Records) -> dict[int, set[str]]:
    """The unused columns that sort people into a few kinds by a word, with those kinds."""
    found = {}
    for at in records.unused:
        texts = [text for row in records.rows if (text := keyword(row.at(at).text))]
        kinds = set(texts)
        is_sorting = 1 < len(kinds) <= min(_MOST_KINDS, max(2, len(texts) - 1))
        is_worded = not any(char.isdigit() or char == "@" for kind in kinds for char in kind)
        if is_sorting and is_worded and 2 * len(texts) > len(records.rows):
            found[at] = kinds
    return found


def _class_column_advice(records: Records, at: int) -> str:
    heading = quoted(records.heading(at))
    return f"If the classes are under {heading}, give --class-column {heading}"


def _declared(names: Sequence[str]) -> dict[str, Counter[str]]:
    if isinstance(names, str):
        raise InputError(f"classes must be a list of names, not {quoted(names)}")
    spellings = {keyword(name): Counter([tidy(name)]) for name in names}
    if len(spellings) < len(names) or "" in spellings:
        raise InputError("--classes must name each class once")
    return spellings


def _census(names: Sequence[str], of: Sequence[int]) -> str:
    sizes = Counter(of)
    shown = ", ".join(f"{sizes[cls]} {quoted(name)}" for cls, name in enumerate(names[:8]))
    return shown + (", ..." if len(names) > 8 else "")


def _check_spelling(
    records: Records, names: Sequence[str], of: Sequence[int], notes: list[str]
) -> None:
    sizes = Counter(of)
    by_size = [cls for cls, _ in sizes.most_common(_MOST_COMPARED)]
    for common, rare in combinations(by_size, 2):
        if _look_alike(names[common], names[rare], is_third=len(names) > 2):
            doubt = (
                f"{records.where(records.rows[of.index(rare)], 'class')}: {quoted(names[rare])} "
                f"looks like a misspelling of {quoted(names[common])}; correct it, or list the "
                "classes with --classes if they do differ"
            )
            if sizes[rare] <= max(2, sizes[common] // 4):
                raise InputError(doubt)
            notes.append(doubt)


def _look_alike(one: str, other: str, is_third: bool) -> bool:
    """A slip of the keys or, beside a third class, a short form. "7A" and "7B" are neither."""
    words = [re.split(r" |(?<=\w)-(?=\w)", unaccented(name[:60])) for name in (one, other)]
    if "".join(words[0]) == "".join(words[1]):
        return one[60:] == other[60:]
    if len(words[0]) != len(words[1]):
        return False
    differing = [pair for pair in zip(*words, strict=True) if pair[0] != pair[1]]
    short, long = sorted(differing[0], key=len)
    if len(differing) > 1 or not long.isalpha() or not short.isalpha() or len(long) < 3:
        return False
    if len(long) == 3:
        return sorted(short) == sorted(long)
    if is_third and len(words[0]) == 1 and long.startswith(short):
        return True
    return _edits(short, long) <= (2 if is_third and len(short) > 6 else 1)


def _edits(one: str, other: str) -> int:
    """How many letters must be added, dropped, changed or swapped with a neighbour."""
    cost = [[i + j for j in range(len(other) + 1)] for i in range(len(one) + 1)]
    for i, a in enumerate(one, start=1):
        for j, b in enumerate(other, start=1):
            cost[i][j] = min(cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (a != b))
            if i > 1 and j > 1 and (a, b) == (other[j - 2], one[i - 2]):
                cost[i][j] = min(cost[i][j], cost[i - 2][j - 2] + 1)
    return cost[-1][-1]
