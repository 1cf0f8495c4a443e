"""The loop of a local worker: requests come on standard input, and replies leave on its output."""

import os
import pickle
import signal
import sys
import threading
import traceback
from queue import SimpleQueue
from typing import BinaryIO

from hdg_exact.errors import SolverError


def serve() -> None:
    # Take the pipes private, so that a task that prints or reads cannot corrupt them.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    inbox: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    try:
        while True:
            pickle.dump(_answer(inbox.get()), replies)
            replies.flush()
    except BrokenPipeError:
        _leave()


def _listen(requests: BinaryIO, inbox: SimpleQueue[bytes]) -> None:
    """Reads even during a task, since the end of the pipe means that the parent is gone."""
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        _leave()


def _leave() -> None:
    if sys.platform != "win32":
        os.killpg(os.getpid(), signal.SIGKILL)  # the worker leads a group that holds its solvers
    os._exit(0)


def _answer(request: bytes) -> bytes:
    try:
        function, task = pickle.loads(request)
        return pickle.dumps((function(task), None))
    except Exception as error:
        error.add_note(f"In a worker:\n{traceback.format_exc()}")
        try:
            reply = pickle.dumps((None, error))
            pickle.loads(reply)
        except Exception:
            return pickle.dumps((None, SolverError(f"a task failed: {error!r}")))
        return reply
