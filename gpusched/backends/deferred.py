"""A CPU backend that is opened only once an operation is asked of it, since that imports Numba."""

from collections.abc import Callable
from typing import Any

from gpusched.backends.interface import Backend
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import Problem


class DeferredBackend:
    """It stands for the backend that `opener` gives."""

    device = None

    def __init__(
        self, opener: Callable[[], Backend], problem: Problem, stopwatch: Stopwatch, threads: int
    ) -> None:
        self.problem, self.stopwatch, self.threads, self.host_threads = problem, stopwatch, threads, threads
        self.name = "cpu"
        self._opener = opener
        self._opened: Backend | None = None

    def __getattr__(self, attribute: str) -> Any:
        if self._opened is None:
            self._opened = self._opener()
            self.name, self.threads = self._opened.name, self._opened.threads
        return getattr(self._opened, attribute)

    def close(self) -> None:
        if self._opened:
            self._opened.close()
