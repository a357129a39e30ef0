"""Every job visits the machines in one sequence, and every machine takes the jobs in one order."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.model.checking.checker import machine_faults, successions
from gpusched.model.numbers.ticks import Ticks
from gpusched.model.numbers.units import INT64_MAX, Ints
from gpusched.model.operations import Listing, Operations, Times, operations_in
from gpusched.model.problem import Problem
from gpusched.model.replanning.progress import Progress
from gpusched.model.replanning.remainder import Remainder
from gpusched.model.shop import Shop
from gpusched.model.variant import Capability
from gpusched.variants.fixed_routes import FixedRoutes
from gpusched.variants.permutation.replanning import FlowRemainder


class FlowVariant(FixedRoutes):
    """What the variants of the permutation flow shop have in common. It declares no capability."""

    def ends(self, ticks: Ticks, order: Ints) -> Ints:
        """The earliest end of every operation, as [position, machine]."""
        return ends_in_order(ticks.times[order], ticks.release[order], setups_in_order(ticks, order))

    def time_tables(self, problem: Problem) -> NDArray[Any]:
        """The tables of times in which an order is evaluated, as [table, job, machine]."""
        return problem.times[None]

    def machines(self, ticks: Ticks) -> Ints:
        return np.broadcast_to(np.arange(ticks.times.shape[1]), ticks.times.shape)

    def horizon(self, ticks: Ticks) -> int:
        """An end is a release plus a path through the grid of operations."""
        return int(ticks.release.max()) + longest_path(ticks, slice(None))

    def timetable(self, ticks: Ticks, order: Ints) -> Operations:
        end = self.ends(ticks, order)[np.argsort(order)]
        return self.tabulate(ticks, order, end - ticks.times, end)

    def departures(self, start: Times, end: Times) -> Times:
        """When each job leaves each machine. All three tables are [job, machine]."""
        return end

    def tabulate(self, ticks: Ticks, order: Ints, start: Times, end: Times) -> Operations:
        departure, setup_start = self.departures(start, end), start.copy()
        setup_start[order[1:]] = departure[order[:-1]]
        setup_end = setup_start.copy()
        if (setups := setups_in_order(ticks, order)) is not None:
            setup_end[order] += setups
        return operations_in(order, self.machines(ticks), start, end, departure, setup_start, setup_end)

    def from_listing(self, ticks: Ticks, order: Ints, listing: Listing) -> Operations:
        start, end = np.empty((2, *ticks.times.shape), listing.start.dtype)
        start[listing.job, listing.machine], end[listing.job, listing.machine] = listing.start, listing.end
        return self.tabulate(ticks, order, start, end)

    def faults(self, shop: Shop, table: Operations) -> Iterator[str]:
        return machine_faults(shop, table, *successions(table))

    def remainder(self, progress: Progress, problem: Problem) -> Remainder:
        return FlowRemainder(progress)

    def lower_bound(self, problem: Problem) -> int:
        return problem.objective.bound(problem)


class Permutation(FlowVariant):
    """The plain flow shop, with no further rule."""

    description = "unlimited buffers"
    capabilities = (
        Capability.JOB_COSTS
        | Capability.BEAMS
        | Capability.CRITICAL_PATH
        | Capability.CRITICAL_BLOCKS
        | Capability.KEEPS_ORDER
        | Capability.FROZEN_PREFIX
        | Capability.UNCERTAIN_TIMES
        | Capability.ENUMERATION
    )

    def values_of(self, problem: Problem, orders: Ints) -> Ints:
        return problem.value_at(last_ends(problem.ticks, problem.times, orders), orders)


def setups_in_order(ticks: Ticks, order: NDArray[np.integer]) -> Ints | None:
    """The setup before every operation, as `[position, machine]`. There is none before the first job."""
    if ticks.setups is None:
        return None
    rows = ticks.setup_rows[order]
    setups = ticks.setups[:, np.concatenate([rows[:1], rows[:-1]]), rows].T
    setups[:1] = 0
    return setups


def longest_setups(ticks: Ticks, machines: slice) -> Ints:
    """The longest setup that can precede each operation on those machines, as `[job, machine]`."""
    assert ticks.setups is not None
    return ticks.setups[machines].max(axis=1, where=ticks.setup_pairs, initial=0).T[ticks.setup_rows]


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


def last_ends(
    ticks: Ticks, times: NDArray[Any], orders: Ints, no_idle: NDArray[np.bool_] | None = None
) -> Ints:
    """When each job leaves the line, as [order, position]. A stack of `times` gives a stack of those.

    Many orders of few jobs are quickest with a loop over the positions, and arrays that run along the orders.
    """
    jobs = np.ascontiguousarray(orders.T)
    rows = ticks.setup_rows[jobs]
    ends = np.tile(ticks.release[jobs], (*times.shape[:-2], 1, 1))  # [position, order]
    for machine in range(times.shape[-1]):
        own = times[..., machine].take(jobs, axis=-1)
        setups = (
            np.zeros_like(rows[1:, :1])
            if ticks.setups is None
            else ticks.setups[machine][rows[:-1], rows[1:]]
        )
        ends[..., 0, :] += own[..., 0, :]
        for at in range(1, len(jobs)):
            free = ends[..., at - 1, :] + setups[at - 1]
            ends[..., at, :] = np.maximum(ends[..., at, :], free) + own[..., at, :]
        if no_idle is not None and no_idle[machine]:
            for at in range(len(jobs) - 1, 0, -1):
                ends[..., at - 1, :] = ends[..., at, :] - own[..., at, :] - setups[at - 1]
    return ends.swapaxes(-1, -2)


def longest_path(ticks: Ticks, machines: slice) -> int:
    """A bound on any path through the operations on those machines that only goes forward.

    Each step of the path enters a new job or a new machine, so it costs at most that job's longest time with
    a setup, or that machine's longest time. Nor can the path hold more than all the work.
    """
    times = ticks.times[:, machines]
    steps = times.astype(np.uint64)  # wide enough for a time and a setup
    if ticks.setups is not None:
        steps += longest_setups(ticks, machines).astype(np.uint64)
    longest = sum(times.max(axis=0).tolist()) + sum(steps.max(axis=1).tolist())
    work = int(steps.sum()) if longest * steps.size <= INT64_MAX else steps.sum(dtype=object)
    return min(longest, work)


def flow_variant(problem: Problem) -> FlowVariant:
    """For a search that has required a capability which only flow shops have."""
    assert isinstance(problem.variant, FlowVariant)
    return problem.variant
