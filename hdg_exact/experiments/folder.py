"""The output folder, in which an experiment replaces only what an experiment wrote."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from hdg_exact.errors import InputError, place
from hdg_exact.experiments.sweep import Sweep
from hdg_exact.experiments.sweep_file import format_sweep, load_sweep
from hdg_exact.formats.files import make_folder, read_bytes, write_text
from hdg_exact.formats.locks import locked

ROWS, SUMMARY, SWEEP = "rows.csv", "summary.csv", "summary.toml"
SIGNATURE = "Written by hdg-exact experiment, which replaces it."
_SUMMARY_START = re.compile(rb"format,family,red,blue,method,measure,.*\n(hdg-summary/|\Z)")


@contextmanager
def owning(folder: Path, figures: Iterable[str] = ()) -> Iterator[None]:
    """Make the folder, and keep other runs out of it, since they would repeat rows.

    Refuse it if one of the figures or summaries would replace a file of the user's.
    """
    make_folder(folder)
    with locked(folder / ROWS, "another experiment is running here"):
        is_unsigned = _is_unsigned(folder)
        for path in (folder / name for name in (SUMMARY, SWEEP, *figures)):
            with place(path):
                if path.exists() and not _is_ours(path, is_unsigned):
                    raise InputError(
                        "this is not as an experiment wrote it, and would be lost; "
                        "move it, or choose another folder"
                    )
        yield


def write_sweep(folder: Path, sweep: Sweep) -> None:
    """A folder without signatures stays so, since its old figures may outlast this run."""
    heading = "" if _is_unsigned(folder) else f"# {SIGNATURE}\n"
    write_text(folder / SWEEP, heading + format_sweep(sweep))


def _is_unsigned(folder: Path) -> bool:
    """Whether the folder is from a release up to 0.2.0, which signed nothing."""
    if not (folder / SWEEP).exists():
        return False
    try:
        return read_bytes(folder / SWEEP) == format_sweep(load_sweep(folder / SWEEP)).encode()
    except InputError:
        return False


def _is_ours(path: Path, is_unsigned: bool) -> bool:
    content = read_bytes(path)
    if path.name == SUMMARY:
        return _SUMMARY_START.match(content) is not None
    if is_unsigned and (path.name == SWEEP or b"Matplotlib" in content):
        return True
    return SIGNATURE.encode() in content
