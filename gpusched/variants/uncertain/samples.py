"""Seeded shops with uncertain times, for the GPU's self-test and the tests."""

import numpy as np

from gpusched.model.problem import Problem
from gpusched.model.shop import ticks_of
from gpusched.variants.permutation.samples import sample_shop
from gpusched.variants.uncertain.variant import RiskMeasure, Scenarios, scenario_problem


def sample_scenarios(
    objective: str, jobs: int, machines: int, count: int, blend: RiskMeasure, **options: int
) -> Problem:
    """A `sample_shop` with `count` layers, in which each time is up to twice as long."""
    ticks = ticks_of(sample_shop(jobs, machines, **options))
    draw = np.random.default_rng([jobs, machines, count]).integers
    times = draw(0, 2 * ticks.times + 1, (count, jobs, machines))
    weights = draw(1, 5, count)
    if blend == RiskMeasure.ROOT:
        weights[2:] = 0  # it has no use for more layers
    return scenario_problem(ticks, objective, Scenarios(times, blend, weights, rank=count * 4 // 5))
