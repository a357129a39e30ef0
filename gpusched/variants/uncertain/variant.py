"""Uncertain times as scenarios, each a table of certain times, and the risk measure over their values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.errors import InputError
from gpusched.model.numbers.ticks import Ticks
from gpusched.model.numbers.units import INT64_MAX, Ints
from gpusched.model.objectives.objective import Objective
from gpusched.model.problem import Problem, problem_of
from gpusched.model.replanning.progress import Progress
from gpusched.model.replanning.remainder import Remainder
from gpusched.model.variant import Capability
from gpusched.variants.permutation.variant import FlowVariant, ends_in_order, last_ends, setups_in_order

CHUNK_CELLS = 1 << 17  # so many times stay in a cache


class RiskMeasure(IntEnum):
    """How an order's values v[s] in the scenarios make one value."""

    SUM = 0  # sum(weights * v): the fuzzy ranking, and the mean of scenarios
    RANK = 1  # sorted(v)[rank]: a quantile of scenarios
    ROOT = 2  # weights[0] * v[0] + isqrt(weights[1] * v[1]): the normal ranking, where table 1 is variances


@dataclass(frozen=True, eq=False)
class Scenarios(FlowVariant):
    times: NDArray[Any]  # [scenario, job, machine], none negative, in a signed integer type of any width
    blend: RiskMeasure
    weights: Ints  # by scenario
    rank: int = 0
    divisor: int = 1

    description = "uncertain times"
    capabilities = (
        Capability.JOB_COSTS
        | Capability.CRITICAL_PATH
        | Capability.CRITICAL_BLOCKS
        | Capability.KEEPS_ORDER
        | Capability.SCENARIOS
        | Capability.OWN_SOLVER
        | Capability.ENUMERATION
    )

    def __len__(self) -> int:
        return len(self.times)

    @property
    def identity(self) -> dict[str, Any]:
        return {"layers": self}

    @property
    def total_weight(self) -> int:
        return self.blended([1] * len(self))

    @property
    def num_scenarios(self) -> int:
        return len(self)

    def lower_bound(self, problem: Problem) -> int:
        return 0

    def remainder(self, progress: Progress, problem: Problem) -> Remainder:
        from gpusched.variants.uncertain.replanning import UncertainRemainder  # which imports this module

        return UncertainRemainder(progress)

    def time_tables(self, problem: Problem) -> NDArray[Any]:
        return self.times

    def host_value(self, problem: Problem, order: Ints) -> int:
        return self.blended(self.host_values(problem, order))

    def values_of(self, problem: Problem, orders: Ints) -> Ints:
        values = problem.value_at(last_ends(problem.ticks, self.times, orders), orders)  # [scenario, order]
        if self.blend == RiskMeasure.RANK:
            return np.partition(values, self.rank, axis=0)[self.rank]
        if self.blend == RiskMeasure.ROOT:
            return self.weights[0] * values[0] + list(map(math.isqrt, (self.weights[1] * values[1]).tolist()))
        return self.weights @ values

    def host_values(self, problem: Problem, order: Ints) -> list[int]:
        """The order's value in each scenario."""
        size = max(1, CHUNK_CELLS // problem.times.size)
        chunks = (self.times[at : at + size] for at in range(0, len(self), size))
        ends = [job_ends(problem.ticks, chunk, order) for chunk in chunks]
        return problem.value_at(np.concatenate(ends)).tolist()

    def blended(self, values: Sequence[int]) -> int:
        weights = self.weights.tolist()
        if self.blend == RiskMeasure.RANK:
            return sorted(values)[self.rank]
        if self.blend == RiskMeasure.ROOT:
            return weights[0] * values[0] + math.isqrt(weights[1] * values[1])
        return sum(weight * value for weight, value in zip(weights, values, strict=True))


def job_ends(shop: Ticks, times: NDArray[Any], order: Ints) -> NDArray[Any]:
    """When each job ends, as [scenario, job], from times [scenario, job, machine] in the shop's ticks."""
    in_order = times.take(order, axis=1).astype(shop.times.dtype, copy=False)
    ends = ends_in_order(in_order, shop.release[order], setups_in_order(shop, order))
    return ends[..., -1].take(np.argsort(order), axis=1)


def scenarios_of(problem: Problem) -> Scenarios:
    assert isinstance(problem.variant, Scenarios)
    return problem.variant


def scenario_problem(ticks: Ticks, objective: str | Objective, scenarios: Scenarios) -> Problem:
    """`ticks` are the nominal numbers, in the scenarios' unit, of a flow shop with no no-idle machine."""
    longest = problem_of(replace(ticks, times=scenarios.times.max(axis=0).astype(np.int64)), objective)
    ceiling = max(longest.ceiling, scenarios.blended([longest.ceiling] * len(scenarios)))
    squared = longest.ceiling * int(scenarios.weights[1]) if scenarios.blend == RiskMeasure.ROOT else 0
    if max(ceiling, squared, longest.horizon) >= INT64_MAX:
        raise InputError(
            f"The uncertain {longest.objective.name} may not fit in 64 bits: round the numbers or use "
            "larger units."
        )
    return replace(longest, variant=scenarios, ticks=ticks, times=ticks.times, ceiling=ceiling)
