"""The relaxation of a flow shop on which the lower bounds rest.

All machines but one or two become mere delays: a job cannot reach a machine before its *head*, and needs
its *tail* afterwards. Further rules of a shop can only delay jobs, so the bounds hold with them too.
"""

from typing import Any, NamedTuple

import numpy as np

from gpusched.model.numbers.units import Ints
from gpusched.model.objectives.objective import Problem

MACHINES_TRIED = 24  # only the busiest, since the others rarely give the best bound


class OneMachine(NamedTuple):
    """Arrays by job, of Python integers where sums over them might not fit 64 bits."""

    heads: Any
    times: Any
    targets: Any  # when the jobs would have to leave this machine
    weights: Any


def relax(problem: Problem) -> tuple[Ints, Ints, list[int]]:
    """The heads and the tails as [job, machine], and the machines to try, the busiest first."""
    times = problem.times
    alone = problem.release[:, None] + np.cumsum(times, axis=1)  # each job's ends in an otherwise empty shop
    heads, tails = alone - times, alone[:, -1:] - alone
    busy = heads.min(axis=0) + times.sum(axis=0) + tails.min(axis=0)
    return heads, tails, np.argsort(-busy, kind="stable")[:MACHINES_TRIED].tolist()


def single_machines(problem: Problem) -> list[OneMachine]:
    """The relaxations to each busy machine, and to the last."""
    heads, tails, machines = relax(problem)
    reach = (problem.horizon - min(0, int(problem.targets.min()))) * max(1, sum(problem.weights.tolist()))
    exact = np.int64 if reach * problem.num_jobs < 2**62 else object
    heads, times, weights = (array.astype(exact) for array in (heads, problem.times, problem.weights))
    targets = np.minimum(problem.targets, problem.horizon).astype(exact)
    return [
        OneMachine(heads[:, k], times[:, k], targets - tails[:, k], weights)
        for k in {*machines, problem.num_machines - 1}
    ]
