"""Turns uncertain times into a problem with scenarios: tables of certain times, evaluated together."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.errors import InputError
from gpusched.model.numbers.ticks import finer
from gpusched.model.numbers.units import INT64_MAX, MAX_DECIMALS
from gpusched.model.problem import Problem
from gpusched.model.shop import Shop, ticks_of
from gpusched.variants.uncertain.resolution import Purpose
from gpusched.variants.uncertain.sampling import Sampler
from gpusched.variants.uncertain.uncertainty import Uncertainty, rank_of
from gpusched.variants.uncertain.variant import RiskMeasure, Scenarios, scenario_problem
from gpusched.variants.uncertain.variation import too_large, triangles, variances

# The paper on uncertain durations ranks by C + 0.25 sqrt(C2), with C the makespan, C2 that of the squared
# times, and deviations of p/30. That is C plus so many times the root of the makespan of the variances.
DEVIATIONS_ADDED = Fraction(15, 2)
ROOT_STEPS = 1000  # the root is cut off at so many steps to a tick, where 64 bits allow that


def uncertain_problem(shop: Shop, objective: str, uncertainty: Uncertainty, seed: int) -> Problem:
    if uncertainty.model != "scenarios":
        ranking = _normal if uncertainty.model == "normal" else _fuzzy
        for most in range(MAX_DECIMALS, 0, -1):  # the spreads keep as many decimals as fit in 64 bits
            with suppress(InputError):
                return ranking(shop, uncertainty.spread, most)
        return ranking(shop, uncertainty.spread, 0)
    scenarios = Sampler(shop, objective, uncertainty, seed, Purpose.SEARCH)
    times = np.concatenate([_narrow(chunk) for chunk in scenarios.chunks(uncertainty.count)])
    return scenario_problem(scenarios.ticks, objective, measured(times, uncertainty.quantile))


def measured(times: NDArray[Any], quantile: Fraction | None) -> Scenarios:
    """These scenarios, with their mean or that quantile as the risk measure."""
    ones = np.ones(len(times), np.int64)
    if quantile is None:
        return Scenarios(times, RiskMeasure.SUM, ones, divisor=len(times))
    return Scenarios(times, RiskMeasure.RANK, ones, rank=rank_of(quantile, len(times)))


def _normal(shop: Shop, spread: Fraction | None, most: int) -> Problem:
    ticks, (squares, share) = ticks_of(shop), variances(shop, spread, most)
    times, factor = np.stack([ticks.times, squares]), DEVIATIONS_ADDED * share
    reach = int(times.max()) * sum(ticks.times.shape)
    # value / (steps * denominator) = C + numerator / denominator * sqrt(V)
    steps = -(-ROOT_STEPS // factor.denominator)
    while steps > 1 and reach * max(steps * factor.denominator, (steps * factor.numerator) ** 2) > 2**62:
        steps //= 2
    weights = [steps * factor.denominator, (steps * factor.numerator) ** 2]
    if max(weights) >= INT64_MAX:
        raise too_large()
    scenarios = Scenarios(times, RiskMeasure.ROOT, np.array(weights), divisor=weights[0])
    return scenario_problem(ticks, "makespan", scenarios)


def _fuzzy(shop: Shop, spread: Fraction | None, most: int) -> Problem:
    below, above, extra = triangles(shop, spread, most)
    ticks = finer(replace(ticks_of(shop), due=None), extra)
    if (above > INT64_MAX - ticks.times).any():
        raise too_large()
    times = np.stack([np.maximum(ticks.times - below, 0), ticks.times, ticks.times + above])
    scenarios = Scenarios(times, RiskMeasure.SUM, np.array([1, 2, 1]), divisor=4)
    return scenario_problem(ticks, "makespan", scenarios)


def _narrow(times: NDArray[np.int64]) -> NDArray[Any]:
    return times.astype(np.int32 if times.max() < 2**31 else np.int64)
