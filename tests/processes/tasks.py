"""Tasks and jobs for the tests of processes, in a module that workers can import."""

import ctypes
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from queue import SimpleQueue


def noisy_square(number):
    print("this must not reach the pipe")
    return number * number


def die_once(task):
    number, mark = task
    if number == 3 and not Path(mark).exists():
        Path(mark).touch()
        die(None)
    return number


def die(_):
    os.kill(os.getpid(), signal.SIGKILL)


def sleep_with_a_child(folder):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"])
    for pid in (os.getpid(), child.pid):
        (Path(folder) / str(pid)).touch()
    time.sleep(120)


def hold_the_lock_with_a_child(channel):
    subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"])
    sleep = ctypes.PyDLL(None).sleep  # keeps the interpreter lock, as CaDiCaL does
    channel.send(os.getpid())
    sleep(300)


def double_until_zero(channel):
    heard = SimpleQueue()
    channel.listen(heard.put)
    while message := heard.get():
        channel.send(2 * message)
    return "bye"


def chatter(channel):
    while True:
        channel.send("more")


class Unsendable(Exception):
    def __init__(self, first, second):
        super().__init__(f"{first} and {second}")


def raise_unsendable():
    raise Unsendable(1, 2)


def make_a_file():
    return tempfile.mkstemp()[1]


def input_is_the_null_device():
    return os.path.samestat(os.fstat(0), Path(os.devnull).stat()) and not sys.stdin.read()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
