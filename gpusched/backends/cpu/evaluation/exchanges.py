"""Every swap, adjacent swap or inversion of an order. A lane is the move's first position i.

Each lane starts from the stored head (see `heads_and_tails`) at the first lane's position, appends its own
jobs through the changed stretch, and finishes on the order's tail. Only table[j][i] for i < j is valid.
"""

from typing import NamedTuple

from gpusched.backends.cpu.evaluation.fronts import Plain, append, finish, follow, jobs_at, start_at
from gpusched.backends.cpu.evaluation.lane_jobs import Either, LaneJobs, Only, own_jobs, same
from gpusched.backends.cpu.workspace import Workspace
from gpusched.backends.native.jit import inline
from gpusched.backends.native.lanes import lane_count, lane_numbers, store
from gpusched.backends.native.memory import Pointer, copy, shifted
from gpusched.backends.native.work_counter import is_set


class Replaced(NamedTuple):
    """The order with `job` at each lane's own position."""

    order: Pointer
    first: int  # the position of lane 0
    job: int


@jobs_at.of(Replaced)
def _(sequence: Replaced, space: Workspace, position: int) -> LaneJobs:
    here = lane_numbers(space.front) == position - sequence.first
    return Either(here, same(space, sequence.job), same(space, sequence.order[position]))


@inline
def scan_swaps(space: Workspace, order: Pointer, table: Pointer, stride: int) -> None:
    n, lanes, front = space.jobs, lane_count(space.front), space.front
    for first in range(0, n - 1, lanes):
        own = own_jobs(space, shifted(order, first), n - first)
        for j in range(first + 1, n):
            if is_set(space.halt):
                return
            cost = start_at(space, front, first)
            cost = follow(space, front, cost, Replaced(order, first, order[j]), first, min(first + lanes, j))
            cost = follow(space, front, cost, Plain(order), first + lanes, j)
            cost = append(space, front, front, cost, own)
            store(table, j * stride + first, finish(space, front, cost, order, j + 1, n))


class AdjacentSwapped(NamedTuple):
    """The order with each lane's own position and the next one swapped."""

    order: Pointer
    first: int


@jobs_at.of(AdjacentSwapped)
def _(sequence: AdjacentSwapped, space: Workspace, position: int) -> LaneJobs:
    order, lane, here = sequence.order, lane_numbers(space.front), position - sequence.first
    early = same(space, order[min(position + 1, space.jobs - 1)])
    late = same(space, order[max(position - 1, 0)])
    return Either(lane == here, early, Either(lane == here - 1, late, same(space, order[position])))


@inline
def scan_adjacent(space: Workspace, order: Pointer, table: Pointer) -> None:
    """Here j is always i + 1, so the table has one row."""
    n, lanes, front = space.jobs, lane_count(space.front), space.front
    for first in range(0, n - 1, lanes):
        stop = min(first + lanes + 1, n)
        cost = follow(space, front, start_at(space, front, first), AdjacentSwapped(order, first), first, stop)
        store(table, first, finish(space, front, cost, order, stop, n))


class Backward(NamedTuple):
    """The order from position `last` down to each lane's own position, and nothing below that."""

    order: Pointer
    first: int
    last: int


@jobs_at.of(Backward)
def _(sequence: Backward, space: Workspace, step: int) -> LaneJobs:
    position = sequence.last - step
    inside = lane_numbers(space.front) <= min(position - sequence.first, lane_count(space.front))
    return Only(inside, same(space, sequence.order[position]))


@inline
def scan_inversions(space: Workspace, order: Pointer, table: Pointer, stride: int) -> None:
    n, lanes, head, front = space.jobs, lane_count(space.front), space.spare, space.front
    for first in range(0, n - 1, lanes):
        head_cost = start_at(space, head, first)
        for position in range(first, min(first + lanes, n)):  # each lane's head runs up to its own position
            short = lane_numbers(front) > position - first
            head_cost = append(space, head, head, head_cost, Only(short, same(space, order[position])))
        for j in range(first + 1, n):
            if is_set(space.halt):
                return
            copy(front, head, space.machines * lanes)
            cost = follow(space, front, head_cost, Backward(order, first, j), 0, j - first + 1)
            store(table, j * stride + first, finish(space, front, cost, order, j + 1, n))
