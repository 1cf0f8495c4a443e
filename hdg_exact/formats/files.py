"""The one place where users' files are read and written."""

import codecs
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from hdg_exact.errors import InputError, place, printable
from hdg_exact.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class _Ledger:
    """The files that a command has read, and those that it will write, each with its purpose."""

    inputs: list[Path] = field(default_factory=list)
    outputs: list[tuple[Path, str]] = field(default_factory=list)


_ledger: ContextVar[_Ledger | None] = ContextVar("ledger", default=None)


@contextmanager
def _using(ledger: _Ledger | None) -> Iterator[None]:
    token = _ledger.set(ledger)
    try:
        yield
    finally:
        _ledger.reset(token)


def protecting_inputs() -> AbstractContextManager[None]:
    """In this block, no file that is read can also be written, whichever comes first."""
    return _using(_Ledger())


def replaceable() -> AbstractContextManager[None]:
    """What this block reads is an earlier version of an output, and is not protected."""
    return _using(None)


def reserve_output(path: PathLike, purpose: str) -> None:
    """Say early that a file will be written, so that a clash is refused before any work is done."""
    target = Path(path)
    if ledger := _ledger.get():
        _require_unread(target, ledger.inputs)
        for other, its_purpose in ledger.outputs:
            if its_purpose != purpose and os.path.realpath(other) == os.path.realpath(target):
                raise InputError(f"{its_purpose} and {purpose} would be one file; rename either")
        ledger.outputs.append((target, purpose))


def _note_input(path: Path) -> None:
    if ledger := _ledger.get():
        ledger.inputs.append(path)
        for output, _ in ledger.outputs:
            _require_unread(output, [path])


def _require_unread(target: Path, inputs: Iterable[Path]) -> None:
    if target.is_file() and any(path.exists() and path.samefile(target) for path in inputs):
        raise InputError("this file is being read and would be lost; choose another name")


@contextmanager
def file_errors(verb: str, path: PathLike | None = None) -> Iterator[None]:
    """Turn the system's refusal into an `InputError`, such as "x.csv: cannot be read: ..."."""
    try:
        yield
    except OSError as error:
        where = "" if path is None else f"{printable(str(path))}: "
        raise InputError(f"{where}cannot be {verb}: {error.strerror}") from None


def read_bytes(path: PathLike) -> bytes:
    """The file's content. Callers name the file, with `errors.place`."""
    chunks: list[bytes] = []
    with file_errors("read"), Path(path).open("rb") as file:
        _note_input(Path(path))
        size = os.fstat(file.fileno()).st_size
        # A pipe has no size, so count while reading too.
        while max(size, len(chunks) * 2**20) <= MAX_FILE_BYTES:
            if not (chunk := file.read(2**20)):
                return b"".join(chunks)
            chunks.append(chunk)
    raise InputError(
        f"the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB; "
        'shorten the lists, or merge identical agents with "count"'
    )


def is_wide(data: bytes) -> bool:
    """Whether this is UTF-16 or UTF-32, whose zero bytes are many more than a stray one."""
    marked = any(data.startswith(mark) for mark, _ in _MARKS)
    return marked or 8 * data[:200].count(0) > len(data[:200])


def decode(data: bytes, fallback: str | None = None) -> str:
    """Text from UTF-8, UTF-16 or UTF-32, or else from the fallback encoding if there is one."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and is_wide(data):
        is_little = data[1:200:2].count(0) > data[0:200:2].count(0)
        encoding = "utf-16-le" if is_little else "utf-16-be"
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        if fallback and encoding == "utf-8":
            try:
                return data.decode(fallback)
            except UnicodeDecodeError:
                pass
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: not {encoding.upper()} text; save it as UTF-8") from None


def read_text(path: PathLike, fallback: str | None = None) -> str:
    return decode(read_bytes(path), fallback)


def suffix_of(path: PathLike) -> str:
    return Path(path).suffix.lower()


def check_output(
    path: PathLike, suffixes: Sequence[str], inputs: Iterable[PathLike | None] = ()
) -> None:
    """Refuse early a path that cannot be written, or that is one of the files being read."""
    target = Path(path)
    with place(path), file_errors("written"):
        if str(path) == "-":
            raise InputError("this cannot go to standard output; give a file name")
        if suffixes and suffix_of(path) not in suffixes:
            endings = filter(None, [", ".join(suffixes[:-1]), suffixes[-1]])
            raise InputError(f"the name must end in {' or '.join(endings)}")
        require_parent(target)
        if target.is_dir():
            raise InputError("cannot be written: it is a folder")
        if not os.access(target.resolve().parent, os.W_OK):
            raise InputError("cannot be written: its folder is read-only")
        _require_unread(target, [Path(source) for source in inputs if source is not None])
        reserve_output(target, "the output")


def require_parent(path: Path) -> None:
    if not path.parent.is_dir():
        raise InputError(f"the folder {printable(str(path.parent))} does not exist")


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A scratch path, with the same suffix, that replaces `path` if the block succeeds."""
    target = Path(path)
    with file_errors("written", path):
        if target.exists() and not target.is_file() and not target.is_dir():
            yield target  # a pipe or a device must not be replaced
            return
        if ledger := _ledger.get():
            with place(path):
                _require_unread(target, ledger.inputs)
        target = target.resolve()
        scratch = target.with_name(f".{secrets.token_hex(6)}{target.suffix}")
        try:
            yield scratch
            with scratch.open("r+b") as file:
                os.fsync(file.fileno())
            if target.is_file():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)


def make_folder(path: PathLike) -> Path:
    with file_errors("made", path):
        Path(path).mkdir(parents=True, exist_ok=True)
    return Path(path)


def write_bytes(path: PathLike, data: bytes) -> None:
    """Write atomically: the file is either whole or as it was."""
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def write_text(path: PathLike, text: str) -> None:
    write_bytes(path, text.encode("utf-8", errors="backslashreplace"))
