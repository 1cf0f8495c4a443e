"""Reading and writing files."""

from hdg_exact.errors import InputWarning
from hdg_exact.formats.loading import load, load_partition, save, save_groups

__all__ = ["InputWarning", "load", "load_partition", "save", "save_groups"]
