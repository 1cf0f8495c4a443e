"""The families of random games."""

from typing import Literal

from hdg_exact.errors import unknown

Family = Literal["usp", "upsp", "symsp", "impartial", "approval"]
LABELS = {
    "usp": "uSP",
    "upsp": "upSP",
    "symsp": "symSP",
    "impartial": "impartial",
    "approval": "approval",
}
FAMILIES = tuple(LABELS)
SINGLE_PEAKED = ("usp", "upsp", "symsp")
APPROVED = 4


def checked_family(family: object) -> str:
    name = family.lower() if isinstance(family, str) else ""
    if name not in FAMILIES:
        raise unknown("family", family, FAMILIES)
    return name
