"""Saving the files that show a failure."""

import hashlib
import re
from collections.abc import Mapping
from pathlib import Path

from hdg_exact.formats.files import PathLike, make_folder, write_text


def save_files(parent: PathLike, label: str, files: Mapping[str, str]) -> Path:
    """Write into a new folder named after the content, so no other failure is overwritten."""
    digest = hashlib.sha256(ascii(sorted(files.items())).encode()).hexdigest()[:8]
    folder = Path(parent) / f"{re.sub(r'[^A-Za-z0-9]+', '-', label).strip('-')[:60]}-{digest}"
    make_folder(folder)
    for name, text in files.items():
        write_text(folder / name, text)
    return folder
