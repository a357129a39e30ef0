"""Runs annealing chains on the host's threads.

The chains advance side by side in *turns*, and a turn is an iteration. Its work is counted and never timed,
in units of what it takes to time one operation.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from gpusched.backends.native.jit import Kernel
from gpusched.backends.native.thread_pool import ThreadPool
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.search.run import Run, Stream

TURN_WORK = 10**6
WORK_PER_SECOND = 1e8  # only plans rest on this; the clock has the last word
FEWEST_TURNS = 16  # of a cooling, unless the budget has less
MEETINGS = 4  # so many times in a cooling, the chains that lag go on from the best
MOST_CHAINS = 64

Call = tuple[Kernel, Sequence[Any]]


class Found(NamedTuple):
    value: int
    solution: Ints


class Chain(ABC):
    """A search from one solution."""

    longest: float  # the work beyond which it is better to begin anew than to cool more slowly

    @property
    @abstractmethod
    def value(self) -> int:
        """The best so far."""

    @abstractmethod
    def solution(self) -> Ints:
        """The one that has that value."""

    @abstractmethod
    def call(self, heat: float, progress: float, work: int, whole: float) -> Call:
        """The kernel call for a turn of so much work, out of a whole cooling's. It returns the moves tried.

        `progress` runs from 0 to 1 as the chain cools, and `heat` multiplies all its temperatures.
        """


Method = Callable[[Problem, Found, int], Chain]  # the last is the key of its random numbers


def work_in(run: Run, share: float) -> float:
    """About how much work that share of the run's whole budget allows."""
    by_count = run.max_iterations * TURN_WORK if run.counted else math.inf
    return share * min(by_count, run.stopwatch.limit * WORK_PER_SECOND)


class Chains:
    def __init__(self, run: Run) -> None:
        self._run, self._keys = run, 0
        self._count = min(run.backend.host_threads, MOST_CHAINS) if run.timed else 1
        self._pool = ThreadPool(self._count, run.stopwatch)

    def close(self) -> None:
        self._pool.close()

    def cool(self, method: Method, start: Found, heat: float, share: float) -> Found:
        """One cooling, which takes that share of what is left of the budget at most."""
        run, began = self._run, self._run.spent()
        run.iterations_left()
        chains, span = [self._begin(method, start) for _ in range(self._count)], share * (1 - began)
        whole = min(chains[0].longest, work_in(run, span))
        work, done, met = int(min(TURN_WORK, chains[0].longest / FEWEST_TURNS)), 0, 0
        while (progress := max((run.spent() - began) / span, done / chains[0].longest) if done else 0) < 1:
            if int(progress * MEETINGS) > met:
                met, leader = int(progress * MEETINGS), min(chains, key=_value)
                chains = [
                    each if each.value == leader.value else self._begin(method, _found(leader))
                    for each in chains
                ]
            run.iterations_left()
            run.evaluations += sum(
                self._pool.run_each([each.call(heat, progress, work, whole) for each in chains])
            )
            run.iterations, done = run.iterations + 1, done + work
            if (leader := min(chains, key=_value)).value < run.best_value:
                run.improve(run.best_order, [(run.iterations, leader.value)], leader.solution())
        return _found(min(chains, key=_value))

    def _begin(self, method: Method, start: Found) -> Chain:
        self._run.check_time()
        self._keys += 1
        return method(self._run.problem, start, self._run.seed(Stream.ANNEALING, self._keys))


def _value(chain: Chain) -> int:
    return chain.value


def _found(chain: Chain) -> Found:
    return Found(chain.value, chain.solution())
