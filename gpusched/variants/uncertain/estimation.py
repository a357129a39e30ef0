"""Estimates the objective of a search's final order under uncertain times.

It uses NumPy and no backend, so it needs no compiling after Ctrl-C, and works after a backend has failed.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.model.numbers.ticks import Ticks
from gpusched.model.numbers.units import INT64_MAX, Ints, number_in_units
from gpusched.model.objectives import objective_named
from gpusched.model.problem import Problem
from gpusched.model.replanning.progress import Progress
from gpusched.model.results.estimate import Estimate
from gpusched.model.shop import Shop, ticks_of
from gpusched.variants.uncertain.problems import uncertain_problem
from gpusched.variants.uncertain.replanning import UncertainRemainder
from gpusched.variants.uncertain.resolution import Purpose
from gpusched.variants.uncertain.sampling import Sampler
from gpusched.variants.uncertain.uncertainty import Uncertainty, rank_of
from gpusched.variants.uncertain.variant import job_ends, scenarios_of

SAMPLES = 10_000
# The estimate comes after the time limit, so a large shop gets fewer draws: about so many times in all.
FEWEST_SAMPLES, CELLS = 8, 2_000_000


def estimate(
    shop: Shop,
    objective: str,
    order: Ints,
    uncertainty: Uncertainty,
    seed: int,
    samples: int | None = None,
    progress: Progress | None = None,
) -> Estimate:
    """`samples` says how many fresh scenarios to draw, where any are drawn.

    With `progress`, the order is one of its remainder.
    """
    rest = UncertainRemainder(progress) if progress else None
    spread = None if uncertainty.spread is None else float(uncertainty.spread)
    known = Estimate(model=uncertainty.model, value=0, distribution=uncertainty.distribution, spread=spread)
    if uncertainty.model != "scenarios":
        return _ranking(uncertain_problem(shop, objective, uncertainty, seed), order, known, rest)

    cells, drawn = ticks_of(shop).times.size, uncertainty.own is None
    count = (samples or affordable_samples(cells, CELLS)) if drawn else uncertainty.count
    scenarios = Sampler(shop, objective, uncertainty, seed, Purpose.ESTIMATE)
    ticks = scenarios.ticks
    ends = ((rest.job_ends if rest else job_ends)(ticks, times, order) for times in scenarios.chunks(count))
    values = [scenario_values(ticks, objective, chunk) for chunk in ends]
    sample = Sample(np.concatenate(values), ticks.value_decimals(objective))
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
    """How many scenarios of `cells` times each to draw, so as to draw about `budget` times in all."""
    return max(FEWEST_SAMPLES, min(SAMPLES, budget // cells))


def scenario_values(ticks: Ticks, objective: str, ends: NDArray[Any]) -> NDArray[Any]:
    """The objective in each scenario, from the jobs' ends. Beyond 64 bits the values are Python integers."""
    goal = objective_named(objective)
    targets, weights = ticks.targets_and_weights(goal)
    if (int(ends.max()) - min(0, int(targets.min()))) * sum(weights.tolist()) >= INT64_MAX:
        ends = ends.astype(object)
    return goal.of(ends, targets, weights)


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


def _ranking(problem: Problem, order: Ints, known: Estimate, rest: UncertainRemainder | None) -> Estimate:
    origin, problem = (
        (rest.origin * rest.scale_of(problem.ticks), rest.problem(problem)) if rest else (0, problem)
    )
    makespans = scenarios_of(problem).host_values(problem, order)
    ranked = replace(known, value=problem.in_units(scenarios_of(problem).blended(makespans)))
    if known.model == "normal":
        return ranked
    low, likely, high = (number_in_units(origin + makespan, problem.decimals) for makespan in makespans)
    return replace(ranked, makespans=(low, likely, high))
