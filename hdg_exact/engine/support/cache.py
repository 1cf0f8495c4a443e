"""Numba's machine code on the disk.

Numba picks the folder: `NUMBA_CACHE_DIR`, the package's `__pycache__`, or else the user's cache
folder. A cache that is damaged, stale or cannot be written costs time, and never the answer.
"""

import hashlib
import pickle
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
from numba import config
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps


@cache
def _fingerprint(folder: Path) -> bytes:
    """A hash of all source in the folder. Any of it may shape the machine code: a record's fields,
    an intrinsic, a constant or an option. Numba itself watches only the function's own file."""
    digest = hashlib.sha256(f"{llvmlite.__version__} {config.BOUNDSCHECK}".encode())
    for path in sorted(folder.rglob("*.py")):
        digest.update(path.relative_to(folder).as_posix().encode())
        digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.digest()


_ENGINE = _fingerprint(Path(__file__).parents[1])


def keep_on_disk(dispatcher: Any) -> None:
    """As `cache=True` does, but with the checks below."""
    try:
        dispatcher._cache = _Cache(dispatcher.py_func)
    except (OSError, RuntimeError):  # no source file, or no folder is writable
        _warn_uncached()


def is_on_disk(dispatcher: Any) -> bool:
    return isinstance(dispatcher._cache, _Cache)


def load_from_disk(dispatcher: Any, arguments: tuple[Any, ...]) -> bool:
    """Whether there is code for arguments of these types, without compiling any."""
    if arguments in dispatcher.overloads:
        return True
    context = dispatcher.targetctx
    if code := dispatcher._cache.load_overload(arguments, context):
        context.insert_user_function(code.entry_point, code.fndesc, [code.library])
        dispatcher.add_overload(code)
    return code is not None


class _Cache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        source = _ENGINE + _fingerprint(Path(function.__code__.co_filename).parent)
        self._cache_file: Any = _CheckedFiles(self._cache_file, source)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Numba would first import all that it needs to compile, which is slower than loading."""
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # unpickling damaged bytes can raise anything
            with suppress(OSError):
                self.flush()  # a new index, to which the code compiled next is added
            return None

    def save_overload(self, signature: Any, code: Any) -> None:
        try:
            super().save_overload(signature, code)
        except Exception:  # a full disk, or a damaged index that could not be replaced
            _warn_uncached()


class _CheckedFiles:
    """Numba's index and data files, with a checksum, since it would run damaged machine code.

    The checksum also covers the source, so that no old code runs after an upgrade.
    """

    def __init__(self, files: Any, source: bytes) -> None:
        self._files, self._source, self.flush = files, source, files.flush

    def save(self, key: object, data: object) -> None:
        pickled = dumps((key, data))
        self._files.save(key, (self._checksum(pickled), pickled))

    def load(self, key: object) -> object:
        stored = self._files.load(key)
        if stored is None or stored[0] != self._checksum(stored[1]):
            return None
        saved_key, data = pickle.loads(stored[1])
        # Two processes that save different signatures at once may pick the same file.
        return data if saved_key == key else None

    def _checksum(self, pickled: bytes) -> bytes:
        return hashlib.sha256(self._source + pickled).digest()


@cache
def _warn_uncached() -> None:
    warnings.warn(
        "compiled code cannot be saved, so every run starts slowly; "
        "set NUMBA_CACHE_DIR to a folder that can be written",
        RuntimeWarning,
        stacklevel=1,
    )
