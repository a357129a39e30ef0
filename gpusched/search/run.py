"""One run: its budget, its best order so far, and its history."""

import math
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpusched.backends.draws import derive
from gpusched.backends.interface import Backend, Move, Orders
from gpusched.backends.stopwatch import Stopwatch
from gpusched.errors import InputError
from gpusched.model.numbers.units import INT64_MAX, Ints
from gpusched.model.problem import Problem
from gpusched.model.results.result import Event, Improvement
from gpusched.model.variant import with_solutions

Callback = Callable[[Improvement], object]


class Stream(IntEnum):
    """What a seed is derived for, so that no two parts of a run draw the same numbers."""

    START = 0
    BREEDING = 1
    TABU = 2
    GREEDY = 3
    ANNEALING = 4
    KICKS = 5
    PARTNER = 6
    HEAT_BATH = 7


class Stop(Exception):
    """Ends the run. Its argument becomes the result's `stopped_by`."""


class Run:
    open: Callable[[Problem, Stopwatch], Backend]  # opens another backend like the run's own

    def __init__(
        self, backend: Backend, seed: int, max_iterations: int | None, callback: Callback | None
    ) -> None:
        self.backend = backend
        self.problem = backend.problem
        self.stopwatch = backend.stopwatch
        self.lower_bound = self.problem.lower_bound()
        self.best_order: ArrayLike = np.arange(self.problem.num_jobs)  # until an order is evaluated
        # Of a `DecodedVariant`, where the best schedule does not come from decoding the best order.
        self.best_solution: Ints | None = None
        self.best_value = INT64_MAX
        # With a partner, which is a search that runs beside this one on other hardware:
        self.exchange: Callable[[float], None] | None = None  # trades with it, given the seconds elapsed
        self.adopts = True  # whether a better order of the partner's becomes this run's best at once
        self.record = INT64_MAX  # the best value of both
        self.start: NDArray[np.int32] | None = None  # the user's order, with any new jobs inserted
        self.variation: int | None = None  # a key that makes this run's beam guides differ from other runs'
        self.history: list[Improvement] = []  # of the objective, and not of a makespan that breaks its ties
        self.watcher: Callable[[], None] | None = None  # is told of every new best order
        self.events: list[Event] = []
        self.iterations = 0  # completed
        self.evaluations = 0
        self.chosen: dict[str, object] = {}  # settings that were decided during the run, for the result
        self._seed = seed
        self.max_iterations = INT64_MAX if max_iterations is None else max_iterations
        self.counted = max_iterations is not None
        # Without a time limit, nothing may depend on the clock or the hardware.
        self.timed = self.stopwatch.limit < math.inf
        self._callback = callback

    def seed(self, stream: Stream, *counters: int) -> int:
        return derive(self._seed, int(stream), *counters)

    def iterations_left(self) -> int:
        """How many more iterations may start. Stops the run when the budget is spent."""
        if self.iterations >= self.max_iterations:
            raise Stop("iterations")
        self.check_time()
        return self.max_iterations - self.iterations

    def check_time(self) -> None:
        elapsed = self.stopwatch.elapsed()
        if self.exchange:
            self.exchange(elapsed)
        if elapsed >= self.stopwatch.limit:
            raise Stop("time_limit")

    def each_iteration(self) -> Iterator[int]:
        """Counts 1, 2, ... while the budget lasts."""
        while self.iterations_left():
            yield self.iterations + 1
            self.iterations += 1

    def evaluate(self, orders: Orders, iteration: int) -> Ints:
        """Evaluates the orders, and keeps the first best one if it beats the best so far."""
        values = self.backend.evaluate(orders)
        self.evaluations += len(values)
        row = int(values.argmin())
        if values[row] < self.best_value:
            self.improve(self.backend.download(orders[row : row + 1])[0], [(iteration, int(values[row]))])
        return values

    def improve(
        self, order: ArrayLike, improvements: Sequence[tuple[int, int]], solution: Ints | None = None
    ) -> None:
        """Records ever lower (iteration, value) pairs, the last of which is the value of `order`.

        With a `solution` it is the value of that instead.
        """
        if improvements[-1][1] >= self.best_value:  # a partner has overtaken the work that found it
            return
        if solution is None and (variant := with_solutions(self.problem.variant)) and variant.slow_to_decode:
            solution = self.backend.decode(np.asarray(order))  # now, and not once the time is up
        self.best_order, self.best_solution, self.best_value = order, solution, improvements[-1][1]
        self.report(improvements)

    def report(self, improvements: Sequence[tuple[int, int]]) -> None:
        """Adds those that beat the record to the history, and hands them to the callback."""
        seconds, problem, news = self.stopwatch.elapsed(), self.problem, []
        for at, value in improvements:
            if self.record == INT64_MAX or problem.parts(value)[0] < problem.parts(self.record)[0]:
                news.append(Improvement(at, problem.in_units(value), seconds))
            self.record = min(self.record, value)
        self.history += news
        if self.watcher:
            self.watcher()
        answers = [] if self._callback is None else [self._callback(new) for new in news]
        if self.record <= self.lower_bound or any(map(is_true, answers)):
            self.iterations = improvements[-1][0]
            raise Stop("optimal" if self.record <= self.lower_bound else "callback")

    def note(self, kind: str, move: Move) -> None:
        """Records that the search changes course, and goes on with `move`."""
        self.events.append(Event(self.iterations, kind, move.name.lower(), self.stopwatch.elapsed()))

    def prove_optimal(self, iteration: int) -> None:
        """Ends the run, because no order can beat the best one."""
        self.lower_bound, self.iterations = self.best_value, iteration
        raise Stop("optimal")

    def spent(self) -> float:
        """How much of the budget has gone, from 0 to 1."""
        by_time = self.stopwatch.elapsed() / self.stopwatch.limit
        return min(1, max(by_time, self.iterations / max(1, self.max_iterations) if self.counted else 0))


def require_callback(callback: object) -> None:
    if callback is not None and not callable(callback):
        raise InputError(f"The callback must be a function, not {callback!r}.")


def is_true(answer: object) -> bool:
    """A callback such as `file.write` returns something truthy without meaning to stop the run."""
    return isinstance(answer, bool | np.bool_) and bool(answer)
