"""Geometric cooling over a run's budget, in stages that each have one table of integer thresholds."""

import math
from typing import Any

from gpusched.search.arithmetic import allowances
from gpusched.search.run import Run
from gpusched.search.walk import Walk

# There is a power of two of falls, because only square roots are the same on every machine.
_HALVINGS = 8
STAGES = 2**_HALVINGS + 1


def temperatures(first: float, last: float) -> list[float]:
    """That of each stage."""
    factor = last / first
    for _ in range(_HALVINGS):
        factor = math.sqrt(factor)
    stages = [first]
    while len(stages) < STAGES:
        stages.append(stages[-1] * factor)
    return stages


class CoolingWalk(Walk):
    """Of N steps, step t is in stage t * STAGES // N. A time limit may bring a later stage."""

    def __init__(self, run: Run, first: float, last: float) -> None:
        super().__init__(run, evaluations=1)
        self._temperatures = temperatures(first, last)

    def iterate(self, walkers: Any, most: int, seconds: float = math.inf) -> int:
        run, limit = self._run, self._run.stopwatch.limit
        by_steps = run.iterations * STAGES // run.max_iterations
        stage = min(max(by_steps, int(run.stopwatch.elapsed() / limit * STAGES)), STAGES - 1)
        walkers.allow(allowances(self._temperatures[stage]))
        end = -(-(stage + 1) * run.max_iterations // STAGES)
        return super().iterate(walkers, min(most, end - run.iterations), min(seconds, limit / STAGES))
