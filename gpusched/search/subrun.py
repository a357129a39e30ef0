"""A run within a run, on a simpler problem that stands in for the run's own."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from gpusched.backends.interface import Halted
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.search.run import Run, Stop

REPORT_SECONDS = 0.25


class SubRun(Run):
    """It has the parent run's seed and clock, and an equal budget of iterations, which the parent does not
    count. The parent takes its best order if that is better by the parent's own objective.
    """

    def __init__(self, parent: Run, problem: Problem) -> None:
        budget = parent.max_iterations if parent.counted else None
        super().__init__(parent.open(problem, parent.stopwatch), parent._seed, budget, None)
        self.open, self.variation, self.chosen = parent.open, parent.variation, parent.chosen
        self.best_order, self.start, self.exchange = parent.best_order, parent.start, parent.exchange
        self._parent, self._reported_at = parent, self.stopwatch.elapsed()

    def search(self, method: Callable[[Run], None], share: float = 1) -> str:
        """Gives the method that share of the time that is left, and says what stopped it."""
        parent, stopwatch, limit = self._parent, self.stopwatch, self.stopwatch.limit
        if share < 1 and self.timed:
            stopwatch.limit = stopwatch.elapsed() + share * stopwatch.remaining()
        try:
            self.check_time()
            method(self)
        except Halted:
            return "time_limit"
        except Stop as stop:
            if stop.args[0] == "callback" or parent.best_value <= parent.lower_bound:  # it came from a report
                raise
            return stop.args[0]
        finally:
            stopwatch.limit = limit
            self._report()
        return "finished"

    def improve(
        self, order: ArrayLike, improvements: Sequence[tuple[int, int]], solution: Ints | None = None
    ) -> None:
        super().improve(order, improvements, solution)
        if self.timed and self.stopwatch.elapsed() - self._reported_at > REPORT_SECONDS:  # to show progress
            self._report()

    def _report(self) -> None:
        """On the host, since the time may be up or the user may be waiting after Ctrl-C."""
        parent, order = self._parent, np.array(self.best_order)
        parent.evaluations, self.evaluations = parent.evaluations + self.evaluations, 0
        if not (self.history or parent.history):
            parent.best_order = order  # perhaps partly built
        elif not (parent.history and np.array_equal(order, parent.best_order)):
            value = parent.problem.variant.host_value(parent.problem, order)
            if value < parent.best_value:
                parent.improve(order, [(parent.iterations, value)])
        self._reported_at = self.stopwatch.elapsed()
