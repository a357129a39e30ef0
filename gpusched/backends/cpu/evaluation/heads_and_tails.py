"""To *trace* an order is to store its heads and tails: what its neighbours share before and after a move.

`heads[p]` says when each machine is free after the first p jobs. For makespan each number is paired with that
of the *mirrored* shop, in which the order and the machines are reversed. A last column holds the makespan
that the p jobs force through their releases. `steps[p]` pairs the row of the next job with its mirror's.

`tails[p]` is `heads[p]` read backward. Its first numbers are Taillard's (1990) tails of the last p jobs: the
time from when each machine starts on them until all is done. Its second numbers are the mirrored shop's.
"""

from numba import int64

from gpusched.backends.cpu.evaluation.lane_jobs import same
from gpusched.backends.cpu.workspace import DELAY, TARGET, WEIGHT, CostWorkspace, MakespanWorkspace, Workspace
from gpusched.backends.native.costs import job_cost, with_cost
from gpusched.backends.native.jit import generic, inline, routine
from gpusched.backends.native.lanes import (
    Lanes,
    first_lane,
    lane_count,
    lane_numbers,
    load,
    maximum,
    store,
    where,
)
from gpusched.backends.native.memory import Pointer, shifted
from gpusched.backends.native.pairs import load_pair, reversed_lanes


@inline
def head_at(space: Workspace, position: int) -> Pointer:
    return shifted(space.heads, 2 * position * (space.machines + 1))


@inline
def tail_at(space: Workspace, count: int) -> Pointer:
    return shifted(space.tails, 2 * count * (space.machines + 1))


@inline
def step_at(space: Workspace, position: int) -> Pointer:
    return shifted(space.steps, 2 * position * space.mirror_length)


@generic
def trace_as(space: Workspace, order: Pointer, count: int, kept: int) -> int:
    """`trace`, for each kind of workspace."""


@routine
def trace(space: Workspace, order: Pointer, count: int, kept: int) -> int:
    """Traces the first `count` jobs and returns their value. The first `kept` are as in the last trace."""
    return int64(trace_as(space, order, count, kept))


@trace_as.of(CostWorkspace)
def _(space: Workspace, order: Pointer, count: int, kept: int) -> int:
    space.costs[0] = space.base_cost
    for position in range(kept, count, 2):
        row, row2 = same(space, order[position]).row, same(space, order[min(position + 1, count - 1)]).row
        end, end2 = extend_heads(space, position, row, row2)
        _charge(space, position, row, end)
        _charge(space, position + 1, row2, end2)
    return space.costs[count]


@generic
def extend_heads(space: Workspace, position: int, row: Pointer, row2: Pointer) -> tuple[Lanes, Lanes]:
    """Writes the two heads after `position`, and returns the two jobs' ends."""


@inline
def _charge(space: Workspace, position: int, row: Pointer, end: Lanes) -> None:
    target, weight = load_pair(row, space.machines + TARGET), row[2 * (space.machines + WEIGHT)]
    cost, before = int64(first_lane(job_cost(space.rule, end, target))), int64(space.costs[position])
    space.costs[position + 1] = with_cost(space.rule, before, cost * int64(weight), int64(first_lane(end)))
    space.late[position + 1] = space.late[position] + (cost > 0) * weight


@trace_as.of(MakespanWorkspace)
def _(space: Workspace, order: Pointer, count: int, kept: int) -> int:
    m, length, lanes = space.machines, 2 * space.mirror_length, lane_count(space.steps)
    even = (lane_numbers(space.steps) & 1) == 0
    for position in range(count):
        early, late = order[position] * length, order[count - 1 - position] * length
        step = step_at(space, position)
        for k in range(0, length, lanes):
            store(step, k, where(even, load(space.mirror_rows, early + k), load(space.mirror_rows, late + k)))

    forced = load_pair(space.heads, m)
    for position in range(0, count, 2):
        step, step2 = step_at(space, position), step_at(space, position + 1)
        end, end2 = extend_heads(space, position, step, step2)
        forced = maximum(forced, end + load_pair(step, m + DELAY))
        store(head_at(space, position + 1), 2 * m, forced)
        forced = maximum(forced, end2 + load_pair(step2, m + DELAY))
        store(head_at(space, position + 2), 2 * m, forced)

    for position in range(1, count + 1):
        head, tail = head_at(space, position), tail_at(space, position)
        for k in range(0, 2 * m, lanes):
            store(tail, k, reversed_lanes(load(head, 2 * m - k - lanes)))
        store(tail, 2 * m, reversed_lanes(load_pair(head, m)))
    return head_at(space, count)[2 * m]
