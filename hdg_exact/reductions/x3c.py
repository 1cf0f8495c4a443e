"""Instances of Exact Cover by 3-Sets, and a search for covers that uses no solver."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal

from hdg_exact import errors
from hdg_exact.clock import OutOfTime, deadline_after, is_late
from hdg_exact.errors import InputError, place, quoted
from hdg_exact.games.values import plain
from hdg_exact.games.wording.reprs import short_repr

Element = int | str
Triple = tuple[Element, ...]
Cover = tuple[Triple, ...]

_WHOLE = re.compile(r"([+-]?\d{1,100})(?:\.0*)?", re.ASCII)


@dataclass(frozen=True, init=False)
class X3C:
    """An instance of Exact Cover by 3-Sets: do some of the sets hold each element exactly once?

    Args:
        elements: Whole numbers or names; "7" is the number 7. None means those in the sets.
        sets: Three elements each. Their order matters to a reduction, so it is kept.
        warn: Whether anything doubtful draws an `InputWarning`.

    Raises:
        InputError: A set does not have three different, known elements.

    Examples:
        >>> from hdg_exact.reductions import X3C
        >>> instance = X3C(None, [[1, 2, 3], [3, 4, 5], [4, 5, 6]])
        >>> instance.is_cover([[1, 2, 3], [4, 5, 6]])
        True
    """

    elements: tuple[Element, ...]
    sets: tuple[Triple, ...]

    __repr__ = short_repr

    def __init__(
        self,
        elements: Iterable[Element] | None,
        sets: Iterable[Iterable[Element]],
        *,
        warn: bool = True,
    ) -> None:
        with place('"elements"'):
            listed = None if elements is None else checked_elements(elements)
        with place('"sets"'):
            written = _listed(sets)
        known, triples = None if listed is None else set(listed), []
        for number, members in enumerate(written, start=1):
            with place(f"set {number}"):
                triples.append(checked_set(members, known))
        if listed is None:
            listed = _in_order({element for triple in triples for element in triple})
        if not listed:
            raise InputError("an X3C instance needs at least one element")
        object.__setattr__(self, "elements", listed)
        object.__setattr__(self, "sets", tuple(triples))
        for doubt in doubts(self) if warn else ():
            errors.warn(doubt)

    def is_cover(self, chosen: Iterable[Iterable[Element]]) -> bool:
        """Whether these are sets of the instance that hold every element exactly once."""
        groups, sets = [tuple(group) for group in chosen], set(map(frozenset, self.sets))
        held = Counter(element for group in groups for element in group)
        return held == Counter(self.elements) and all(frozenset(g) in sets for g in groups)


def doubts(instance: X3C) -> Iterator[str]:
    if (count := len(instance.elements)) % 3:
        yield f"the number of elements, {count}, is not a multiple of three, so there is no cover"
    spellings: dict[str, Element] = {}
    for element in instance.elements:
        if (first := spellings.setdefault(str(element).casefold(), element)) != element:
            yield f"{quoted(first)} and {quoted(element)} are read as different elements"
            return


def checked_elements(written: object) -> tuple[Element, ...]:
    elements = tuple(map(_element, _listed(written)))
    for element, times in Counter(elements).items():
        if times > 1:
            raise InputError(f"the element {quoted(element)} is listed twice")
    return elements


def checked_set(written: object, known: set[Element] | None) -> Triple:
    members = checked_elements(written)
    if len(members) != 3:
        raise InputError(f"a set must have three elements, not {len(members)}")
    for element in members:
        if known is not None and element not in known:
            raise InputError(f"{quoted(element)} is not among the elements")
    return _in_order(members)


def _element(written: object) -> Element:
    written = plain(written)
    if isinstance(written, str | int | Decimal) and not isinstance(written, bool):
        text = unicodedata.normalize("NFC", str(written)).strip()
        if whole := _WHOLE.fullmatch(text):
            return int(whole[1])
        if text and isinstance(written, str):
            return text
    raise InputError(f"an element is a whole number or a name, not {quoted(written)}")


def _listed(written: object) -> list[object]:
    if isinstance(written, str | bytes | Mapping) or not isinstance(written, Iterable):
        raise InputError(f"expected a list, not {quoted(written)}")
    return list(written)


def _in_order(elements: Iterable[Element]) -> tuple[Element, ...]:
    return tuple(sorted(elements, key=lambda element: (isinstance(element, str), element)))


def exact_cover(instance: X3C, *, time_limit: float | None = None) -> Cover | None:
    """Decide an X3C instance, by backtracking on the uncovered element with the fewest sets left.

    Args:
        instance: The instance.
        time_limit: Seconds; by default there is no limit.

    Returns:
        The sets of a cover, or None if there is none.

    Raises:
        TimeoutError: The time limit was reached.

    Examples:
        >>> from hdg_exact.reductions import X3C, exact_cover
        >>> exact_cover(X3C(None, [[1, 2, 3], [3, 4, 5], [4, 5, 6]]))
        ((1, 2, 3), (4, 5, 6))
    """
    if len(instance.elements) % 3:
        return None
    deadline = deadline_after(time_limit)
    sets = list(dict.fromkeys(instance.sets))
    holding = dict.fromkeys(instance.elements, 0)  # each element's sets, as one bit each
    for index, triple in enumerate(sets):
        for element in triple:
            holding[element] |= 1 << index

    def choices(left: list[Element], usable: int) -> Iterator[tuple[Triple, list[Element], int]]:
        options = min((holding[element] & usable for element in left), key=int.bit_count)
        while options:
            index = options.bit_length() - 1
            options ^= 1 << index
            a, b, c = triple = sets[index]
            rest = [element for element in left if element not in triple]
            yield triple, rest, usable & ~(holding[a] | holding[b] | holding[c])

    stack, chosen = [choices(list(instance.elements), (1 << len(sets)) - 1)], list[Triple]()
    while stack:
        if is_late(deadline):
            raise OutOfTime("the search for an exact cover reached its time limit")
        if (choice := next(stack[-1], None)) is None:
            stack.pop()
            continue
        triple, left, usable = choice
        chosen[len(stack) - 1 :] = [triple]
        if not left:
            return tuple(sorted(chosen, key=sets.index))
        stack.append(choices(left, usable))
    return None
