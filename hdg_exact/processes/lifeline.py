"""A worker and all that it starts die when the parent cuts their lifeline, or dies itself.

The system does the killing, since a solver that holds the interpreter lock lets no Python run.
The parent makes a `Lifeline`, and the worker passes its `name` to `attach`.
"""

import ctypes
import os
import signal
import struct
import subprocess
import sys
from contextlib import suppress
from io import FileIO
from typing import Any


class PipeLifeline:
    """A pipe that nobody writes to. The worker leads a process group, and holds the reading end."""

    def __init__(self) -> None:
        reading, writing = map(_above_standard_streams, os.pipe())
        self._reading, self._writing = FileIO(reading), FileIO(writing, "w")
        self.name = str(reading)

    def start(self, command: list[str], **options: Any) -> subprocess.Popen[bytes]:
        with self._reading:  # in its own session, so that Ctrl-C is for the parent to handle
            return subprocess.Popen(
                command, pass_fds=[int(self.name)], start_new_session=True, **options
            )

    def kill(self, process: subprocess.Popen[bytes]) -> None:
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):  # macOS says the second of zombies
                os.killpg(process.pid, signal.SIGKILL)

    def close(self) -> None:
        self._writing.close()

    @staticmethod
    def attach(name: str) -> None:
        if sys.platform == "win32":
            raise NotImplementedError("Windows has no process groups")
        import fcntl

        pipe = int(name)
        if hasattr(fcntl, "F_SETSIG"):  # Linux can signal the group when the pipe closes
            fcntl.fcntl(pipe, fcntl.F_SETOWN, -os.getpid())
            fcntl.fcntl(pipe, fcntl.F_SETSIG, signal.SIGKILL)
            fcntl.fcntl(pipe, fcntl.F_SETFL, os.O_ASYNC)
        else:  # a shell in the group waits for that
            watch = ["sh", "-c", "read line; kill -s KILL 0"]
            closed = [(os.POSIX_SPAWN_CLOSE, output) for output in (1, 2)]
            files = [(os.POSIX_SPAWN_DUP2, pipe, 0), *closed]
            os.posix_spawn("/bin/sh", watch, {}, file_actions=files)


def _above_standard_streams(number: int) -> int:
    """If the caller has closed a stream, a pipe gets its number, which the worker uses itself."""
    if number > 2:
        return number
    try:
        return _above_standard_streams(os.dup(number))
    finally:
        os.close(number)


class JobLifeline:
    """A job object of Windows, whose processes are killed when its last handle is closed."""

    def __init__(self) -> None:
        self.name = f"hdg-exact-{os.urandom(16).hex()}"
        self._job = ctypes.c_void_p(_kernel("CreateJobObjectW", None, self.name))
        # JOBOBJECT_EXTENDED_LIMIT_INFORMATION, of class 9, with only KILL_ON_JOB_CLOSE set.
        limits = struct.pack("16xI", 0x2000).ljust(144 if sys.maxsize > 2**32 else 112, b"\0")
        _kernel("SetInformationJobObject", self._job, 9, limits, len(limits))

    def start(self, command: list[str], **options: Any) -> subprocess.Popen[bytes]:
        # CREATE_NO_WINDOW: with a hidden console of its own, it does not get the parent's Ctrl-C.
        return subprocess.Popen(command, creationflags=0x08000000, **options)

    def kill(self, process: subprocess.Popen[bytes]) -> None:
        _kernel("TerminateJobObject", self._job, 1)
        process.kill()  # it may not have joined yet

    def close(self) -> None:
        _kernel("CloseHandle", self._job)

    @staticmethod
    def attach(name: str) -> None:
        """The worker joins by itself, since in a venv the parent sees only its launcher."""
        job = ctypes.c_void_p(_kernel("OpenJobObjectW", 1, False, name))  # 1: to assign processes
        _kernel("AssignProcessToJobObject", job, ctypes.c_void_p(-1))  # -1: this process
        _kernel("CloseHandle", job)


def _kernel(name: str, *arguments: object) -> int:
    """Call a function of Windows. These all return an `int`-sized handle or flag, 0 on failure."""
    windows: Any = ctypes  # these names exist only on Windows
    result: int = getattr(windows.WinDLL("kernel32", use_last_error=True), name)(*arguments)
    if not result:
        raise windows.WinError(windows.get_last_error())
    return result


Lifeline = JobLifeline if sys.platform == "win32" else PipeLifeline
