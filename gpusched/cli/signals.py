"""Makes SIGTERM, which `timeout`, Slurm and containers send, stop a command as Ctrl-C does.

Only the command line does this. Library calls leave all signal handlers alone.
"""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class Terminated(KeyboardInterrupt):
    """What SIGTERM raises, so that all that survives Ctrl-C survives it too."""


class SigtermHandler:
    """Raises `Terminated` at most once: `timeout` signals both the command and its process group."""

    def __init__(self) -> None:
        self.received = False
        self.armed = True

    def __call__(self, *_: object) -> None:
        self.received = True
        if self.armed:
            self.armed = False
            raise Terminated


@contextmanager
def handling_sigterm(handler: SigtermHandler) -> Iterator[None]:
    """Does nothing if the calling program handles or ignores SIGTERM, or calls from another thread."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL:
        yield
        return

    def resend(dropped: Any) -> None:
        """Python drops an exception raised in a destructor or a callback from C. Numba's compiler is full
        of both, so the signal is sent again once that code has returned.
        """
        if isinstance(dropped.exc_value, Terminated):
            threading.Timer(0.01, terminate_again).start()
        elif isinstance(dropped.exc_value, KeyboardInterrupt):
            threading.Timer(0.01, _thread.interrupt_main).start()
        else:
            usual_hook(dropped)

    def terminate_again() -> None:
        handler.armed = True
        _thread.interrupt_main(signal.SIGTERM)

    usual_hook, sys.unraisablehook = sys.unraisablehook, resend
    try:
        signal.signal(signal.SIGTERM, handler)
        yield
    finally:
        handler.armed = False
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        sys.unraisablehook = usual_hook


def finish_despite_sigterm() -> None:
    """From now on SIGTERM changes only the exit code. For a command that has just its results to write."""
    if isinstance(handler := signal.getsignal(signal.SIGTERM), SigtermHandler):
        handler.armed = False
