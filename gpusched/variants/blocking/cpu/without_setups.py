"""The recurrence with blocking and no setups. A lane is an order or a move, as the calling kernel says.

A front holds when each machine's last job has left it. A job ends on machine k, starts on the next as soon as
that is free, and leaves machine k at the one time or the other. The mirrored shop has the same recurrence, so
heads are joined to tails as in the plain shop, and a makespan insert costs O(m).
"""

from typing import Any, NamedTuple

import numpy as np

from gpusched.backends.cpu import workspace
from gpusched.backends.cpu.evaluation.block_moves import by_supersequence, evaluate_block_moves
from gpusched.backends.cpu.evaluation.fronts import append, charged, follow, jobs_at
from gpusched.backends.cpu.evaluation.heads_and_tails import extend_heads, head_at, tail_at
from gpusched.backends.cpu.evaluation.lane_jobs import Either, LaneJobs, Only, Own, Same, cell
from gpusched.backends.cpu.evaluation.makespan_inserts import try_two_places
from gpusched.backends.cpu.workspace import DELAY, RELEASE, Workspace
from gpusched.backends.native.jit import generic, inline
from gpusched.backends.native.lanes import Lanes, lane_count, load, maximum, store, where
from gpusched.backends.native.memory import Pointer
from gpusched.backends.native.pairs import load_pair, splat_pair
from gpusched.model.problem import Problem
from gpusched.variants.blocking.variant import blocks_of


class BlockingMakespanWorkspace(workspace.MakespanWorkspace): ...


class BlockingCostWorkspace(workspace.CostWorkspace): ...


class Masks(NamedTuple):
    """Pair tables [machines] that are all ones for a blocking machine, and 0 for one with a buffer.

    They are None if every machine blocks, which compiles the choice away.
    """

    forward: Pointer
    paired: Pointer  # for makespan, the second of each pair is the mirrored shop's


def blocking_workspace(problem: Problem, space: Workspace) -> Workspace:
    forward, backward = (-blocks_of(problem).astype(np.int64)).astype(space.front.dtype)
    makespan, masks = problem.objective.is_makespan, Masks(None, None)
    if not forward[:-1].all():
        masks = Masks(np.repeat(forward, 2), np.c_[forward, backward[::-1] if makespan else forward].ravel())
    return (BlockingMakespanWorkspace if makespan else BlockingCostWorkspace)(*space._replace(variant=masks))


@inline
def _departure(masks: Pointer, k: int, end: Lanes, next_start: Lanes) -> Lanes:
    if masks is None:
        return next_start
    return where(splat_pair(masks, k) == 0, end, next_start)


@inline
def _pair_departure(masks: Pointer, k: int, end: Lanes, next_start: Lanes) -> Lanes:
    """The same in vectors of two lanes."""
    if masks is None:
        return next_start
    return maximum(end, next_start & load_pair(masks, k))


@generic
def _where_appended(jobs: LaneJobs, new: Lanes, old: Lanes) -> Lanes:
    """A lane that appends no job must keep its front: even a job of no time would block machines."""


@_where_appended.of(Same, Either, Own)
def _(jobs: LaneJobs, new: Lanes, old: Lanes) -> Lanes:
    return new


@_where_appended.of(Only)
def _(jobs: Only, new: Lanes, old: Lanes) -> Lanes:
    return where(jobs.mask, new, old)


@append.of(BlockingMakespanWorkspace, BlockingCostWorkspace)
def _(space: Workspace, source: Pointer, front: Pointer, cost: Lanes, jobs: LaneJobs) -> Lanes:
    last, lanes, free = space.machines - 1, lane_count(front), load(source, 0)
    start = maximum(cell(jobs, space.machines + RELEASE), free)
    for k in range(last):
        end, next_free = start + cell(jobs, k), load(source, (k + 1) * lanes)
        start = maximum(end, next_free)
        store(front, k * lanes, _where_appended(jobs, _departure(space.variant.forward, k, end, start), free))
        free = next_free
    end = _where_appended(jobs, start + cell(jobs, last), free)
    store(front, last * lanes, end)
    return charged(space, cost, jobs, end)


@follow.of(BlockingMakespanWorkspace, BlockingCostWorkspace)
def _(space: Workspace, front: Pointer, cost: Lanes, sequence: Any, start: int, stop: int) -> Lanes:
    for position in range(start, stop):
        cost = append(space, front, front, cost, jobs_at(sequence, space, position))
    return cost


@extend_heads.of(BlockingMakespanWorkspace, BlockingCostWorkspace)
def _(space: Workspace, position: int, row: Pointer, row2: Pointer) -> tuple[Lanes, Lanes]:
    return _extend_head(space, position, row), _extend_head(space, position + 1, row2)


@inline
def _extend_head(space: Workspace, position: int, row: Pointer) -> Lanes:
    last, head, after = space.machines - 1, head_at(space, position), head_at(space, position + 1)
    start = maximum(load_pair(row, space.machines + RELEASE), load_pair(head, 0))
    for k in range(last):
        end = start + load_pair(row, k)
        start = maximum(end, load_pair(head, k + 1))
        store(after, 2 * k, _pair_departure(space.variant.paired, k, end, start))
    end = start + load_pair(row, last)
    store(after, 2 * last, end)
    return end


@try_two_places.of(BlockingMakespanWorkspace)
def _(
    space: Workspace, own: Own, behind: int, job: LaneJobs, job2: LaneJobs, forced: Lanes
) -> tuple[Lanes, ...]:
    """The second place needs the departures of `job`, so it is tried one machine behind the first.

    `trial` is when the lane's own job starts on a machine, and `start` when the head's next job does.
    """
    m, lanes, masks = space.machines, lane_count(space.front), space.variant.paired
    tail, tail2 = tail_at(space, behind), tail_at(space, max(behind - 1, 0))
    longest, longest2, free = splat_pair(tail, m), splat_pair(tail2, m), load(space.front, 0)
    trial, start = maximum(cell(own, m + RELEASE), free), maximum(cell(job, m + RELEASE), free)

    time, free = cell(own, 0), load(space.front, lanes) if m > 1 else free
    trial, left = _step(masks, 0, trial, time, free)
    longest = maximum(longest, left + splat_pair(tail, 0))
    start, left = _step(masks, 0, start, cell(job, 0), free)
    trial2, start2 = maximum(cell(own, m + RELEASE), left), maximum(cell(job2, m + RELEASE), left)
    for k in range(1, m):
        # No machine follows the last. Its own front stands in, which is never later than a job's end on it.
        time2, time, free = time, cell(own, k), load(space.front, min(k + 1, m - 1) * lanes)
        trial, left = _step(masks, k, trial, time, free)
        longest = maximum(longest, left + splat_pair(tail, k))
        start, free = _step(masks, k, start, cell(job, k), free)
        trial2, left = _step(masks, k - 1, trial2, time2, free)
        longest2 = maximum(longest2, left + splat_pair(tail2, k - 1))
        start2, left = _step(masks, k - 1, start2, cell(job2, k - 1), free)
        store(space.front, (k - 1) * lanes, left)
    trial2, end2 = trial2 + time, start2 + cell(job2, m - 1)
    longest2 = maximum(longest2, trial2 + splat_pair(tail2, m - 1))
    store(space.front, (m - 1) * lanes, end2)

    delay, forced2 = cell(own, m + DELAY), maximum(forced, start + cell(job, m + DELAY))
    return (
        maximum(maximum(longest, forced), trial + delay),
        maximum(maximum(longest2, forced2), trial2 + delay),
        maximum(forced2, end2 + cell(job2, m + DELAY)),
    )


@inline
def _step(masks: Pointer, k: int, start: Lanes, time: Lanes, next_free: Lanes) -> tuple[Lanes, Lanes]:
    """For a job that starts on machine k: when it starts on the next, and when it leaves this one."""
    next_start = maximum(start + time, next_free)
    return next_start, _departure(masks, k, start + time, next_start)


evaluate_block_moves.of(BlockingMakespanWorkspace, BlockingCostWorkspace)(by_supersequence)
