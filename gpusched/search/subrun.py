"""A run within a run, on a simpler problem that stands in for one with layers."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from gpusched.backends.interface import Halted
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.search.run import Run, Stop

REPORT_SECONDS = 0.25


class SubRun(Run):
    """It has the trunk's seed and clock, and as many iterations again, which the trunk does not count. The
    trunk takes its best order if that is better by the trunk's own measure.
    """

    def __init__(self, trunk: Run, problem: Problem) -> None:
        budget = trunk.max_iterations if trunk.counted else None
        super().__init__(trunk.open(problem, trunk.stopwatch), trunk._seed, budget, None)
        self.open, self.variation, self.chosen = trunk.open, trunk.variation, trunk.chosen
        self.best_order, self.start = trunk.best_order, trunk.start
        self._trunk, self._reported_at = trunk, self.stopwatch.elapsed()

    def search(self, method: Callable[[Run], None], share: float = 1) -> str:
        """Gives the method that share of the time that is left, and says what stopped it."""
        trunk, stopwatch, limit = self._trunk, self.stopwatch, self.stopwatch.limit
        if share < 1 and self.timed:
            stopwatch.limit = stopwatch.elapsed() + share * stopwatch.remaining()
        try:
            self.check_time()
            method(self)
        except Halted:
            return "time_limit"
        except Stop as stop:
            if stop.args[0] == "callback" or trunk.best_value <= trunk.lower_bound:  # it came from a report
                raise
            return stop.args[0]
        finally:
            stopwatch.limit = limit
            self._report()
        return "finished"

    def improve(
        self, order: ArrayLike, improvements: Sequence[tuple[int, int]], starts: Ints | None = None
    ) -> None:
        super().improve(order, improvements, starts)
        if self.timed and self.stopwatch.elapsed() - self._reported_at > REPORT_SECONDS:  # to show progress
            self._report()

    def _report(self) -> None:
        """On the host, since the time may be up or the user may be waiting after Ctrl-C."""
        trunk, order = self._trunk, np.array(self.best_order)
        trunk.evaluations, self.evaluations = trunk.evaluations + self.evaluations, 0
        if not (self.history or trunk.history):
            trunk.best_order = order  # perhaps partly built
        elif not (trunk.history and np.array_equal(order, trunk.best_order)):
            value = trunk.problem.variant.host_value(trunk.problem, order)
            if value < trunk.best_value:
                trunk.improve(order, [(trunk.iterations, value)])
        self._reported_at = self.stopwatch.elapsed()
