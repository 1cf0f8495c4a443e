"""The inside of a worker process: run each method that arrives, and report as it goes."""

import ctypes
import os
import queue
import signal
import sys
import threading
from typing import IO, Any

from hdg_exact.errors import SolverError, TooLargeError
from hdg_exact.games.question import Question
from hdg_exact.methods.base import Context, Method, OutOfTime
from hdg_exact.solving.wire import GREETING, pack, receive

_PR_SET_PDEATHSIG = 1


def run_method(method: Method, question: Question, context: Context) -> None:
    """Run to the end, which is told as "done" or as "error"."""
    try:
        context.tell("done", method.run(question, context))
    except OutOfTime:
        context.tell("done", False)
    except (SolverError, TooLargeError) as error:
        context.tell("error", error)
    except MemoryError:
        context.tell("error", TooLargeError("it ran out of memory; set a maximum group size"))
    except Exception as error:  # a fault in a solver must become a message, never an answer
        context.tell("error", SolverError(f"{type(error).__name__}: {error}"))


def serve() -> None:
    if sys.platform == "linux":
        # A solver that holds the interpreter lock would never notice that its parent is gone.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what solvers print must not mix with the replies
    replies.write(GREETING)
    lock = threading.Lock()

    def tell(kind: str, content: object) -> None:
        with lock:
            replies.write(pack(kind, content))
            replies.flush()

    jobs: queue.SimpleQueue[tuple[Method, Question, Context]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, jobs, tell), daemon=True).start()
    while True:
        run_method(*jobs.get())


def _listen(orders: IO[bytes], jobs: Any, tell: Any) -> None:
    """An order is a new job, or a better score that another worker has found."""
    context = None
    try:
        while True:
            kind, content = receive(orders)
            if kind == "job":
                method, question, settings, best = content
                context = Context(settings, tell, best)
                jobs.put((method, question, context))
            elif context and (context.best is None or content > context.best):
                context.best = content
    except Exception as error:
        print(repr(error), file=sys.stderr, flush=True)
    finally:
        os._exit(1)
