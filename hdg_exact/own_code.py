"""A user's own Python code: loading it by name, and saying where it went wrong."""

import inspect
import sys
import sysconfig
from functools import cache
from importlib import import_module
from pathlib import Path
from runpy import run_path
from traceback import extract_tb
from typing import Any, Literal

from hdg_exact.errors import InputError, printable, unknown

_PACKAGE = Path(__file__).resolve().parent


def load_member(written: str) -> Any:
    """What `module:name` or `file.py:name` stands for. This runs that code."""
    source, _, name = written.rpartition(":")
    members = _members(source)
    if name not in members:
        raise unknown("name", name, [key for key in members if not key.startswith("_")])
    return members[name]


def _members(source: str) -> dict[str, Any]:
    is_file = source.endswith(".py")
    # An installed command, unlike `python`, does not look for modules where the user is.
    folder = str(Path(source).resolve().parent if is_file else Path.cwd())
    if folder not in sys.path:
        sys.path.append(folder)
    try:
        return run_path(source) if is_file else vars(import_module(source))
    except Exception as error:
        raise InputError(f"cannot be loaded: {described(error)}") from error


def described(error: Exception) -> str:
    """An exception from a user's code in one line, with the place in her own files."""
    return printable(f"{type(error).__name__}: {error}{whereabouts(error)}")


def whereabouts(error: Exception) -> str:
    """Such as " (mine.py, line 12, in game)". A library that she called is not to blame."""
    frames = extract_tb(error.__traceback__)
    own, installed = (
        [f for f in frames if owner(f.filename) == who] for who in ("user", "library")
    )
    return "".join(
        f" ({f.filename}, line {f.lineno}, in {f.name})" for f in own[-1:] or installed[:1]
    )


def defined_at(function: Any) -> str:
    """Such as " (mine.py, line 10)". Also for a `partial` and for an object that can be called."""
    function = inspect.unwrap(function)
    function = inspect.unwrap(getattr(function, "func", function))
    for candidate in (function, type(function).__call__):
        if code := getattr(candidate, "__code__", None):
            return f" ({code.co_filename}, line {code.co_firstlineno})"
    return ""


@cache
def owner(filename: str) -> Literal["user", "library", "python or package"]:
    folders = {key: Path(path).resolve() for key, path in sysconfig.get_paths().items()}
    path = Path(filename).resolve()
    if filename.startswith("<frozen") or path.is_relative_to(_PACKAGE):
        return "python or package"
    if path.is_relative_to(folders["purelib"]) or path.is_relative_to(folders["platlib"]):
        return "library"
    return "python or package" if path.is_relative_to(folders["stdlib"]) else "user"
