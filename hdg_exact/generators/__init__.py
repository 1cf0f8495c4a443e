"""Seeded random games."""

from hdg_exact.generators.choices import generate
from hdg_exact.generators.families import FAMILIES

__all__ = ["FAMILIES", "generate"]
