"""What a user can say about how to read a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import TypedDict

from hdg_exact.formats.files import PathLike

# The options that say where a roster's preferences are and how they are written.
ABOUT_ANSWERS = (
    *("peak_column", "ranking_column", "approves_column"),
    *("ranks", "ratings", "percent", "scale", "answer"),
)


class ReadKeywords(TypedDict, total=False):
    """The keywords of `load`, which describes them."""

    share_of: str | None
    classes: Sequence[str] | None
    name_column: str | Sequence[str] | None
    class_column: str | None
    peak_column: str | Sequence[str] | None
    ranking_column: str | Sequence[str] | None
    approves_column: str | Sequence[str] | None
    apart_column: str | Sequence[str] | None
    together_column: str | Sequence[str] | None
    ranks: bool
    ratings: bool
    percent: bool
    scale: str | tuple[int, int] | None
    answer: Mapping[str, object] | Sequence[str] | str | None
    no_preferences: bool
    traits: Sequence[str] | None
    sheet: str | None
    charset: str | None
    voters: PathLike | None


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    share_of: str | None = None
    classes: Sequence[str] | None = None
    name_column: str | Sequence[str] | None = None
    class_column: str | None = None
    peak_column: str | Sequence[str] | None = None
    ranking_column: str | Sequence[str] | None = None
    approves_column: str | Sequence[str] | None = None
    apart_column: str | Sequence[str] | None = None
    together_column: str | Sequence[str] | None = None
    ranks: bool = False
    ratings: bool = False
    percent: bool = False
    scale: str | tuple[int, int] | None = None
    answer: Mapping[str, object] | Sequence[str] | str | None = None
    no_preferences: bool = False
    traits: Sequence[str] | None = None
    sheet: str | None = None
    charset: str | None = None
    voters: PathLike | None = None

    def given(self, among: Sequence[str] | None = None) -> list[str]:
        """The options that are set, as the command line spells them."""
        keywords = among or [field.name for field in fields(self) if field.name != "traits"]
        return [f"--{word.replace('_', '-')}" for word in keywords if getattr(self, word)]
