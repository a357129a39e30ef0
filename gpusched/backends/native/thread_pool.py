"""Runs a kernel on several threads.

Numba's own `parallel=True` aborts when two Python threads enter it, and breaks forked children. Here kernels
release the GIL and run on plain threads, which take their work from a shared counter.
"""

import os
import weakref
from collections.abc import Callable, Sequence
from functools import partial
from queue import SimpleQueue
from threading import Lock, Thread
from time import perf_counter
from typing import Any

import numpy as np

from gpusched.backends.interface import Halted
from gpusched.backends.native.jit import Kernel
from gpusched.backends.native.memory import aligned_zeros
from gpusched.backends.stopwatch import Stopwatch

# Work is estimated in vector operations, of which a core does about two billion a second.
WORTH_A_THREAD = 2e5  # waking a thread costs about as much as this
WORTH_WATCHING = 3e7  # from here on, the caller stays in Python to see the time limit and Ctrl-C
WATCH_SECONDS = 0.01


class ThreadPool:
    def __init__(self, threads: int, stopwatch: Stopwatch) -> None:
        self.threads = threads
        self.halt = aligned_zeros(1, np.int64)
        self.counter = aligned_zeros(1, np.int64)
        self._halt, self._counter = self.halt.data, self.counter.data  # quicker to write to
        self._stopwatch = stopwatch
        self._code: dict[tuple[object, ...], Callable[..., Any]] = {}
        self._queue: SimpleQueue[_Task | None] = SimpleQueue()
        self._started: list[Thread] = []
        self._process = os.getpid()

    def run(
        self, kernel: Kernel, arguments: Callable[[int], Sequence[Any]], pieces: int, work: float
    ) -> None:
        """Calls the kernel with each thread's `arguments`, to do `work` that splits into so many `pieces`."""
        first = arguments(0)
        # A thread pool serves one workspace, so a NamedTuple's class settles the types of its fields.
        key: tuple[object, ...] = (kernel,)
        for value in first:
            key += (value.dtype if type(value) is np.ndarray else type(value),)
        code = self._code.get(key) or self._code.setdefault(key, kernel.compiled_for(first, self._stopwatch))
        threads = 1 if work < WORTH_A_THREAD else min(self.threads, pieces, int(work / WORTH_A_THREAD))
        if threads <= 1 and work < WORTH_WATCHING:
            self.call(code, first)
        else:
            calls = [partial(code, *each) for each in (first, *map(arguments, range(1, threads)))]
            self.call(self._run_together, (calls, work >= WORTH_WATCHING))

    def run_each(self, calls: Sequence[tuple[Kernel, Sequence[Any]]]) -> list[Any]:
        """Makes different calls side by side, while this thread watches the time. Returns their results."""
        ready = [partial(kernel.compiled_for(given, self._stopwatch), *given) for kernel, given in calls]
        return self.call(self._run_together, (ready, True))

    def call(self, code: Callable[..., Any], arguments: Sequence[Any]) -> Any:
        """Makes the call on this thread, with the halt flag and the work counter cleared."""
        self._halt[0] = self._counter[0] = 0
        started = perf_counter()
        try:
            return code(*arguments)
        finally:
            self._stopwatch.kernel_seconds += perf_counter() - started

    def close(self) -> None:
        """Ends the threads now, for good. Otherwise they end once the pool is collected."""
        for _ in self._started:
            self._queue.put(None)
        for thread in self._started:
            thread.join()

    def _run_together(self, calls: list[Callable[[], Any]], watch: bool) -> list[Any]:
        """One call runs on this thread, unless this thread is to `watch` the time."""
        if self._process != os.getpid():  # a forked child has lost the threads
            self._process, self._queue, self._started = os.getpid(), SimpleQueue(), []
        tasks = [_Task(call) for call in (calls if watch else calls[1:])]
        while len(self._started) < min(len(tasks), self.threads):
            thread = Thread(target=_serve, args=(self._queue,), name="gpusched", daemon=True)
            thread.start()
            weakref.finalize(self, self._queue.put, None)
            self._started.append(thread)
        try:
            for task in tasks:
                self._queue.put(task)
            if not watch:
                calls[0]()
            for task in tasks:
                while not task.done.acquire(timeout=WATCH_SECONDS):
                    if watch and self._stopwatch.expired():
                        raise Halted
                if task.error:
                    raise task.error
        except BaseException:
            self.halt[0] = 1
            for task in tasks:
                task.cancel()
            raise
        return [task.result for task in tasks]


class _Task:
    """One call of a kernel. Handing it to a thread costs half of what an executor's future does."""

    def __init__(self, call: Callable[[], Any]) -> None:
        self.result: Any = None
        self.error: Exception | None = None
        self.done, self._running = Lock(), Lock()
        self.done.acquire()
        self._call: Callable[[], Any] | None = call

    def run(self) -> None:
        with self._running:
            try:
                if self._call:
                    self.result = self._call()
            except Exception as error:
                self.error = error
            self._call = None
        self.done.release()

    def cancel(self) -> None:
        """Returns once the call has ended or can no longer start."""
        with self._running:
            self._call = None


def _serve(queue: SimpleQueue[_Task | None]) -> None:
    for task in iter(queue.get, None):
        task.run()
