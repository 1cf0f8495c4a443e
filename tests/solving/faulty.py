"""Methods that go wrong in a worker process. They live here so that a worker can import them."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from hdg_exact.methods.base import Cost, Method
from hdg_exact.processes import wire


def _write_to_the_pipe(context, data):
    [channel] = (cell.cell_contents for cell in context.tell.__closure__)
    pipe = channel._replies
    pipe.write(data)
    pipe.flush()
    time.sleep(600)


def _leave_a_mess(_):
    tempfile.mkstemp()
    child = subprocess.Popen(
        [sys.executable, "-c", "import time; time.sleep(600)"], stdout=subprocess.DEVNULL
    )
    print(child.pid, file=sys.stderr, flush=True)
    os._exit(7)


def _offers(partition):
    return lambda context: context.tell("partition", partition)


# Each fault, with words that its message must hold. Unless it ends the run, a proof is claimed.
FAULTS = {
    "exception": (lambda _: 1 / 0, "ZeroDivisionError"),
    "exit": (lambda _: sys.exit(0), "its process"),
    "crash": (lambda _: os.kill(os.getpid(), signal.SIGSEGV), "signal 11"),
    "kill": (lambda _: os.kill(os.getpid(), signal.SIGKILL), "was killed"),
    "mess": (_leave_a_mess, "code 7"),
    "garbage": (lambda c: _write_to_the_pipe(c, b"B\xff\xff\xff\x7f" * 9), "not a reply"),
    "flipped byte": (
        lambda c: _write_to_the_pipe(c, wire.pack("done", False).replace(b"\x89", b"\x88")),
        "not a reply",
    ),
    "unstable": (_offers([[0], [1], [2], [3]]), "exact check rejected"),
    "agent missing": (_offers([[0, 1, 2]]), "exact check rejected"),
    "agent twice": (_offers([[0, 1, 2, 3], [3]]), "exact check rejected"),
    "not a partition": (_offers("everyone"), "exact check rejected"),
    "inexact bound": (lambda context: context.tell("bound", float("nan")), "makes no sense"),
    "unknown reply": (lambda context: context.tell("hello", None), "makes no sense"),
    "false bound": (lambda context: context.bound(Fraction(-1)), "beats the bound"),
    "false none": (lambda _: None, "but one does"),
}


@dataclass(frozen=True)
class Faulty(Method):
    fault: str
    name = "faulty"

    def run(self, question, context):
        FAULTS[self.fault][0](context)
        return True


@dataclass(frozen=True)
class Says(Method):
    """Tells these messages, after printing as solvers do, and then claims a proof."""

    messages: tuple
    name: str = "faulty"

    def run(self, question, context):
        print("c a solver's chatter", flush=True)
        for message in self.messages:
            context.tell(*message)
        return True


@dataclass(frozen=True)
class Idle(Method):
    name: str
    cost: Cost = Cost.WORKER

    def run(self, question, context):
        return False


@dataclass(frozen=True)
class Gated(Method):
    """A method that counts as compiled only once the flag file exists."""

    method: Method
    flag: Path

    name = property(lambda self: self.method.name)
    cost = property(lambda self: self.method.cost)
    only_finds = property(lambda self: self.method.only_finds)

    def run(self, question, context):
        return self.method.run(question, context)

    def is_ready(self, question):
        return self.flag.exists()


@dataclass(frozen=True)
class SlowCompile(Method):
    flag: Path
    finishes: bool
    then: Method | None
    name = "compiling"

    def run(self, question, context):
        context.tell("compiling", None)
        if self.finishes:
            self.flag.touch()
            context.tell("compiled", None)
        return self.finishes and self.then is not None and self.then.run(question, context)


@dataclass(frozen=True)
class Stalled(Method):
    name = "stalled"

    def run(self, question, context):
        time.sleep(600)
