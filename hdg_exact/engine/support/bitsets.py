"""Sets of whole numbers as rows of an array, 32 to a word. Only the first `words` are in use."""

from hdg_exact.engine.support.compiling import inlined
from hdg_exact.engine.support.records import IntRows, ints
from hdg_exact.engine.support.simd import ALL, LANES


def bitsets(rows: int, largest: int) -> IntRows:
    return ints(rows, words_up_to(largest))


@inlined
def words_up_to(largest: int) -> int:
    return largest // LANES + 1


@inlined
def clear(sets: IntRows, row: int, words: int) -> None:
    for word in range(words):
        sets[row, word] = 0


@inlined
def insert(sets: IntRows, row: int, number: int) -> None:
    sets[row, number // LANES] |= 1 << number % LANES


@inlined
def remove(sets: IntRows, row: int, number: int) -> None:
    sets[row, number // LANES] &= ~(1 << number % LANES)


@inlined
def shifted(sets: IntRows, row: int, word: int, by: int, words: int) -> int:
    """This word of the set that results from adding a number, perhaps negative, to every member."""
    start = word * LANES - by
    source, offset = start >> 5, start & 31  # as `divmod` by the lanes, but faster below 0
    low = sets[row, source] if 0 <= source < words else 0
    high = sets[row, source + 1] if -1 <= source < words - 1 else 0
    return int((low >> offset | high << (LANES - offset)) & ALL)
