"""Messages between processes. Each is framed, so that stray bytes end a talk and never stall it."""

import pickle
import struct
import zlib
from typing import IO, Any

GREETING = b"hdg-exact worker\n"

_MARK = b"\xffhdg"
_HEAD = struct.Struct("<4sQI")  # the mark, the length and the checksum


def pack(kind: str, content: object) -> bytes:
    body = pickle.dumps((kind, content))
    return _HEAD.pack(_MARK, len(body), zlib.crc32(body)) + body


def receive(pipe: IO[bytes]) -> tuple[str, Any]:
    """The next message. Raises `EOFError` if the pipe is closed, and `ValueError` for garbage."""
    mark, length, checksum = _HEAD.unpack(_exactly(pipe, _HEAD.size))
    if mark != _MARK or zlib.crc32(body := _exactly(pipe, length)) != checksum:
        raise ValueError("not a message")
    kind, content = pickle.loads(body)
    return kind, content


def _exactly(pipe: IO[bytes], length: int) -> bytes:
    data = pipe.read(length)
    if len(data) < length:
        raise EOFError
    return data
