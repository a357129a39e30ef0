"""Lower bounds of a hybrid flow shop: what the jobs cost alone, or if one pool of machines is all they share.

An objective is known here only by its cost and by how its costs combine. `pools.py` has the relaxation.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.variants.hybrid.line import Line
from gpusched.variants.hybrid.pools import Pool, ends_alone, pools_of

# A bound takes time in proportion to the jobs, so a large shop gets fewer pools and fewer steps.
EFFORT = 10_000
WEIGHT_LEVELS = 4


def lower_bound(problem: Problem, line: Line) -> int:
    objective, alone = problem.objective, ends_alone(line)
    costs = _costs(problem, slice(None), alone[:, -1])
    bound = int(objective.of(alone[:, -1].astype(object), problem.targets, problem.weights))
    count, weighted = max(2, EFFORT // line.num_jobs), problem.weights > 0
    pools = [
        pool if weighted.all() else pool.only(weighted[pool.jobs]) for pool in pools_of(line, alone, count)
    ]
    pools = sorted((pool for pool in pools if len(pool.jobs)), key=lambda pool: -pool.end(with_tails=True))
    for pool in pools[: count // 2]:
        if objective.combine == "max":
            bound = _largest_cost(problem, pool, bound)
        elif objective.is_linear:
            bound = max(
                bound, *(int(costs.sum()) + each(problem, pool, costs) for each in (_by_rank, _by_smith))
            )
        elif not objective.cost.is_time:
            bound = max(bound, int(costs.sum()) + _count(problem, pool.only(costs[pool.jobs] == 0)))
    return bound


def _costs(problem: Problem, jobs: Ints | slice, ends: Ints) -> Any:
    """If the jobs end then. No end counts as later than the horizon, so that the costs fit 64 bits."""
    ends = np.minimum(ends, problem.horizon)
    return problem.objective.cost.of(ends, problem.targets[jobs]) * problem.weights[jobs]


def _dates(problem: Problem, pool: Pool) -> Ints:
    """When the jobs would have to leave the pool to meet their targets."""
    return problem.targets[pool.jobs].clip(-(2**62), problem.horizon) - pool.tails


def _largest_cost(problem: Problem, pool: Pool, low: int) -> int:
    """Of any set of jobs, one leaves the pool last. Bisection on the value finds the sets that prove most."""
    pool = pool.only(np.argsort(-pool.heads, kind="stable"))
    by_head, is_makespan = pool.ends(), problem.objective.is_makespan
    dates, weights = -pool.tails if is_makespan else _dates(problem, pool), problem.weights[pool.jobs]

    def proved_by(jobs: Pool) -> int:
        if is_makespan:
            return jobs.end(with_tails=True)
        return int(_costs(problem, jobs.jobs, jobs.end() + jobs.tails).min())

    def proved_at(value: int) -> int:
        """By the sets that most overrun the deadlines which the value gives them."""
        deadlines = dates + np.minimum(value // weights, problem.horizon - dates)
        rank = np.argsort(deadlines, kind="stable")
        urgent = pool.only(rank)
        overruns = by_head - np.maximum.accumulate(deadlines), urgent.ends() - deadlines[rank]
        sets = (
            each.only(slice(late.argmax() + 1)) for each, late in zip((pool, urgent), overruns, strict=True)
        )
        return max(map(proved_by, sets))

    low = max(low, proved_by(pool), proved_at(0))
    high = int(_costs(problem, pool.jobs, by_head.max() + pool.tails).max())
    for step in range(0 if weights.min() == weights.max() else max(8, EFFORT // problem.num_jobs)):
        if low >= high:
            break
        value = (low + high) // 2 if step else low
        proved = proved_at(value)
        low, high = max(low, proved), high if proved > value else value
    return low


def _by_rank(problem: Problem, pool: Pool, costs: Ints) -> int:
    """What a sum of tardiness must exceed the jobs' `costs` alone by.

    The i-th job to leave cannot do so before the i shortest could, and is at best given the i-th date. A
    weighted sum is a sum of such plain ones, over the jobs that weigh at least so much.
    """
    weights, capacity, extra, below = problem.weights[pool.jobs], pool.capacity, 0, 0
    levels, dates = np.unique(weights), _dates(problem, pool)
    for level in levels[:: -(-len(levels) // WEIGHT_LEVELS)].tolist():
        own = weights >= level
        loads = np.maximum(
            np.cumsum(np.sort(pool.work[own])) - pool.waived, np.cumsum(np.sort(pool.bare_work[own]))
        )
        ends = capacity.first_moment(capacity.until(pool.heads[own].min()) + loads)
        ends = np.maximum(ends, np.sort((pool.heads + pool.times)[own]))
        late = sum(np.maximum(ends - np.sort(dates[own]), 0).tolist())
        extra += (level - below) * max(0, late - int((costs[pool.jobs] // weights)[own].sum()))
        below = level
    return extra


def _by_smith(problem: Problem, pool: Pool, costs: Ints) -> int:
    """Likewise, since tardiness is at least lateness.

    A job ends at least half its time after the mean moment of its work, and Smith's rule minimises the
    weighted sum of those moments (Eastman, Even and Isaacs 1964). Any set of jobs gives a bound, so those
    that lower it are dropped.
    """
    pool = pool.only(pool.work > 0)
    if not len(pool.jobs):
        return 0
    capacity, rate, best = pool.capacity, int(pool.rates.sum()), 0
    weights, reach = problem.weights[pool.jobs], problem.horizon - min(0, int(problem.targets.min()))
    is_small = rate * reach * int(weights.max()) * max(len(weights), 128) < 2**58
    exact = np.int64 if is_small else object  # in a small shop floats also tell all the ratios apart
    ratios = pool.work / weights if is_small else (pool.work.astype(object) << 128) // weights
    pool = pool.only(np.argsort(ratios, kind="stable"))
    for _ in range(max(3, EFFORT // problem.num_jobs)):
        # The waived setups count as done before the first head, at the full rate.
        head, before = pool.heads.min(), np.cumsum(pool.work) - pool.work - pool.waived
        starts = np.where(
            before < 0, head + before // rate, capacity.last_moment(capacity.until(head) + before.clip(0))
        )
        weights, work = problem.weights[pool.jobs].astype(exact), pool.work.astype(exact)
        doubled = 2 * (starts.astype(exact) - _dates(problem, pool)) + pool.times
        gains = weights * (rate * doubled + work) - 2 * rate * costs[pool.jobs].astype(exact)
        best = max(best, -(-int(gains.sum()) // (2 * rate)))
        margins = gains + 2 * work * (weights.sum() - np.cumsum(weights))
        if (harmful := np.sort(margins[margins < 0])).size in (0, len(margins)):
            break
        pool = pool.only(margins > harmful[len(harmful) // 2])
    return best


def _count(problem: Problem, pool: Pool) -> int:
    """A count asks only whether a job is in time, so the objective's own bound holds with work for time."""
    if not len(pool.jobs):
        return 0
    room = pool.capacity.until(_dates(problem, pool).clip(0)) - pool.capacity.until(pool.heads.min())
    one_machine = replace(
        problem,
        times=pool.work[:, None],
        release=np.zeros_like(pool.work),
        targets=room + pool.waived,
        weights=problem.weights[pool.jobs],
        horizon=int(pool.work.sum()),
        setups=None,
    )
    return problem.objective.bound(one_machine)
