"""The uncertain value of the order that a run has ended with.

It is worked out on the host, so it waits for no compiler after Ctrl-C and outlives a backend's fault.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.model.problem import Problem, layered_problem
from gpusched.model.schedule import ends_in_order, setups_in_order
from gpusched.model.shop import Shop, ticks_of
from gpusched.model.uncertain.estimate import Estimate
from gpusched.model.uncertain.layering import scenario_layers, uncertain_problem
from gpusched.model.uncertain.sampling import CHUNK_CELLS, Purpose, Scenarios
from gpusched.model.uncertain.uncertainty import Uncertainty, rank_of
from gpusched.model.units import Ints, number_in_units

SAMPLES = 10_000
# The estimate comes after the time limit, so a large shop gets fewer draws: about so many times in all.
FEWEST_SAMPLES, CELLS = 8, 2_000_000


def estimate(
    shop: Shop, objective: str, order: Ints, uncertainty: Uncertainty, seed: int, samples: int | None = None
) -> Estimate:
    """`samples` says how many fresh scenarios to draw, where any are drawn."""
    spread = None if uncertainty.spread is None else float(uncertainty.spread)
    known = Estimate(model=uncertainty.model, value=0, distribution=uncertainty.distribution, spread=spread)
    if uncertainty.model != "scenarios":
        return _ranking(uncertain_problem(shop, objective, uncertainty, seed), order, known)

    cells, drawn = ticks_of(shop).times.size, uncertainty.own is None
    count = (samples or affordable_samples(cells, CELLS)) if drawn else uncertainty.count
    scenarios = Scenarios(shop, objective, uncertainty, seed, Purpose.ESTIMATE)
    values = []
    for times in scenarios.chunks(count):
        problem = chunk_problem(scenarios, objective, times)
        values.append(values_of(problem, ends_on_host(problem, order)))
    sample = Sample(np.concatenate(values), scenarios.ticks.value_decimals(objective))
    quantile = uncertainty.quantile
    return replace(
        known,
        value=sample.mean() if quantile is None else sample.quantile(quantile),
        quantile=None if quantile is None else float(quantile),
        samples=count if drawn else None,
        standard_error=sample.standard_error(quantile) if drawn else None,
        scenarios=uncertainty.count,
    )


def affordable_samples(cells: int, budget: int) -> int:
    """For a shop with so many times, if `budget` times may be drawn."""
    return max(FEWEST_SAMPLES, min(SAMPLES, budget // cells))


def chunk_problem(scenarios: Scenarios, objective: str, times: Ints) -> Problem:
    """A problem for simulation alone. A quantile's blend cannot overflow where no layer's value does."""
    return layered_problem(scenarios.ticks, objective, scenario_layers(times, Fraction(1)))


def ends_on_host(problem: Problem, order: Ints) -> Ints:
    """What `Backend.simulate` gives: when each job ends in each layer."""
    assert problem.layers is not None
    release, setups = problem.release[order], setups_in_order(problem.setups, order)
    ends = np.empty((len(problem.layers), len(order)), np.int64)
    size = max(1, CHUNK_CELLS // problem.times.size)
    for first in range(0, len(ends), size):
        times = problem.layers.times[first : first + size].take(order, axis=1).astype(np.int64, copy=False)
        ends[first : first + size, order] = ends_in_order(times, release, setups)[..., -1]
    return ends


def blended_on_host(problem: Problem, order: Ints) -> int:
    """What `Backend.evaluate` gives for a problem with layers."""
    assert problem.layers is not None
    return problem.layers.blended(values_of(problem, ends_on_host(problem, order)).tolist())


def values_of(problem: Problem, ends: Ints) -> Ints:
    """The objective in each layer, from the jobs' ends in it."""
    if problem.objective == "makespan":
        return ends.max(axis=1)
    return (np.maximum(ends - np.minimum(problem.targets, problem.horizon), 0) * problem.weights).sum(axis=1)


class Sample:
    """Values in ticks, and their statistics in the user's units. Sums are exact, so all machines agree."""

    def __init__(self, values: NDArray[Any], decimals: int) -> None:
        self._sorted: list[int] = np.sort(values).tolist()
        self._unit = 10**decimals

    def mean(self) -> float:
        return sum(self._sorted) / (len(self._sorted) * self._unit)

    def quantile(self, share: Fraction) -> float:
        return self._sorted[rank_of(share, len(self._sorted))] / self._unit

    def standard_error(self, quantile: Fraction | None = None) -> float | None:
        """Of the mean, or of that quantile. One value has none."""
        values, count = self._sorted, len(self._sorted)
        if count < 2:
            return None
        if quantile is None:
            scatter = count * sum(value * value for value in values) - sum(values) ** 2
            return math.sqrt(scatter / (count * count * (count - 1) * self._unit**2))
        # How many values fall below the true quantile is binomial. Its deviation, in ranks, times the slope
        # of the sorted values there is the error.
        rank, ranks = rank_of(quantile, count), max(1, math.sqrt(count * quantile * (1 - quantile)))
        low, high = max(0, rank - math.ceil(2 * ranks)), min(count - 1, rank + math.ceil(2 * ranks))
        return ranks * (values[high] - values[low]) / ((high - low) * self._unit)


def _ranking(problem: Problem, order: Ints, known: Estimate) -> Estimate:
    assert problem.layers is not None
    makespans = values_of(problem, ends_on_host(problem, order)).tolist()
    ranked = replace(known, value=problem.in_units(problem.layers.blended(makespans)))
    if known.model == "normal":
        return ranked
    low, likely, high = (number_in_units(makespan, problem.decimals) for makespan in makespans)
    return replace(ranked, makespans=(low, likely, high))
