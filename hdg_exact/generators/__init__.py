"""Seeded random games."""

from hdg_exact.generators.families import FAMILIES, generate

__all__ = ["FAMILIES", "generate"]
