"""What people call their groups, such as "Table 3" or "Blue". Without labels they are numbered."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import count

from hdg_exact.errors import InputError, printable, quoted

# A partition as a user gives it: the groups in a list, or each under its label.
Groups = Iterable[Iterable[str]] | Mapping[str, Iterable[str]]

_COUNTED = re.compile(r"(\D*)\d{1,9}")


def numbers(groups: int) -> tuple[str, ...]:
    return tuple(str(number) for number in range(1, groups + 1))


def labels_of(partition: object, groups: int) -> tuple[str, ...]:
    """The keys of a mapping, or else the numbers from 1."""
    return checked(list(partition), groups) if isinstance(partition, Mapping) else numbers(groups)


def checked(labels: object, groups: int) -> tuple[str, ...]:
    """One label for each group, as text, and no two alike."""
    if not isinstance(labels, list | tuple) or len(labels) != groups:
        raise InputError(f"expected a list of {groups:,} labels, one for each group")
    seen: dict[str, str] = {}
    for label in labels:
        if type(label) is not int and not (isinstance(label, str) and label.strip()):
            raise InputError(f"a group's label is text that is not empty, not {quoted(label)}")
        if (key := " ".join(str(label).casefold().split())) in seen:
            raise InputError(f"two groups have the label {quoted(label)}")
        seen[key] = str(label)
    return tuple(seen.values())


def completed(labels: Sequence[str | None], earlier: Collection[str]) -> tuple[str, ...]:
    """The labels, with one for each new group, which has None.

    An earlier label that has fallen free is used first. After "Table 6" comes "Table 7".
    """
    stems = {match[1] if (match := _COUNTED.fullmatch(label)) else "" for label in earlier}
    stem = stems.pop() if len(stems) == 1 else ""
    taken = {label.casefold() for label in (*earlier, *labels) if label}
    free = iter([label for label in earlier if label not in labels])
    fresh = (label for n in count(1) if (label := f"{stem}{n}").casefold() not in taken)
    return tuple(label or next(free, None) or next(fresh) for label in labels)


def called(label: str, word: str = "group") -> str:
    """The group in a sentence: "group 3" for a bare number, but "Table 3"."""
    return f"{word} {label}" if label.isdecimal() else printable(label)
