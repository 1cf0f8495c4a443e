"""The output folder, in which an experiment replaces only what an experiment wrote."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hdg_exact.errors import InputError, place
from hdg_exact.experiments.sweep import Sweep
from hdg_exact.experiments.sweep_file import FORMAT_1, format_sweep, load_sweep
from hdg_exact.formats.files import make_folder, read_bytes, read_text, write_text
from hdg_exact.formats.locks import locked

ROWS, SUMMARY, SWEEP = "rows.csv", "summary.csv", "summary.toml"
SIGNATURE = "Written by hdg-exact experiment, which replaces it."
_OLD_FIGURES = "# Figures from release 0.2.0 or earlier may be here.\n"
_SUMMARY_START = re.compile(rb"format,family,red,blue,method,measure,.*\n(hdg-summary/|\Z)")


@contextmanager
def owning(folder: Path, outputs: Iterable[str] = ()) -> Iterator[None]:
    """Make the folder, and keep other runs out of it, since they would repeat rows.

    Refuse it if the summary or one of the other outputs would replace a file of the user's.
    """
    make_folder(folder)
    with locked(folder / ROWS, "another experiment is running here"):
        is_unsigned = _is_unsigned(folder)
        for path in (folder / name for name in (SUMMARY, *outputs)):
            with place(path):
                if path.exists() and not _is_ours(path, is_unsigned):
                    raise InputError(
                        "this is not as an experiment wrote it, and would be lost; "
                        "move it, or choose another folder"
                    )
        yield


def is_read_from(folder: Path, sweep: Sweep) -> bool:
    """Whether the folder's sweep file is the input, which then stays as it is."""
    path, source = folder / SWEEP, sweep._file
    if not (source and source.exists() and path.exists() and source.samefile(path)):
        return False
    with suppress(InputError):
        if read_text(path).endswith(format_sweep(sweep)) or load_sweep(path) == sweep:
            return True
    with place(path):
        raise InputError(
            "this file is being read, and would be replaced by the changed sweep; "
            "edit it instead, or run a copy of it"
        )


def write_sweep(folder: Path, sweep: Sweep) -> None:
    """A folder without signatures is marked so, since its old figures may outlast this run."""
    heading = f"# {SIGNATURE}\n" + _OLD_FIGURES * _is_unsigned(folder)
    write_text(folder / SWEEP, heading + format_sweep(sweep))


def _is_unsigned(folder: Path) -> bool:
    """Whether the folder is from a release up to 0.2.0, which signed nothing."""
    try:
        text = read_text(folder / SWEEP)
        if text.startswith(f'format = "{FORMAT_1}"'):  # loading a later version could run code
            return text == format_sweep(load_sweep(folder / SWEEP))
    except InputError:
        return False
    return _OLD_FIGURES in text


def _is_ours(path: Path, is_unsigned: bool) -> bool:
    content = read_bytes(path)
    if path.name == SUMMARY:
        return _SUMMARY_START.match(content) is not None
    if is_unsigned and (path.name == SWEEP or b"Matplotlib" in content):
        return True
    return SIGNATURE.encode() in content
