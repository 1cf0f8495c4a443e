"""Reading and writing files."""

from hdg_exact.formats.loading import InputWarning, load, load_partition, save, save_groups

__all__ = ["InputWarning", "load", "load_partition", "save", "save_groups"]
