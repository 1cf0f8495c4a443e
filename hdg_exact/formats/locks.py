"""One run at a time for a file that a long run keeps up to date."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hdg_exact.errors import InputError, printable
from hdg_exact.formats.files import PathLike, file_errors


@contextmanager
def locked(path: PathLike, refusal: str) -> Iterator[None]:
    """Keep other runs from the file. The system frees the lock of a run that is killed.

    The lock is on a hidden file beside it, since each write puts a new file in its place.
    """
    with file_errors("written", path):
        target = Path(path).resolve()
        lock = target.parent / f".{target.name}.hdg-lock"
        handle = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
    if not (_take(handle) and _is_at(handle, lock)):
        os.close(handle)
        raise InputError(f"{printable(str(path))}: {refusal}")
    try:
        yield
    finally:
        if sys.platform == "win32":  # which removes only a file that nobody has open
            os.close(handle)
        with suppress(OSError):
            lock.unlink()
        if sys.platform != "win32":
            os.close(handle)


def _take(handle: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        pass  # some network file systems have no locks
    return True


def _is_at(handle: int, lock: Path) -> bool:
    """The run that held the lock may have removed its file since this one opened it."""
    try:
        return os.path.samestat(os.fstat(handle), lock.stat())
    except FileNotFoundError:
        return False
