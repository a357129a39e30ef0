"""What the kernels of annealing, tabu search and iterated greedy share. A *walker* is one chain of steps."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from gpusched.backends.interface import THRESHOLDS, Orders, ThresholdWalkers, Walkers
from gpusched.backends.native.draws import below, derive
from gpusched.backends.native.jit import Kernel, inline
from gpusched.backends.native.memory import Pointer, copy, shifted
from gpusched.backends.native.thread_pool import ThreadPool
from gpusched.model.numbers.units import INT64_MAX, Ints


class Walk(NamedTuple):
    """One call's worth of steps. A thread takes one walker at a time, through all its steps."""

    seed: np.uint64
    jobs: int
    walkers: int
    start: int  # the number of the first step
    stop: int
    orders: Pointer  # [walkers][jobs]
    best_orders: Pointer  # [walkers][jobs]
    best_values: Pointer  # [walkers]
    history: Pointer  # [walkers][steps]: the best value after each


@inline
def step_key(walk: Walk, row: int, step: int) -> int:
    return derive(derive(walk.seed, row), step)


@inline
def threshold(thresholds: Pointer, key: int) -> int:
    """By how much the step with this key may worsen the value."""
    return thresholds[below(key, 4, THRESHOLDS)]


@inline
def record(walk: Walk, row: int, step: int, value: int, best: int) -> int:
    """Notes that the step has led to `value`, and returns the walker's best value, which was `best`."""
    if value < best:
        copy(shifted(walk.best_orders, row * walk.jobs), shifted(walk.orders, row * walk.jobs), walk.jobs)
    walk.history[row * (walk.stop - walk.start) + step - walk.start] = min(value, best)
    return min(value, best)


class KernelWalkers(Walkers):
    """The kernel gets a thread's `arguments` and then the `Walk`. `work` is that of one step."""

    def __init__(
        self,
        pool: ThreadPool,
        kernel: Kernel,
        arguments: Callable[[int], Sequence[Any]],
        orders: Orders,
        seed: int,
        work: float,
    ) -> None:
        self._pool, self._kernel, self._arguments, self._work = pool, kernel, arguments, work
        self._seed, self._done = np.uint64(seed), 0
        self.orders, self.best_orders = orders.copy(), orders.copy()
        self._best_values = np.full(len(orders), INT64_MAX)

    def advance(self, steps: int) -> Ints:
        count, n = self.orders.shape
        history = np.empty((count, steps), dtype=np.int64)
        state = (self.orders, self.best_orders, self._best_values, history)
        walk = Walk(self._seed, n, count, self._done, self._done + steps, *state)
        self._pool.run(self._kernel, lambda t: (*self._arguments(t), walk), count, history.size * self._work)
        self._best_values, self._done = history[:, -1].copy(), self._done + steps
        return history


class ThresholdKernelWalkers(KernelWalkers, ThresholdWalkers):
    def __init__(self, thresholds: Ints, *walkers: Any) -> None:
        """`thresholds` is the array that the kernel reads. The rest is as for `KernelWalkers`."""
        super().__init__(*walkers)
        self.thresholds = thresholds

    def set_thresholds(self, thresholds: Ints) -> None:
        self.thresholds[:] = thresholds
