"""The clock of one run, which stands still while kernels are compiled or loaded."""

import logging
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from time import perf_counter
from typing import Any

logger = logging.getLogger("gpusched")
progress = logger.getChild("compiling")  # gets a kernel's name as its compilation starts, and "" as that ends


class Stopwatch:
    def __init__(self, limit: float | None = None) -> None:
        self.limit = math.inf if limit is None else limit
        self.compile_seconds = 0.0
        self.kernel_seconds = 0.0  # backends add the time that they spend inside kernels
        # Is called before the CPU's compiler starts, with the cache's folder, if that can be written to.
        self.before_compiling: Callable[[Path], None] | None = None
        # In a rehearsal no kernel runs. Each leaves here what compiles it, given another stopwatch.
        self.rehearsed: dict[object, Callable[..., Any]] | None = None
        self._started = perf_counter()

    def elapsed(self) -> float:
        return perf_counter() - self._started - self.compile_seconds

    def remaining(self) -> float:
        return self.limit - self.elapsed()

    def expired(self) -> bool:
        return self.remaining() <= 0

    @contextmanager
    def compiling(self, kernel: str = "") -> Iterator[None]:
        """Keeps the time spent inside off the clock, and tells the user about the first such pause."""
        self._announce()
        progress.debug("%s", kernel)
        started = perf_counter()
        try:
            yield
        finally:
            self.compile_seconds += perf_counter() - started
            progress.debug("")

    @contextmanager
    def loading(self) -> Iterator[None]:
        """Keeps off the clock what only a new process has to do: importing Numba, and reading its cache."""
        started = perf_counter()
        try:
            yield
        finally:
            self._started += perf_counter() - started

    def note_compilation(self, seconds: float) -> None:
        """The same for a pause that is known to be one only when it is over."""
        self._announce()
        self.compile_seconds += seconds

    def _announce(self) -> None:
        if not self.compile_seconds:
            logger.info("Compiling kernels for this kind of shop. Later runs will load them from the cache.")
