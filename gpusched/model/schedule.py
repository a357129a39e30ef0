"""The start and end of every operation."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from gpusched.model.arguments.orders import as_rows, require_permutations
from gpusched.model.numbers.units import Ints, Numbers, in_units, read_only
from gpusched.model.operations import Operations
from gpusched.model.problem import Problem
from gpusched.model.shop import Shop, ticks_of
from gpusched.model.variant import StartsVariant, Variant


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """When each job is on each machine. `start` and `end` are `[job][machine]`, in the user's units.

    `setup_start` and `setup_end` are laid out alike, and give the setup before each operation. It starts as
    the previous job leaves the machine. Where there is no setup, the two are equal.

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
    return problem.value_of(schedule._operations)


def earliest_schedule(shop: Shop, order: ArrayLike, variant: Variant | None = None) -> Schedule:
    """The schedule that an order stands for, by the shop's own variant or by one with another decoder."""
    ticks, rows = ticks_of(shop), as_rows(np.asarray(order)[None], shop.num_jobs)
    require_permutations(rows)
    return _schedule(shop, (variant or ticks.variant).timetable(ticks, rows[0].astype(np.int64)))


def schedule_of_starts(shop: Shop, starts: ArrayLike) -> Schedule:
    """For a shop whose schedules are given by each job's start, in ticks."""
    ticks = ticks_of(shop)
    assert isinstance(ticks.variant, StartsVariant)
    return _schedule(shop, ticks.variant.from_starts(ticks, np.asarray(starts, np.int64)))


def _schedule(shop: Shop, table: Operations) -> Schedule:
    return Schedule(shop, read_only(table.job[table.firsts]), table)
