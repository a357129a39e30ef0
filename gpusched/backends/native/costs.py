"""What a job costs, and how costs make a value. Every kernel that charges a job does so with these functions.

They take vectors, or integers of 64 bits. The `rule` is None for the weighted sum of tardiness, which then
compiles to nothing more than that sum. All other objectives share one compiled form, and differ in its data.
"""

from itertools import product
from typing import Any, NamedTuple

from numba import int64

from gpusched.backends.native.jit import inline
from gpusched.backends.native.lanes import Lanes, lane_max, lane_sum, maximum, minimum
from gpusched.model.problem import Problem

COSTS = ("tardiness", "late")  # those that `job_cost` knows, by their names in the model
LATE = COSTS.index("late")
KNOWN_OBJECTIVES = {("end", "max"), *product(COSTS, ("sum", "max"))}


class CostRule(NamedTuple):
    cost: int  # its position in COSTS
    is_sum: bool  # or else the value is the largest cost
    bits: int  # so many of a value's lowest bits hold the latest end
    mask: int  # of those bits


def rule_of(problem: Problem) -> CostRule | None:
    objective, bits = problem.objective, problem.makespan_bits
    if objective.is_makespan or problem.is_linear:
        return None
    return CostRule(COSTS.index(objective.cost.name), objective.combine == "sum", bits, (1 << bits) - 1)


@inline
def job_cost(rule: Any, end: Lanes, target: Lanes) -> Lanes:
    """For each unit of the job's weight. It is 0 up to the target."""
    tardiness = maximum(end, target) - target
    if rule is None:
        return tardiness
    return minimum(tardiness, int64(1)) if rule.cost == LATE else tardiness


@inline
def with_cost(rule: Any, value: Lanes, cost: Lanes, end: Lanes) -> Lanes:
    """The value with one more job, of that weighted cost and that end."""
    if rule is None:
        return value + cost
    if not rule.bits:
        return value + cost if rule.is_sum else maximum(value, cost)
    costs, cost = value & ~rule.mask, cost << rule.bits
    return (costs + cost if rule.is_sum else maximum(costs, cost)) | maximum(value & rule.mask, end)


@inline
def with_job(rule: Any, value: int, end: int, target: int, weight: int) -> int:
    """Both of the above, for integers of any width."""
    return with_cost(
        rule, int64(value), job_cost(rule, int64(end), int64(target)) * int64(weight), int64(end)
    )


@inline
def with_lanes(rule: Any, value: int, others: Lanes) -> int:
    """The value with the jobs of every lane, whose values are `others`."""
    if rule is None:
        return value + lane_sum(others)
    costs = others >> rule.bits
    cost = lane_sum(costs) if rule.is_sum else lane_max(costs)
    return with_cost(rule, value, cost, lane_max(others & rule.mask))


@inline
def with_rest(rule: CostRule, value: Lanes, before: int, after: int) -> Lanes:
    """A bound on the value with some more jobs, which took another value from `before` to `after`."""
    old, new = before >> rule.bits, after >> rule.bits
    return with_cost(rule, value, new - old if rule.is_sum else new * (new > old), after & rule.mask)
