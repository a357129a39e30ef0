"""Finds out which kernels a search will need, and compiles them before it does.

A *rehearsal* runs the search itself, for a short budget, with kernels that do nothing but note their call. It
believes none of their values. Whatever it overlooks is compiled when it is needed, as it would be without.
"""

import logging
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from time import thread_time
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpusched.backends import open_backend
from gpusched.backends.beams import Beam, Guide
from gpusched.backends.interface import Backend, Orders
from gpusched.backends.native.cores import compile_helpers
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.numbers.units import INT64_MAX, Ints
from gpusched.model.problem import Problem
from gpusched.search.replanning import resume
from gpusched.search.run import Run
from gpusched.search.task import Task, portable, restored
from gpusched.support.child import Child

logger = logging.getLogger("gpusched")

ITERATIONS, SECONDS = 1000, 1.0  # a rehearsal's budget


class _WorkClock(Stopwatch):
    """It counts this thread's CPU time, so that a rehearsal gets as far on a busy machine."""

    def __init__(self, limit: float) -> None:
        super().__init__(limit)
        self._started = thread_time()

    def elapsed(self) -> float:
        return thread_time() - self._started

    @contextmanager
    def loading(self) -> Iterator[None]:
        before = self.elapsed()
        yield
        self._started += self.elapsed() - before


class _HollowBackend:
    """The CPU's backend, with harmless answers where a search could not go on from what no kernel wrote."""

    def __init__(self, problem: Problem, stopwatch: Stopwatch) -> None:
        self._backend = open_backend("cpu", problem, stopwatch, threads=1)

    def __getattr__(self, attribute: str) -> Any:
        return getattr(self._backend, attribute)

    def upload(self, rows: Ints) -> Orders:
        return self._backend.upload(np.tile(np.arange(rows.shape[1], dtype=rows.dtype), (len(rows), 1)))

    def evaluate(self, orders: Orders) -> Ints:
        return np.full_like(self._backend.evaluate(orders), self._backend.problem.ceiling)

    def decode(self, order: Ints) -> Ints:
        return Backend.decode(self._backend, order)

    def beam(self, width: int, cutoff: int) -> Beam:
        return _HollowBeam(self._backend.beam(width, cutoff), width, cutoff, self._backend.problem)


class _HollowBeam(Beam):
    """It drops nodes, so it proves nothing. It finds an order only if there is no cutoff."""

    def __init__(self, beam: Beam, width: int, cutoff: int, problem: Problem) -> None:
        self._beam, self._problem = beam, problem
        self._counts = iter([width + 1] * (problem.num_jobs if cutoff == INT64_MAX else 1))

    def advance(self, guide: Guide) -> int:
        self._beam.advance(guide)
        return next(self._counts, 0)

    def best(self) -> tuple[list[int], int]:
        return list(range(self._problem.num_jobs)), self._problem.ceiling


class _Rehearsal(Run):
    """A run that never improves and never proves anything, so that the search tries all that it has."""

    def improve(
        self, order: ArrayLike, improvements: Sequence[tuple[int, int]], solution: Ints | None = None
    ) -> None:
        if not self.history:
            self.lower_bound = -1
            super().improve(order, [(0, self.problem.variant.host_value(self.problem, np.asarray(order)))])

    def prove_optimal(self, iteration: int) -> None:
        pass


def rehearse(task: Task) -> list[Callable[..., Any]]:
    """For each kernel, in the sequence of first use, what compiles it: see `Stopwatch.rehearsed`."""
    opened: Any = _HollowBackend
    stopwatch = _WorkClock(SECONDS)  # also with a counted budget, which hollow answers may never spend
    stopwatch.rehearsed = {}
    try:
        iterations = ITERATIONS if task.iterations is None else min(task.iterations, ITERATIONS)
        run = _Rehearsal(opened(task.problem, stopwatch), task.seed, iterations, None)
        run.open = opened
        if task.start is None or resume(run, task.start, task.remainder):
            task.run_algorithm(run)
    except Exception:  # the end of its budget, or what a search makes of answers that mean nothing
        logger.debug("The rehearsal has ended.", exc_info=True)
    return list(stopwatch.rehearsed.values())


@contextmanager
def compiling_ahead(task: Task, stopwatch: Stopwatch, threads: int) -> Iterator[None]:
    """Once the search has to compile a kernel, other processes start on those that it will need last.

    They hand them over through the cache, so the run is the same with them, without them, or if they fail.
    """

    def start(cache: Path) -> None:
        from filelock import FileLock

        stopwatch.before_compiling = None
        for number in range(compile_helpers(threads)):
            with suppress(Exception):  # such as a lock that is taken: many runs at once share one allowance
                stack.enter_context(FileLock(cache / f"helper-{number}.lock", timeout=0))
                child = Child()
                stack.callback(child.kill)
                child.call(_help, portable(task))

    with ExitStack() as stack:
        stopwatch.before_compiling = start
        stack.callback(setattr, stopwatch, "before_compiling", None)
        yield


def _help(fields: dict[str, Any]) -> None:
    logging.disable()
    with suppress(Exception), np.errstate(all="ignore"):
        for compile_ in reversed(rehearse(restored(fields))):
            compile_(Stopwatch(), unless_taken=True)
    os._exit(0)  # which frees the compiler's memory
