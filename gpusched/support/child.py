"""A Python process that runs function calls for its parent, and cannot outlive it.

No library's pool does all that this must. `concurrent.futures`, Pebble and Dask's `LocalCluster` either
fork, which is unsafe with threads and CUDA, or run the user's script again unless it has a `__main__` guard.
loky does neither, but its workers outlive a killed parent, and two helper processes outlive its pool.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from threading import Lock, Thread
from typing import Any

EXIT_SECONDS = 5.0

# The parent alone decides when to stop, though Slurm and Windows signal every process.
_PROGRAM = """from signal import SIG_IGN, SIGINT, SIGTERM, signal
signal(SIGINT, SIG_IGN), signal(SIGTERM, SIG_IGN)
from gpusched.support.child import serve; serve()"""

_to_parent: Any  # the pipe, in a child
_from_parent: SimpleQueue[Any] = SimpleQueue()  # calls and answers, in a child
_sending = Lock()


class Child:
    def __init__(self) -> None:
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,  # out of the reach of Ctrl-C, also while it starts
        )

    def call(self, function: Callable[..., object], *arguments: object) -> None:
        """Starts the call and returns at once, even if the child is frozen. Make one call at a time."""
        Thread(
            target=_write, args=(self.process.stdin, pickle.dumps((function, arguments))), daemon=True
        ).start()

    def receive(self) -> Any:
        """Waits for what a call sends or returns. Raises EOFError if the child has died."""
        try:
            return pickle.load(self.process.stdout)
        except (pickle.UnpicklingError, OSError, ValueError):
            raise EOFError from None

    def answer(self, message: object) -> None:
        """Answers what a call has sent by `ask_parent`."""
        _write(self.process.stdin, pickle.dumps(message))

    def abandon(self) -> None:
        """Kills the child and returns at once. `kill` must follow, on a thread that can afford to wait."""
        self.process.kill()

    def kill(self) -> None:
        self.process.kill()
        with suppress(subprocess.TimeoutExpired, OSError):  # one that is stuck in a driver does not even die
            self.process.wait(EXIT_SECONDS)
            self.process.stdout.close()
            self.process.stdin.close()


def serve() -> None:
    """The child's main loop."""
    global _to_parent
    # The pipes leave the standard streams. A stray print would land among the results, and on Windows NumPy
    # and SciPy hang as they load while a thread is reading standard input (numpy/numpy#24290).
    from_parent, _to_parent = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for stream in (0, 1):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)

    def listen() -> None:
        try:
            while True:
                _from_parent.put(pickle.load(from_parent))
        finally:
            os._exit(0)  # the pipe closes however the parent ends, and this ends the child even in mid-call

    Thread(target=listen, daemon=True).start()
    for function, arguments in iter(_from_parent.get, None):
        send_to_parent(function(*arguments))


def send_to_parent(message: object) -> None:
    """May be called from any thread of a child."""
    with _sending:
        _write(_to_parent, pickle.dumps(message))


def ask_parent(message: object) -> Any:
    """Sends the message, and waits for the parent's answer. Only for the thread that runs the call."""
    send_to_parent(message)
    return _from_parent.get()


def _write(pipe: Any, data: bytes) -> None:
    with suppress(OSError, ValueError):  # if the other process is dead, the reading thread finds out
        pipe.write(data)
        pipe.flush()
