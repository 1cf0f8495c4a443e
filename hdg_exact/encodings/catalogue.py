"""The encodings that a user can name."""

from typing import Literal, get_args

from hdg_exact.errors import unknown

Encoding = Literal["shapes", "assignment"]
ENCODINGS: tuple[Encoding, ...] = get_args(Encoding)


def require_encoding(name: str | None) -> None:
    """`None` leaves the choice open."""
    if name is not None and name not in ENCODINGS:
        raise unknown("encoding", name, ENCODINGS)
