"""Every insert move of an order. A lane is the position i that a job is taken from.

Values go to table[j][i], so that a vector of lanes is stored whole.
"""

from typing import NamedTuple

from gpusched.backends.cpu.evaluation.fronts import Plain, append, follow, jobs_at, start_at
from gpusched.backends.cpu.evaluation.lane_jobs import Either, LaneJobs, own_jobs, same
from gpusched.backends.cpu.evaluation.makespan_inserts import sweep_inserts
from gpusched.backends.cpu.workspace import CostWorkspace, MakespanWorkspace, Workspace
from gpusched.backends.native.draws import round_from
from gpusched.backends.native.jit import generic, inline
from gpusched.backends.native.lanes import lane_count, lane_numbers, load_beside, minimum, store
from gpusched.backends.native.memory import Pointer, shifted
from gpusched.backends.native.work_counter import is_set


class Without(NamedTuple):
    """The order with each lane's own position taken out. Only for positions within the lanes' span."""

    order: Pointer
    first: int  # the position of lane 0


@jobs_at.of(Without)
def _(sequence: Without, space: Workspace, position: int) -> LaneJobs:
    still_in_place = lane_numbers(space.front) > position - sequence.first
    order = sequence.order
    return Either(still_in_place, same(space, order[position]), same(space, order[position + 1]))


@generic
def scan_inserts(space: Workspace, order: Pointer, n: int, table: Pointer, stride: int) -> None:
    """Scans the first n jobs, which must have been traced."""


@scan_inserts.of(CostWorkspace)
def _(space: Workspace, order: Pointer, n: int, table: Pointer, stride: int) -> None:
    """Each lane keeps the head of the order without its job, so that a move is evaluated from j on."""
    lanes, head, front = lane_count(space.front), space.spare, space.front
    for first in range(0, n, lanes):
        own, without = own_jobs(space, shifted(order, first), n - first), Without(order, first)
        past = min(first + lanes, n) - 1  # from here on, every lane's job is out
        head_cost = start_at(space, head, 0)
        for j in range(n):
            if is_set(space.halt):
                return
            cost = append(space, head, front, head_cost, own)
            cost = follow(space, front, cost, Plain(order), j, first)
            cost = follow(space, front, cost, without, max(j, first), past)
            cost = follow(space, front, cost, Plain(order), max(j, past) + 1, n)
            store(table, j * stride + first, cost)
            if j < n - 1:
                nearest = Without(order, min(max(first, j - lanes), j + 1))  # keeps the comparison in range
                head_cost = append(space, head, head, head_cost, jobs_at(nearest, space, j))


@scan_inserts.of(MakespanWorkspace)
def _(space: Workspace, order: Pointer, n: int, table: Pointer, stride: int) -> None:
    sweep_inserts(space, n, table, stride)


@generic
def scan_improving(space: Workspace, order: Pointer, n: int, table: Pointer, stride: int, value: int) -> None:
    """`scan_inserts` for a descent from `value`: only the lowest values below that need be exact."""


@scan_improving.of(Workspace)
def _(space: Workspace, order: Pointer, n: int, table: Pointer, stride: int, value: int) -> None:
    scan_inserts(space, order, n, table, stride)


@inline
def lowest_per_source(space: Workspace, table: Pointer, stride: int, count: int) -> Pointer:
    """For each i, the lowest value of a move from it. The result lives in `space.values`."""
    for i in range(count):
        table[i * stride + i] = table[(i - 1 if i else 1) * stride + i]  # staying put is no move
    for first in range(0, count, lane_count(space.front)):
        least = load_beside(table, first, space.front)
        for j in range(1, count):
            least = minimum(least, load_beside(table, j * stride + first, space.front))
        store(space.values, first, least)
    return space.values


@inline
def lowest_target(space: Workspace, table: Pointer, stride: int, count: int, i: int, j: int) -> int:
    """The first target, cyclically from j, at which the job from i has its `lowest_per_source`."""
    while j == i or table[j * stride + i] != space.values[i]:
        j = round_from(j, 1, count)
    return j
