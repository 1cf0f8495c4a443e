"""The inside of a worker. Orders come on standard input, and replies leave on standard output."""

import os
import pickle
import signal
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from queue import SimpleQueue
from typing import IO, Any

from hdg_exact.errors import SolverError
from hdg_exact.processes.lifeline import Lifeline
from hdg_exact.processes.wire import GREETING, pack, receive


class Channel:
    """A job's connection to the parent. Any of its threads may use it."""

    def __init__(self, replies: IO[bytes]) -> None:
        self._replies = replies
        self._early: list[object] = []
        self._listener: Callable[[Any], None] = self._early.append
        self._hearing = threading.Lock()

    def send(self, message: object) -> None:
        self._write(pack("message", message))

    def listen(self, listener: Callable[[Any], None]) -> None:
        """Pass each of the parent's messages to the listener; from now on, on another thread."""
        with self._hearing:
            while self._early:
                listener(self._early.pop(0))
            self._listener = listener

    def _hear(self, message: object) -> None:
        with self._hearing:
            self._listener(message)

    def _write(self, reply: bytes) -> None:
        try:
            self._replies.write(reply)  # a buffered file takes one write at a time
            self._replies.flush()
        except OSError:
            _follow_parent()


_Jobs = SimpleQueue[tuple[Channel, tuple[str, bytes]]]


def serve(lifeline: str) -> None:
    # Take the pipes private, so that what a job prints or reads cannot corrupt them. On Windows,
    # a thread that waits on standard input itself would also hang the import of NumPy.
    orders, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    Lifeline.attach(lifeline)
    replies.write(GREETING)
    replies.flush()  # fails if the parent died before the lifeline was attached
    jobs: _Jobs = SimpleQueue()
    threading.Thread(target=_take_orders, args=(orders, replies, jobs), daemon=True).start()
    while True:
        _run(*jobs.get())


def _take_orders(orders: IO[bytes], replies: IO[bytes], jobs: _Jobs) -> None:
    try:
        while True:
            kind, content = receive(orders)
            if kind == "job":
                channel = Channel(replies)
                jobs.put((channel, content))
            else:
                channel._hear(content)
    except EOFError:
        _follow_parent()
    except Exception as error:
        print(repr(error), file=sys.stderr, flush=True)
    finally:
        os._exit(1)


def _follow_parent() -> None:
    """A dying parent may close its other pipes before the lifeline, which would then miss what
    this worker started."""
    if sys.platform != "win32":
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)


def _run(channel: Channel, job: tuple[str, bytes]) -> None:
    scratch, call = job
    tempfile.tempdir = scratch
    os.environ.update(dict.fromkeys(("TMPDIR", "TEMP", "TMP"), scratch))
    try:
        function, arguments = pickle.loads(call)
        reply = pack("returned", function(channel, *arguments))
    except Exception as error:
        error.add_note(f"In a worker:\n{traceback.format_exc()}")
        reply = pack("raised", _portable(error))
    channel._write(reply)


def _portable(error: Exception) -> object:
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return SolverError(f"{type(error).__name__}: {error}")
