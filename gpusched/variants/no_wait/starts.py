"""A no-wait schedule is its jobs' starts. This is what the searches need to know about one."""

import math
from typing import Any

import numpy as np

from gpusched.model.numbers.units import Ints
from gpusched.model.operations import NO_MACHINE, Planned
from gpusched.variants.no_wait.routes import Routes

MAX_CLASHES = 2 * 10**6  # pairs of operations on one machine


def makespan(routes: Routes, starts: Ints) -> int:
    return int((starts + routes.lengths).max())


def feasible(routes: Routes, starts: Ints) -> bool:
    real = routes.machines != NO_MACHINE
    machines, begins = routes.machines[real], (starts[:, None] + routes.offsets)[real]
    ends = begins + routes.times[real]
    rank = np.lexsort((ends, begins, machines))
    apart = (machines[rank[1:]] != machines[rank[:-1]]) | (begins[rank[1:]] >= ends[rank[:-1]])
    return bool(apart.all() and starts.min() >= 0)


def as_planned(routes: Routes, planned: Planned) -> Ints | None:
    """A plan's own starts, with each other job as early as it fits; None if the jobs would collide."""
    jobs, firsts = np.unique(planned.job, return_index=True)
    # The starts were all rounded down, which keeps every whole difference and so every gap that jobs need.
    own = planned.start[firsts]
    if not len(jobs) or own.max() - own.min() > routes.lengths.sum():
        return None  # loading the order does better
    starts = np.zeros(len(routes.times), np.int64)
    starts[jobs] = own - own.min()
    starts = routes.fitted(starts, np.setdiff1d(np.arange(len(starts)), jobs).tolist())
    return starts if feasible(routes, starts) else None


def in_sequence(routes: Routes, blocks: list[tuple[Ints, Ints]]) -> Ints:
    """Puts each block, which is some jobs and their own starts, after the others on every machine."""
    starts = np.zeros(len(routes.times), np.int64)
    free_from = np.zeros(routes.num_machines, np.int64)
    for jobs, own in blocks:
        real = routes.machines[jobs] != NO_MACHINE
        machines, begins = routes.machines[jobs][real], (own[:, None] + routes.offsets[jobs])[real]
        delay = max(0, int((free_from[machines] - begins).max()))
        np.maximum.at(free_from, machines, delay + begins + routes.times[jobs][real])
        starts[jobs] = delay + own
    return starts


def kinds_of(routes: Routes) -> Ints:
    """A number for each job, the same for *twins*: jobs with equal routes and times."""
    return np.unique(np.c_[routes.machines, routes.times], axis=0, return_inverse=True)[1].ravel()


def earlier_twins(routes: Routes) -> Ints:
    """For each job the last twin before it, or -1. Some best schedule starts all twins in this order."""
    kinds = kinds_of(routes)
    rank, twins = np.argsort(kinds, kind="stable"), np.full(len(kinds), -1, np.int64)
    twins[rank[1:]] = np.where(kinds[rank[1:]] == kinds[rank[:-1]], rank[:-1], -1)
    return twins


def lane_type(reach: int) -> Any:
    """The narrowest integers that hold a sum of three numbers from -reach to reach."""
    return next(kind for kind in (np.int16, np.int32, np.int64) if 3 * reach < np.iinfo(kind).max)


def jobs_at_once(routes: Routes) -> int:
    """For how many jobs `Routes.differences` is quick to work out: few, if routes are very long."""
    visits = np.bincount(routes.machines[routes.machines != NO_MACHINE])
    return max(2, math.isqrt(MAX_CLASHES * len(routes.times) ** 2 // int(visits @ visits)))


def one_by_one(routes: Routes) -> Ints:
    """The starts with each job after the last on every machine, which take next to no time to make."""
    jobs = np.arange(len(routes.times))[:, None]
    return in_sequence(routes, [(job, np.zeros(1, np.int64)) for job in jobs])
