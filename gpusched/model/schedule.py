"""The start and end of every operation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpusched.model.operations import Operations, Times, operations_in
from gpusched.model.orders import as_rows, require_permutations
from gpusched.model.problem import Problem
from gpusched.model.routes import SUPER_ACTIVE
from gpusched.model.shop import Shop, ticks_of
from gpusched.model.ticks import Ticks
from gpusched.model.units import Ints, Numbers, in_units, read_only


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """When each job is on each machine. `start` and `end` are `[job][machine]`, in the user's units.

    `setup_start` and `setup_end` are laid out alike, and give the setup before each operation. It starts as
    the machine ends the previous job. Where there is no setup, the two are equal.

    For a no-wait shop all four are `[job][step]`, with the job's end in the steps that its route lacks. Its
    `order` lists the jobs as they start.
    """

    shop: Shop
    order: Ints
    _operations: Operations

    @cached_property
    def start(self) -> Numbers:
        return self._by_job(self._operations.start)

    @cached_property
    def end(self) -> Numbers:
        return self._by_job(self._operations.end)

    @cached_property
    def setup_start(self) -> Numbers:
        return self._by_job(self._operations.setup_start)

    @cached_property
    def setup_end(self) -> Numbers:
        return self._by_job(self._operations.setup_end)

    def _by_job(self, column: Ints) -> Numbers:
        return read_only(in_units(self._operations.by_job(column), ticks_of(self.shop).decimals))

    def __repr__(self) -> str:
        count = len(self._operations)
        return f"<Schedule of {self.shop.name!r}: {count} operations, ending at {self.end.max()}>"


def operations_of(schedule: Schedule) -> Operations:
    """The schedule in exact ticks, which are for the package and not for its users."""
    return schedule._operations


def job_starts(schedule: Schedule) -> Ints:
    """When each job starts, in ticks."""
    return schedule._operations.by_job(schedule._operations.start)[:, 0]


def schedule_value(schedule: Schedule, problem: Problem) -> int:
    return _value(schedule._operations.by_job(schedule._operations.end)[:, -1], problem)


def tabulate(ticks: Ticks, order: Ints, start: Times, end: Times) -> Operations:
    if ticks.routes is not None:
        return operations_in(order, ticks.routes.machines, start, end, start, start)
    setup_start = start.copy()
    setup_start[order[1:]] = end[order[:-1]]
    setup_end = setup_start.copy()
    if (setups := setups_in_order(ticks.setups, order)) is not None:
        setup_end[order] += setups
    return operations_in(order, np.indices(start.shape)[1], start, end, setup_start, setup_end)


def earliest_schedule(shop: Shop, order: ArrayLike, *, decoder: str = SUPER_ACTIVE) -> Schedule:
    """The schedule that runs the jobs in `order` and starts every operation as early as it can.

    A no-wait shop is loaded in that order.
    """
    ticks = ticks_of(shop)
    rows = as_rows(np.asarray(order)[None], shop.num_jobs)
    require_permutations(rows)
    jobs = rows[0].astype(np.int64)
    if ticks.routes is not None:
        return schedule_of_starts(shop, ticks.routes.decode(jobs, decoder))
    end = np.empty_like(ticks.times)
    setups = setups_in_order(ticks.setups, jobs)
    end[jobs] = ends_in_order(ticks.times[jobs], ticks.release[jobs], setups, ticks.no_idle)
    return Schedule(shop, read_only(jobs), tabulate(ticks, jobs, end - ticks.times, end))


def schedule_of_starts(shop: Shop, starts: ArrayLike) -> Schedule:
    """The no-wait schedule whose jobs start at these ticks."""
    times, starts = ticks_of(shop).times, np.asarray(starts, np.int64)
    end = starts[:, None] + times.cumsum(axis=1)
    order = np.lexsort((end[:, -1], starts))
    return Schedule(shop, read_only(order), tabulate(ticks_of(shop), order, end - times, end))


def setups_in_order(setups: Ints | None, order: NDArray[np.integer]) -> Ints | None:
    """The setup before every operation, as `[position, machine]`."""
    # The first job is paired with itself, and the diagonal is zero.
    return None if setups is None else setups[:, np.concatenate([order[:1], order[:-1]]), order].T


def ends_in_order(
    times: Ints, release: Ints, setups: Ints | None = None, no_idle: NDArray[np.bool_] | None = None
) -> Ints:
    """The earliest end of every operation, when the jobs run in the order of the rows.

    `setups` is laid out like `times`, and holds the setup before each operation. `times` may also be a stack
    of such tables.
    """
    ends, arrival = np.empty_like(times), release
    for machine, column in enumerate(np.moveaxis(times, -1, 0)):
        # A machine ends a job after all its work so far, plus the longest wait that an arrival has forced.
        work = np.cumsum(column if setups is None else column + setups[:, machine], axis=-1)
        waits = np.maximum.accumulate(arrival - (work - column), axis=-1)
        if no_idle is not None and no_idle[machine]:
            waits = waits[..., -1:]  # it does all its waiting before its first job
        arrival = ends[..., machine] = work + waits
    return ends


def order_value(problem: Problem, order: Ints) -> int:
    """The value of a flow shop's earliest schedule for the order, with its nominal times."""
    ends, setups = np.empty_like(problem.release), setups_in_order(problem.setups, order)
    ends[order] = ends_in_order(problem.times[order], problem.release[order], setups, problem.no_idle)[:, -1]
    return _value(ends, problem)


def _value(ends: Ints, problem: Problem) -> int:
    return problem.objective.of(ends.astype(object), problem.targets, problem.weights)
