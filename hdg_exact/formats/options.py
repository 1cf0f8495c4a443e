"""What a user can say about how to read a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict

from hdg_exact.formats.files import PathLike


class ReadKeywords(TypedDict, total=False):
    """The keywords of `load`, which describes them."""

    share_of: str | None
    classes: Sequence[str] | None
    name_column: str | Sequence[str] | None
    class_column: str | None
    peak_column: str | None
    ranking_column: str | None
    approves_column: str | None
    percent: bool
    sheet: str | None
    charset: str | None
    voters: PathLike | None


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    share_of: str | None = None
    classes: Sequence[str] | None = None
    name_column: str | Sequence[str] | None = None
    class_column: str | None = None
    peak_column: str | None = None
    ranking_column: str | None = None
    approves_column: str | None = None
    percent: bool = False
    sheet: str | None = None
    charset: str | None = None
    voters: PathLike | None = None
