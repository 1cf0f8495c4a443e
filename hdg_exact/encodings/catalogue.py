"""The encodings that a user can name."""

from hdg_exact.errors import unknown

ENCODINGS = ("shapes", "assignment")


def require_encoding(name: str | None) -> None:
    """`None` leaves the choice open."""
    if name is not None and name not in ENCODINGS:
        raise unknown("encoding", name, ENCODINGS)
