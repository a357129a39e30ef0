"""The threads of a run, and its best schedule.

The workers run side by side, each on arrays of its own, and meet after every *turn*. A turn is an iteration.
Its work is counted and never timed, and its results are read in the workers' order.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gpusched.backends.native.jit import Kernel
from gpusched.backends.native.thread_pool import ThreadPool
from gpusched.model.numbers.units import INT64_MAX, Ints
from gpusched.search.run import Run, Stream
from gpusched.variants.no_wait.starts import makespan
from gpusched.variants.no_wait.variant import no_wait_of

UNTIMED_WORKERS = 4  # without a time limit, nothing may depend on the hardware
MAX_WORKERS = 64

Call = tuple[Kernel, Sequence[Any]]


class Workers:
    def __init__(self, run: Run) -> None:
        self.run, self.routes = run, no_wait_of(run.problem).routes
        threads = run.backend.host_threads
        self.size = min(threads, MAX_WORKERS) if run.timed else UNTIMED_WORKERS
        self._pool = ThreadPool(threads, run.stopwatch)
        self.halt = self._pool.halt  # long kernels poll it
        self._keys = 0
        if run.best_solution is not None:
            self.best = run.best_solution
        elif run.best_value < INT64_MAX:
            self.best = no_wait_of(run.problem).decode(np.asarray(run.best_order))

    def close(self) -> None:
        self._pool.close()

    def key(self) -> int:
        """A new key for random draws."""
        self._keys += 1
        return self.run.seed(Stream.ANNEALING, self._keys)

    def turn(self, calls: Sequence[Call]) -> list[Any]:
        """Makes the calls, and returns their results. Meanwhile this thread watches the time and Ctrl-C."""
        run = self.run
        run.iterations_left()
        results = self._pool.run_each(calls)
        run.iterations += 1
        return results

    def offer(self, starts: Ints) -> None:
        """Keeps the schedule if it is the best so far."""
        starts = starts - starts.min()
        value = makespan(self.routes, starts)
        if value < self.run.best_value:
            self.best = starts
            self.run.improve(np.argsort(starts, kind="stable"), [(self.run.iterations, value)], starts)

    def raise_bound(self, bound: int) -> None:
        """Takes note that no schedule is shorter, and ends the run if that proves the best one."""
        if bound >= self.run.best_value:
            self.run.prove_optimal(self.run.iterations)
        self.run.lower_bound = max(self.run.lower_bound, bound)
