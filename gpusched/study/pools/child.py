"""A Python process that makes calls for its parent, and cannot outlive it.

The standard library's pools run the user's script again in each process, cannot end a running call, and leave
their processes behind when the parent is killed.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from threading import Lock, Thread
from typing import IO, Any

# The parent alone decides when to stop, though Slurm and Windows signal every process.
_PROGRAM = """
import signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
signal.signal(signal.SIGTERM, signal.SIG_IGN)
from gpusched.study.pools.child import serve
serve()
"""
EXIT_SECONDS = 5.0

_to_parent: IO[bytes]  # in a child
_replying = Lock()


class Child:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,  # Ctrl-C is for the parent alone
        )
        assert self._process.stdin
        assert self._process.stdout
        self._calls, self._answers = self._process.stdin, self._process.stdout
        self.pid = self._process.pid

    def call(self, function: Callable[..., object], *arguments: object) -> None:
        """Returns at once, even if the child is frozen. Wait for the answer before the next call."""
        Thread(target=_write, args=(self._calls, pickle.dumps((function, arguments))), daemon=True).start()

    def answer(self) -> Any:
        """Waits for what the next call returns. Raises EOFError if the child has died."""
        try:
            return pickle.load(self._answers)
        except (pickle.UnpicklingError, OSError, ValueError):
            raise EOFError from None

    def alive(self) -> bool:
        return self._process.poll() is None

    def end(self) -> None:
        self._process.kill()
        with suppress(subprocess.TimeoutExpired):  # one that is stuck in a driver does not even die
            self._process.wait(EXIT_SECONDS)
            for pipe in (self._calls, self._answers):
                with suppress(OSError):
                    pipe.close()


def _write(pipe: IO[bytes], data: bytes) -> None:
    with suppress(OSError, ValueError):  # if the other end is dead, its reader finds out
        pipe.write(data)
        pipe.flush()


def reply(answer: object) -> None:
    """In the child, from any thread: sends the parent one more answer."""
    with _replying:
        _write(_to_parent, pickle.dumps(answer))


def serve() -> None:
    """The child's whole restarts."""
    global _to_parent
    # The pipes leave the standard streams. A stray print would land among the answers, and on Windows NumPy
    # and SciPy hang as they load while a thread is reading standard input (numpy/numpy#24290).
    pipe, _to_parent = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    calls: SimpleQueue[Any] = SimpleQueue()
    Thread(target=_listen, args=(pipe, calls), daemon=True).start()
    while True:
        function, arguments = calls.get()
        reply(function(*arguments))


def _listen(pipe: IO[bytes], calls: SimpleQueue[Any]) -> None:
    """The pipe closes however the parent ends, and this process then ends too, even in mid-call."""
    try:
        while True:
            calls.put(pickle.load(pipe))
    finally:
        os._exit(0)
