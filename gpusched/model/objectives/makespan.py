"""The makespan: when the last job ends."""

from itertools import combinations

import numpy as np

from gpusched.model.numbers.units import Ints
from gpusched.model.objectives.objective import END, Objective, Priority, Problem
from gpusched.model.objectives.relaxation import relax

MACHINES_IN_PAIRS = 10


def _bound(problem: Problem) -> int:
    times, (heads, tails, machines) = problem.times, relax(problem)
    pairs = combinations(sorted(machines[:MACHINES_IN_PAIRS]), 2)
    return max(
        int((problem.release + times.sum(axis=1)).max()),
        *(one_machine_makespan(heads[:, k], times[:, k], tails[:, k]) for k in machines),
        *(_makespan_with_setups(problem, heads, tails, k) for k in machines),
        *(_two_machine_makespan(heads, times, tails, first, second) for first, second in pairs),
    )


def one_machine_makespan(heads: Ints, times: Ints, tails: Ints) -> int:
    """The one-machine bound: least head + total work + least tail, for the jobs with long heads or tails."""
    best = 0
    for before, after in ((heads, tails), (tails, heads)):
        rank = np.argsort(-before, kind="stable")
        ends = before[rank] + np.cumsum(times[rank]) + np.minimum.accumulate(after[rank])
        best = max(best, int(ends.max()))
    if len(times) > 1:  # the first job and the last are not the same one
        firsts, lasts = np.argsort(heads)[:2], np.argsort(tails)[:2]
        best = max(best, int(times.sum() + min(heads[i] + tails[j] for i in firsts for j in lasts if i != j)))
    return best


def _makespan_with_setups(problem: Problem, heads: Ints, tails: Ints, k: int) -> int:
    """Every job but the first needs a setup before it, and every job but the last one after it."""
    if problem.setups is None:
        return 0
    setups = np.where(problem.ticks.setup_pairs, problem.setups[k], problem.horizon)
    before, after = (setups.min(axis=axis)[problem.ticks.setup_rows] for axis in (0, 1))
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


MOST_WORK = Priority("most-work", lambda problem: np.argsort(-problem.times.sum(axis=1), kind="stable"))

MAKESPAN = Objective("makespan", END, "max", "release", _bound, MOST_WORK, "earliest")
