"""Tasks for the tests of the executor, in a module that workers can import."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path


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


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
