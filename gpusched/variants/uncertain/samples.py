"""Seeded shops with uncertain times, for the GPU's self-test and the tests."""

import numpy as np

from gpusched.model.problem import Problem
from gpusched.model.shop import ticks_of
from gpusched.variants.permutation.samples import sample_shop
from gpusched.variants.uncertain.variant import RiskMeasure, Scenarios, scenario_problem


def sample_scenarios(
    objective: str, jobs: int, machines: int, count: int, measure: RiskMeasure, **options: int
) -> Problem:
    """A `sample_shop` with `count` scenarios, in which each time is up to twice as long."""
    ticks = ticks_of(sample_shop(jobs, machines, **options))
    draw = np.random.default_rng([jobs, machines, count]).integers
    times = draw(0, 2 * ticks.times + 1, (count, jobs, machines))
    weights = draw(1, 5, count)
    if measure == RiskMeasure.ROOT:
        weights[2:] = 0  # this measure reads only a mean and a variance
    return scenario_problem(ticks, objective, Scenarios(times, measure, weights, rank=count * 4 // 5))
