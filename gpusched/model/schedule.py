"""The start and end of every operation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gpusched.model.orders import as_rows, require_permutations
from gpusched.model.problem import Problem
from gpusched.model.shop import FlowShop, ticks_of
from gpusched.model.units import Ints, Numbers, in_units, read_only


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """When each job is on each machine. `start` and `end` are `[job][machine]`, in the user's units."""

    shop: FlowShop
    order: Ints
    _start: Ints
    _end: Ints

    @property
    def start(self) -> Numbers:
        return in_units(self._start, ticks_of(self.shop).decimals)

    @property
    def end(self) -> Numbers:
        return in_units(self._end, ticks_of(self.shop).decimals)

    def __repr__(self) -> str:
        return f"<Schedule of {self.shop.name!r}: {self._end.size} operations, ending at {self.end.max()}>"


def earliest_schedule(shop: FlowShop, order: ArrayLike) -> Schedule:
    """The schedule that runs the jobs in `order` and starts every operation as early as it can."""
    ticks = ticks_of(shop)
    rows = as_rows(np.asarray(order)[None], shop.num_jobs)
    require_permutations(rows)
    jobs = rows[0].astype(np.int64)
    end = np.empty_like(ticks.times)
    end[jobs] = ends_in_order(ticks.times[jobs], ticks.release[jobs])
    return Schedule(shop, read_only(jobs), read_only(end - ticks.times), read_only(end))


def ends_in_order(times: Ints, release: Ints) -> Ints:
    """The earliest end of every operation, when the jobs run in the order of the rows."""
    ends, arrival = np.empty_like(times), release
    for machine, column in enumerate(times.T):
        # A machine ends a job after all its work so far, plus the longest wait that an arrival has forced.
        work = np.cumsum(column)
        arrival = ends[:, machine] = work + np.maximum.accumulate(arrival - (work - column))
    return ends


def schedule_ticks(schedule: Schedule) -> tuple[Ints, Ints]:
    """The exact starts and ends, which are for the package and not for its users."""
    return schedule._start, schedule._end


def schedule_value(schedule: Schedule, problem: Problem) -> int:
    ends = schedule._end[:, -1]
    if problem.objective == "makespan":
        return int(ends.max())
    return int((problem.weights * np.maximum(ends.astype(object) - problem.targets, 0)).sum())
