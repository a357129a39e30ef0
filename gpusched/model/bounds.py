"""Lower bounds: values that no order can beat.

Each relaxes the shop to one machine or two. The others keep only their role as delays: a job cannot reach the
machine before its *head*, and needs its *tail* afterwards. Dropping setups or the no-idle rule
delays nothing, so the bounds hold with them too.
"""

from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.model.problem import Problem
from gpusched.model.routes import NO_MACHINE, Routes
from gpusched.model.units import Ints

# Only the busiest machines are tried, since the others rarely give the best bound.
MACHINES_ALONE = 24
MACHINES_IN_PAIRS = 10


def lower_bound(problem: Problem) -> int:
    if problem.layers is not None:
        return 0
    if problem.routes is not None:
        return _job_shop_makespan(problem.routes)
    times = problem.times
    alone = problem.release[:, None] + np.cumsum(times, axis=1)  # each job's ends in an otherwise empty shop
    heads, tails = alone - times, alone[:, -1:] - alone
    busy = heads.min(axis=0) + times.sum(axis=0) + tails.min(axis=0)
    machines = np.argsort(-busy, kind="stable")[:MACHINES_ALONE].tolist()

    if problem.objective == "makespan":
        pairs = combinations(sorted(machines[:MACHINES_IN_PAIRS]), 2)
        return max(
            int(alone.max()),
            *(_one_machine_makespan(heads[:, k], times[:, k], tails[:, k]) for k in machines),
            *(_makespan_with_setups(problem, heads, tails, k) for k in machines),
            *(_two_machine_makespan(heads, times, tails, first, second) for first, second in pairs),
        )

    reach = (problem.horizon - min(0, int(problem.targets.min()))) * max(1, sum(problem.weights.tolist()))
    exact = np.int64 if reach * problem.num_jobs < 2**62 else object
    weights, targets = (
        problem.weights.astype(exact),
        np.minimum(problem.targets, problem.horizon).astype(exact),
    )
    return max(
        _one_machine_sum(heads[:, k].astype(exact), times[:, k].astype(exact), targets - tails[:, k], weights)
        for k in {*machines, problem.num_machines - 1}
    )


def _job_shop_makespan(routes: Routes) -> int:
    tails = routes.lengths[:, None] - routes.offsets - routes.times
    visits = (routes.machines == k for k in np.unique(routes.machines).tolist() if k != NO_MACHINE)
    return max(
        int(routes.lengths.max()),
        *(_one_machine_makespan(routes.offsets[here], routes.times[here], tails[here]) for here in visits),
    )


def _one_machine_makespan(heads: Ints, times: Ints, tails: Ints) -> int:
    """The jobs with some head at least, or with some tail at least, must all pass the machine."""
    best = 0
    for before, after in ((heads, tails), (tails, heads)):
        rank = np.argsort(-before, kind="stable")
        best = max(
            best, int((before[rank] + np.cumsum(times[rank]) + np.minimum.accumulate(after[rank])).max())
        )
    if len(times) > 1:  # the first job and the last are not the same one
        firsts, lasts = np.argsort(heads)[:2], np.argsort(tails)[:2]
        best = max(best, int(times.sum() + min(heads[i] + tails[j] for i in firsts for j in lasts if i != j)))
    return best


def _makespan_with_setups(problem: Problem, heads: Ints, tails: Ints, k: int) -> int:
    """Every job but the first needs a setup before it, and every job but the last one after it."""
    if problem.setups is None:
        return 0
    setups = np.where(np.eye(problem.num_jobs, dtype=bool), problem.horizon, problem.setups[k])
    before, after = setups.min(axis=0), setups.min(axis=1)
    return int(problem.times[:, k].sum()) + max(
        int(before.sum()) + int((heads[:, k] - before).min()) + int(tails[:, k].min()),
        int(after.sum()) + int((tails[:, k] - after).min()) + int(heads[:, k].min()),
    )


def _two_machine_makespan(heads: Ints, times: Ints, tails: Ints, first: int, second: int) -> int:
    """Johnson's rule is optimal for two machines with delays between them (Mitten 1959)."""
    a, b = times[:, first], times[:, second]
    lag = heads[:, second] - heads[:, first] - a
    order = np.lexsort((np.where(a < b, a + lag, -(b + lag)), a >= b))
    longest = (np.cumsum(a[order]) + lag[order] + np.cumsum(b[order][::-1])[::-1]).max()
    return int(heads[:, first].min() + longest + tails[:, second].min())


def _one_machine_sum(
    heads: NDArray[Any], times: NDArray[Any], targets: NDArray[Any], weights: NDArray[Any]
) -> int:
    """`targets` are when the jobs would have to leave this machine."""
    alone = np.maximum(heads + times - targets, 0)

    # The i-th job to leave cannot do so before the i shortest could, and is at best given the i-th target.
    ends = np.maximum(heads.min() + np.cumsum(np.sort(times)), np.sort(heads + times))
    matched = max(np.maximum(ends - np.sort(targets), 0).sum(), alone.sum())
    lightest = weights.min()
    bound = lightest * matched + ((weights - lightest) * alone).sum()
    if lightest == weights.max():
        return int(bound)

    # Tardiness is at least lateness, whose weighted sum Smith's rule (1956) minimises. The keys compare
    # exactly.
    order = sorted(
        np.flatnonzero(weights).tolist(), key=lambda job: (int(times[job]) << 128) // int(weights[job])
    )
    lateness = heads.min() + np.cumsum(times[order]) - targets[order]
    return int(max(bound, (weights[order] * lateness).sum()))
