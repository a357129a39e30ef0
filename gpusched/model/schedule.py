"""The start and end of every operation."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from gpusched.model.arguments.orders import as_rows, require_permutations
from gpusched.model.numbers.units import Ints, Numbers, in_units, read_only
from gpusched.model.operations import NO_MACHINE, Operations
from gpusched.model.plant.moments import Moments, moments_up_to
from gpusched.model.problem import Problem
from gpusched.model.replanning.record import Replanned
from gpusched.model.shop import Shop, plant_of, ticks_of
from gpusched.model.variant import DecodedVariant, Variant


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """When each job is on each machine: a result's `schedule`. Its arrays are read-only.

    Times are in the shop's units. They are laid out by the kind of shop:

    - A flow shop's are `[job][machine]`.
    - A no-wait shop's are `[job][step]`, with the job's end in the steps that its route lacks.
    - A hybrid shop's are `[job][stage]`, and `machine` says where each operation is. A stage that a job skips
      has the end of the job's stage before, or else its first start. An operation or a setup spans any
      downtime over which it pauses.

    Attributes
    ----------
    shop
        The shop that was solved. It is a rounded copy if the run needed one to fit 64 bits.
    order
        The jobs, counted from 0, in the order in which they start.

    Examples
    --------
    >>> import gpusched as gs
    >>> schedule = gs.solve(gs.FlowShop([[3, 2], [1, 4]])).schedule
    >>> schedule.order, schedule.start.tolist(), schedule.end.tolist()
    (array([1, 0]), [[1, 5], [0, 1]], [[4, 7], [1, 5]])
    """

    shop: Shop
    order: Ints
    _operations: Operations
    _replanned: Replanned | None = None

    @cached_property
    def start(self) -> Numbers:
        """When each operation starts."""
        return self._by_job(self._operations.start)

    @cached_property
    def end(self) -> Numbers:
        """When each operation ends. On a blocking machine the job may stay longer."""
        return self._by_job(self._operations.end)

    @cached_property
    def setup_start(self) -> Numbers:
        """When the setup before each operation starts: as the previous job leaves, unless `now` delays it."""
        return self._by_job(self._operations.setup_start)

    @cached_property
    def setup_end(self) -> Numbers:
        """When the setup before each operation ends. Where there is none, this equals `setup_start`."""
        return self._by_job(self._operations.setup_end)

    @cached_property
    def machine(self) -> Ints:
        """Each operation's machine, counted from 0 and laid out like `start`; -1 where there is none."""
        table, machines = self._operations, np.full(ticks_of(self.shop).times.shape, NO_MACHINE)
        machines[table.job, table.stage] = table.machine
        return read_only(machines)

    def _by_job(self, column: Ints) -> Numbers:
        ticks = ticks_of(self.shop)
        return read_only(in_units(self._operations.by_job(column, ticks.times.shape[1]), ticks.decimals))

    def __repr__(self) -> str:
        count = len(self._operations)
        return f"<Schedule of {self.shop.name!r}: {count} operations, ending at {self.end.max()}>"


def operations_of(schedule: Schedule) -> Operations:
    """The schedule in exact ticks, which are for the package and not for its users."""
    return schedule._operations


def replanned_of(schedule: Schedule) -> Replanned | None:
    """What it knows besides, if it was planned with `now`."""
    return schedule._replanned


def listed_operations(schedule: Schedule) -> Operations:
    """With the setups that the shop's rules ask for. Those after `now` may differ from the real ones."""
    return schedule._replanned.listed if schedule._replanned else schedule._operations


def moments_of(schedule: Schedule) -> Moments | None:
    """What turns its times into dates, if it has any."""
    shop = schedule.shop
    return moments_up_to(plant_of(shop).clock, ticks_of(shop).decimals, schedule._operations.end.max())


def schedule_value(schedule: Schedule, problem: Problem) -> int:
    return problem.value_of(schedule._operations)


def earliest_schedule(shop: Shop, order: ArrayLike, variant: Variant | None = None) -> Schedule:
    """The schedule that an order stands for, by the shop's own variant or by one with another decoder."""
    ticks, rows = ticks_of(shop), as_rows(np.asarray(order)[None], shop.num_jobs)
    require_permutations(rows)
    return _schedule(shop, (variant or ticks.variant).timetable(ticks, rows[0].astype(np.int64)))


def schedule_of_solution(shop: Shop, solution: ArrayLike) -> Schedule:
    """For a shop with a `DecodedVariant`."""
    ticks = ticks_of(shop)
    assert isinstance(ticks.variant, DecodedVariant)
    return _schedule(shop, ticks.variant.from_solution(ticks, np.asarray(solution, np.int64)))


def replanned_schedule(shop: Shop, replanned: Replanned) -> Schedule:
    """It shows each machine's real first setup, which may follow a job that the shop no longer has."""
    table, unit = replanned.listed, 10 ** ticks_of(shop).decimals
    starts, ends = table.setup_start.copy(), table.setup_end.copy()
    for first in replanned.first_setups:
        if first.next is not None:
            job, machine = shop.jobs.index(first.next), shop.machines.index(first.machine)
            at = (table.job == job) & (table.machine == machine)
            starts[at], ends[at] = (max(0, int(time * unit)) for time in (first.start, first.end))
    return replace(_schedule(shop, replace(table, setup_start=starts, setup_end=ends)), _replanned=replanned)


def _schedule(shop: Shop, table: Operations) -> Schedule:
    return Schedule(shop, read_only(table.job[table.firsts]), table)
