"""Seeded random games.

Attributes:
    FAMILIES: The kinds of random preference that `generate` takes.

Examples:
    >>> from hdg_exact.generators import FAMILIES
    >>> FAMILIES
    ('usp', 'upsp', 'symsp', 'impartial', 'approval')
"""

from hdg_exact.generators.choices import generate
from hdg_exact.generators.families import FAMILIES

__all__ = ["FAMILIES", "generate"]
