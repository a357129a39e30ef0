"""Runs local searches (walkers) in slices of time, and records each improvement at its own step."""

import math
from collections.abc import Callable

import numpy as np

from gpusched.backends.interface import Walkers
from gpusched.model.numbers.units import Ints
from gpusched.search.run import Run

SLICE_SECONDS = 0.05
MAX_TRACE_CELLS = 1 << 20


class Walk:
    """Paces one kind of walker, whose every step evaluates `evaluations` orders.

    An iteration is `stride` steps. A slice may end within one.
    """

    def __init__(self, run: Run, evaluations: int, stride: int = 1) -> None:
        self._run = run
        self._stride, self._into_iteration = stride, 0
        self._evaluations = evaluations
        self._steps_per_second = 0.0  # as measured on the latest slice
        self.best_values: Ints = np.empty(0, np.int64)  # each walker's, after that slice

    def for_steps(self, walkers: Walkers, steps: int) -> int:
        """Takes `steps` steps, at least one, each as an iteration. Returns the walkers' best value."""
        run, end = self._run, self._run.iterations + steps
        while run.iterations < end:
            best = self.iterate(walkers, min(end - run.iterations, run.iterations_left()))
        return best

    def iterate(self, walkers: Walkers, most: int, seconds: float = math.inf) -> int:
        """One slice of `most` iterations and `seconds` at most, but one step at least.

        Returns the walkers' best value.
        """
        run, stride, done = self._run, self._stride, self._into_iteration
        steps = self._slice(
            walkers, most * stride - done, lambda step: run.iterations + (done + step) // stride + 1, seconds
        )
        iterations, self._into_iteration = divmod(done + steps, stride)
        run.iterations += iterations
        return int(self.best_values.min())

    def within_iteration(self, walkers: Walkers, steps: int, iteration: int) -> Ints:
        """Takes `steps` steps, at least one, as part of one iteration. Returns each walker's best value."""
        while steps:
            self._run.check_time()
            steps -= self._slice(walkers, steps, lambda step: iteration)
        return self.best_values

    def _slice(
        self, walkers: Walkers, most: int, iteration_of: Callable[[int], int], seconds: float = math.inf
    ) -> int:
        """Returns how many steps it took."""
        run, count = self._run, len(walkers.best_orders)
        seconds = min(seconds, SLICE_SECONDS, run.stopwatch.remaining())
        steps = max(1, min(int(self._steps_per_second * seconds), most, MAX_TRACE_CELLS // count))
        started = run.stopwatch.elapsed()
        trace = walkers.advance_against(steps, run.best_value)
        self._steps_per_second = steps / max(run.stopwatch.elapsed() - started, 1e-6)

        self.best_values = trace[:, -1]
        if self.best_values.min() >= run.best_value:
            run.evaluations += count * steps * self._evaluations
            return steps
        best = trace.min(axis=0)
        before = np.minimum(np.r_[run.best_value, best[:-1]], run.best_value)
        improvements = np.flatnonzero(best < before).tolist()
        needed = improvements[-1] + 1 if best[-1] <= run.lower_bound else steps
        run.evaluations += count * needed * self._evaluations
        row = int(trace[:, improvements[-1]].argmin())  # the first walker to reach the best value
        order = run.backend.download(walkers.best_orders[row : row + 1])[0]
        run.improve(order, [(iteration_of(step), int(best[step])) for step in improvements])
        return steps
