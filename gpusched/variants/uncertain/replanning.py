"""What is left of a plan at `now` if times are uncertain. Those of the begun operations are certain."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.model.numbers.ticks import Ticks, finer
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.model.replanning.remainder import STAND_IN
from gpusched.variants.permutation.replanning import FlowRemainder
from gpusched.variants.uncertain.variant import RiskMeasure, job_ends, scenario_problem, scenarios_of


class UncertainRemainder(FlowRemainder):
    def problem(self, whole: Problem) -> Problem:
        scenarios, scale = scenarios_of(whole), self.scale_of(whole.ticks)
        times = self.times_left(scenarios.times, scale)
        if scenarios.blend == RiskMeasure.ROOT:
            times[1] *= self.open  # the variances
        ticks, objective, constant = self._charged(whole, self._as_fine_as(whole.ticks), scale)
        problem = scenario_problem(ticks, objective, replace(scenarios, times=times))
        return self._with_offset(problem, whole, constant, self.origin * scale)

    def job_ends(self, ticks: Ticks, times: NDArray[Any], order: Ints) -> NDArray[Any]:
        """When each of the shop's jobs ends, as [scenario, job], for an order of the remainder's jobs.

        `times` are [scenario, job, machine] for the shop, and `ticks` its numbers in their unit.
        """
        scale, real = self.scale_of(ticks), self.jobs != STAND_IN
        own = job_ends(self._as_fine_as(ticks), self.times_left(times, scale), order)
        ends = np.tile(self.progress.ends.astype(own.dtype) * scale, (len(times), 1))
        ends[:, self.jobs[real]] = own[:, real] + self.origin * scale
        return ends

    def scale_of(self, ticks: Ticks) -> int:
        return 10 ** (ticks.decimals - self.ticks.decimals)

    def _as_fine_as(self, ticks: Ticks) -> Ticks:
        return finer(self.ticks, ticks.decimals - self.ticks.decimals, unbounded=ticks.times.dtype == object)
