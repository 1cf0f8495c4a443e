"""What a user has said about how a roster's answers are written."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from fractions import Fraction

from hdg_exact.errors import InputError, quoted
from hdg_exact.formats.options import ReadOptions
from hdg_exact.formats.tables.cells import keyword, tidy

_SCALE = re.compile(r"\s*(-?\d{1,6})\s*(?:\.\.|[-–]|to)\s*(-?\d{1,6})\s*")
_BEFORE_VULGAR = re.compile(r"(?<=\d)(?=[¼-¾⅐-⅞])")
_MIXED_PERCENT = re.compile(r"(?<![\d./])(?<!\d,)(\d\d?) (\d\d?)/(\d\d?) ?%")
_BETWEEN_ITEMS = r"[;,|>=~]"


class Notation:
    """`counted` is the class whose share all mean, if there is one, among `classes`.

    It also gathers what can only be judged once every answer has been read.
    """

    def __init__(self, options: ReadOptions, classes: Sequence[str], counted: str | None) -> None:
        self.percent, self.scale = options.percent, _scale(options.scale)
        if self.percent and self.scale:
            raise InputError("give --percent or --scale, not both")
        self.ranks, self.ratings = options.ranks, options.ratings
        if self.ranks and self.ratings:
            raise InputError("give --ranks or --ratings, not both")
        self.classes, self.counted = classes, counted
        self._meanings = _meanings(options.answer)
        self._unused = dict(self._meanings)
        # The longest first, since "mostly French" may also begin "mostly French, but not all".
        words = "|".join(map(re.escape, sorted(self._meanings, key=len, reverse=True)))
        self._listed = re.compile(
            rf"(^|{_BETWEEN_ITEMS}| or ) ?({words})\.?(?= ?(?:$|{_BETWEEN_ITEMS})| or )",
            re.IGNORECASE,
        )
        self.bare_numbers: set[Fraction] = set()
        self.fractions: set[tuple[int, int]] = set()
        self.named: set[Fraction] = set()  # listed by themselves, and not just within a range
        self.empty_ranges: set[tuple[Fraction, Fraction]] = set()

    def blank_copy(self) -> "Notation":
        """One for trying a reading, which must not count among the answers."""
        trial = copy(self)
        trial.bare_numbers, trial.fractions = set(), set()
        trial._unused = {}
        return trial

    def explained(self, text: str) -> str:
        """The text, with its meaning in place of it or of each item that --answer explains."""
        if keyword(text) in self._meanings or not self._meanings:
            return self._meaning(text)
        return self._listed.sub(lambda item: item[1] + self._meaning(item[2]), text)

    def _meaning(self, words: str) -> str:
        self._unused.pop(keyword(words), None)
        return self._meanings.get(keyword(words), ("", words))[1]

    @property
    def unused_answers(self) -> list[str]:
        return [words for words, _ in self._unused.values()]


def plain(text: str) -> str:
    """The text in ordinary characters: "½" is "1/2", and "33⅓%" is "1/3". Letter case is kept."""
    text = unicodedata.normalize("NFKC", _BEFORE_VULGAR.sub(" ", text))
    return _MIXED_PERCENT.sub(_unmixed, tidy(text).replace("’", "'").replace("\u2044", "/"))


def _unmixed(match: re.Match[str]) -> str:
    whole, top, bottom = map(int, match.groups())
    return str((whole + Fraction(top, bottom)) / 100) if 0 < top < bottom else match[0]


def _scale(given: object) -> tuple[int, int] | None:
    if given is None:
        return None
    text = "..".join(map(str, given)) if isinstance(given, tuple | list) else str(given)
    match = _SCALE.fullmatch(text)
    if not match or int(match[1]) == int(match[2]):
        raise InputError(
            f"--scale takes the points for 0% and for 100%, like 1..5, not {quoted(text)}"
        )
    return int(match[1]), int(match[2])


def _meanings(given: Mapping[str, object] | Sequence[str] | None) -> dict[str, tuple[str, str]]:
    """The words as they were given and their meaning, by the words' keyword."""
    pairs: Iterable[Sequence[object]]
    if isinstance(given, Mapping):
        pairs = given.items()
    else:
        texts = [given] if isinstance(given, str) else given or ()
        pairs = (text.rsplit("=", 1) if "=" in text else (text, "") for text in map(str, texts))
    meanings: dict[str, tuple[str, str]] = {}
    for pair in pairs:
        words, meaning = (plain(str(part)) for part in pair)
        if not words or not meaning:
            raise InputError(
                '--answer takes words and their meaning, like "mostly French=75%", not '
                + quoted(words or f"={meaning}")
            )
        if meanings.setdefault(keyword(words), (words, meaning))[1] != meaning:
            raise InputError(f"--answer gives {quoted(words)} two meanings; keep one")
    return meanings
