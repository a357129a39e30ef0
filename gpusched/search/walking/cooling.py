"""Cooling: the walkers' temperature falls in stages over a part of the run's budget."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from gpusched.search.arithmetic import thresholds
from gpusched.search.run import Run
from gpusched.search.walking.walk import Walk

# The temperature falls 2**k times, so that the factor takes only square roots, which all machines agree on.
_HALVINGS = 8
STAGES = 2**_HALVINGS + 1


def temperatures(first: float, last: float) -> list[float]:
    """The temperature in each of `STAGES` stages of geometric cooling."""
    factor = last / first
    for _ in range(_HALVINGS):
        factor = math.sqrt(factor)
    stages = [first]
    while len(stages) < STAGES:
        stages.append(stages[-1] * factor)
    return stages


class CoolingWalk(Walk):
    """Stage s has `temperatures[s]`, and lasts until the run has spent the share `ends[s]` of its budget.

    If the makespan breaks ties and the objective is at its bound, only the makespan can improve. Later stages
    are then as if the first had the temperature `for_ties`, and with `ties_only` all are.
    """

    def __init__(
        self,
        run: Run,
        evaluations: int,
        temperatures: Sequence[float],
        ends: Sequence[float | Fraction],
        for_ties: float = math.inf,
        *,
        ties_only: bool = False,
        stride: int = 1,
    ) -> None:
        super().__init__(run, evaluations, stride)
        self._temperatures, self._ends, self._stage = temperatures, ends, 0
        self._scale = self._tie_scale = 2.0**run.problem.makespan_bits
        if run.problem.makespan_bits and temperatures[0]:
            self._tie_scale = min(self._scale, for_ties / temperatures[0])
        if ties_only or self._only_ties_are_left():
            self._scale = self._tie_scale

    def is_over(self) -> bool:
        return self._has_reached(self._ends[-1])

    def iterate(self, walkers: Any, most: int, seconds: float = math.inf) -> int:
        run = self._run
        while self._stage + 1 < len(self._ends) and self._has_reached(self._ends[self._stage]):
            self._stage += 1
            if self._only_ties_are_left():  # asked only between stages, so that slices change no result
                self._scale = self._tie_scale
        walkers.set_thresholds(thresholds(self._temperatures[self._stage] * self._scale))
        end = self._ends[self._stage]
        seconds = min(seconds, end * run.stopwatch.limit - run.stopwatch.elapsed())
        return super().iterate(walkers, min(most, self._steps_until(end)), seconds)

    def _only_ties_are_left(self) -> bool:
        run = self._run
        return run.problem.parts(run.best_value)[0] <= run.problem.parts(run.lower_bound)[0]

    def _steps_until(self, share: float | Fraction) -> int:
        return math.ceil(share * self._run.max_iterations) - self._run.iterations

    def _has_reached(self, share: float | Fraction) -> bool:
        by_time = self._run.stopwatch.elapsed() / self._run.stopwatch.limit >= share
        return by_time or (self._steps_until(share) <= 0 and self._run.spent() >= float(share))
