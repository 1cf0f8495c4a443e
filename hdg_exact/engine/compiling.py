"""Numba, with its machine code kept on disk where that is possible.

Numba picks the folder: `NUMBA_CACHE_DIR`, the package's `__pycache__`, or else the user's cache
folder. A cache that is damaged, stale or cannot be written costs time, and never the answer.
"""

import hashlib
import pickle
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import llvmlite
from numba import njit, typeof
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

_P = ParamSpec("_P")
_R = TypeVar("_R")


@cache
def _fingerprint(folder: Path) -> bytes:
    """A hash of all source in the folder. Any of it may shape the machine code: a record's fields,
    an intrinsic, a constant or an option. Numba itself watches only the kernel's own file."""
    digest = hashlib.sha256(llvmlite.__version__.encode())
    for path in sorted(folder.rglob("*.py")):
        digest.update(path.relative_to(folder).as_posix().encode())
        digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.digest()


_ENGINE = _fingerprint(Path(__file__).parent)


def kernel(function: Callable[_P, _R], **options: object) -> Callable[_P, _R]:
    compiled = njit(nogil=True, **options)(function)
    try:
        compiled._cache = _Cache(function)  # as `cache=True` does with Numba's own class
    except (OSError, RuntimeError):  # no source file, or no folder is writable
        _warn_uncached()
    return cast(Callable[_P, _R], compiled)


def outer(function: Callable[_P, _R], **options: object) -> Callable[_P, _R]:
    """A kernel that allocates nothing. It need not count references, which threads would fight
    over, but it cannot return an array to Python."""
    return kernel(function, _nrt=False, error_model="numpy", **options)


def inner(function: Callable[_P, _R], **options: object) -> Callable[_P, _R]:
    """The same, for other kernels alone: Python must call its `py_func`. This compiles sooner."""
    return outer(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)


def inlined(function: Callable[_P, _R]) -> Callable[_P, _R]:
    return inner(function, forceinline=True)


def uncompiled(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """The Python function from which a kernel is made."""
    return cast(Callable[_P, _R], function.py_func)  # type: ignore[attr-defined]


def is_compiled(function: Any, *arguments: object) -> bool:
    """Whether the kernel can take these arguments at once, from memory or from the disk."""
    signature = tuple(map(typeof, arguments))
    if signature in function.overloads:
        return True
    if code := function._cache.load_overload(signature, function.targetctx):
        function.targetctx.insert_user_function(code.entry_point, code.fndesc, [code.library])
        function.add_overload(code)
    return code is not None


class _Cache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        folder = Path(function.__code__.co_filename).parent
        self._cache_file: Any = _CheckedFiles(self._cache_file, _ENGINE + _fingerprint(folder))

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
