"""Runs a kernel on several threads.

Numba's own `parallel=True` aborts when two Python threads enter it, and breaks forked children. Here kernels
release the GIL and run on plain threads, which claim their work from a shared counter.
"""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from gpusched.backends.contract import Halted
from gpusched.backends.cpu.jit import Kernel
from gpusched.backends.cpu.memory import aligned_zeros
from gpusched.backends.stopwatch import Stopwatch

# Work is estimated in vector operations, of which a core does about two billion a second.
WORTH_A_THREAD = 3e5  # waking a thread costs about as much as this
WORTH_WATCHING = 3e7  # from here on, the caller stays in Python to see the time limit and Ctrl-C
WATCH_SECONDS = 0.01


def usable_cores() -> int:
    """The cores that this process may run on, within its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        try:
            quota, period = map(int, " ".join(Path("/sys/fs/cgroup", f).read_text() for f in files).split())
        except (OSError, ValueError):  # no such file, or a quota of "max"
            continue
        if quota > 0:
            cores = min(cores, math.ceil(quota / period))
    return cores


class Crew:
    def __init__(self, threads: int, stopwatch: Stopwatch) -> None:
        self.threads = threads
        self.halt = aligned_zeros(1, np.int64)
        self.tickets = aligned_zeros(1, np.int64)
        self._stopwatch = stopwatch
        self._code: dict[tuple[object, ...], Callable[..., Any]] = {}
        self._pool: ThreadPoolExecutor | None = None
        self._pool_process = 0

    def run(
        self, kernel: Kernel, arguments: Callable[[int], Sequence[Any]], pieces: int, work: float
    ) -> None:
        """Calls the kernel with each thread's `arguments`, to do `work` that splits into so many `pieces`."""
        first = arguments(0)
        # A crew serves one line, so a NamedTuple's class settles the types of its fields.
        key = (kernel, *[value.dtype if type(value) is np.ndarray else type(value) for value in first])
        code = self._code.get(key) or self._code.setdefault(key, kernel.compiled_for(first, self._stopwatch))
        threads = min(self.threads, pieces, int(work / WORTH_A_THREAD))
        self.halt[0] = self.tickets[0] = 0
        started = perf_counter()
        try:
            if threads <= 1 and work < WORTH_WATCHING:
                code(*first)
            else:
                self._run_together(code, [first, *map(arguments, range(1, threads))], work >= WORTH_WATCHING)
        finally:
            self._stopwatch.kernel_seconds += perf_counter() - started

    def _run_together(self, code: Callable[..., Any], calls: list[Sequence[Any]], watch: bool) -> None:
        if self._pool is None or self._pool_process != os.getpid():  # a forked child has lost the threads
            self._pool, self._pool_process = ThreadPoolExecutor(self.threads, "gpusched"), os.getpid()
        running: list[Future[None]] = []
        try:
            for call in calls if watch else calls[1:]:
                running.append(self._pool.submit(code, *call))
            if not watch:
                code(*calls[0])
            while watch and wait(running, WATCH_SECONDS).not_done:
                if self._stopwatch.expired():
                    raise Halted
            for future in running:
                future.result()
        except BaseException:
            self.halt[0] = 1
            wait(running)
            raise
