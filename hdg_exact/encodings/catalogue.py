"""The encodings that a user can name."""

from collections.abc import Callable
from typing import Literal, TypeVar, get_args

from hdg_exact.errors import TooLargeError, unknown

Encoding = Literal["shapes", "assignment"]
ENCODINGS: tuple[Encoding, ...] = get_args(Encoding)
_Built = TypeVar("_Built")


def require_encoding(name: str | None) -> None:
    """`None` leaves the choice open."""
    if name is not None and name not in ENCODINGS:
        raise unknown("encoding", name, ENCODINGS)


def first_that_fits(
    name: Encoding | None, build: Callable[[Encoding], _Built]
) -> tuple[Encoding, _Built]:
    """The named encoding. Without a name, shapes, or assignment where that is too large."""
    require_encoding(name)
    if name:
        return name, build(name)
    try:
        return "shapes", build("shapes")
    except TooLargeError:
        return "assignment", build("assignment")
