"""Appending jobs to a front, in every lane at once. A variant supplies the recurrence.

A *front* says when each machine is free. A *cost* is a vector that holds the objective of the jobs so far.
The *traced* order is the one whose heads and tails `heads_and_tails.trace` stored last.
A *sequence* says which job each lane takes at each position, so that one loop serves every neighbourhood.
"""

from typing import Any, NamedTuple

from gpusched.backends.cpu.evaluation.heads_and_tails import head_at, tail_at
from gpusched.backends.cpu.evaluation.lane_jobs import LaneJobs, cell, if_appended, same
from gpusched.backends.cpu.workspace import TARGET, WEIGHT, CostWorkspace, MakespanWorkspace, Workspace
from gpusched.backends.native.costs import job_cost, with_cost
from gpusched.backends.native.jit import generic, inline
from gpusched.backends.native.lanes import Lanes, lane_count, load, maximum, store, widened, zeros
from gpusched.backends.native.memory import Pointer


class Plain(NamedTuple):
    """The sequence on which every lane follows one order."""

    order: Pointer


@generic
def jobs_at(sequence: Any, space: Workspace, position: int) -> Any:
    """What each lane appends at a position of the sequence."""


@jobs_at.of(Plain)
def _(sequence: Plain, space: Workspace, position: int) -> LaneJobs:
    return same(space, sequence.order[position])


@generic
def charged(space: Workspace, cost: Lanes, jobs: LaneJobs, end: Lanes) -> Lanes:
    """The cost once the lanes' jobs have left the last machine at `end`."""


@charged.of(MakespanWorkspace)
def _(space: Workspace, cost: Lanes, jobs: LaneJobs, end: Lanes) -> Lanes:
    return end


@charged.of(CostWorkspace)
def _(space: Workspace, cost: Lanes, jobs: LaneJobs, end: Lanes) -> Lanes:
    target = cell(jobs, space.machines + TARGET)
    own = widened(if_appended(jobs, job_cost(space.rule, end, target)), space.costs)
    if space.weighted:
        own = own * widened(cell(jobs, space.machines + WEIGHT), space.costs)
    return with_cost(space.rule, cost, own, widened(end, space.costs))


@inline
def start_empty(space: Workspace, front: Pointer) -> Lanes:
    """Sets every lane to a front with no job, and returns its cost."""
    for k in range(space.machines):
        store(front, k * lane_count(front), zeros(front))
    return widened(zeros(front), space.costs) + space.base_cost


@inline
def start_at(space: Workspace, front: Pointer, position: int) -> Lanes:
    """Sets every lane to the traced order's head before `position`, and returns that head's cost."""
    head = head_at(space, position)
    for k in range(space.machines):
        store(front, k * lane_count(front), zeros(front) + head[2 * k])
    return widened(zeros(front), space.costs) + space.costs[position]


@generic
def append(space: Workspace, source: Pointer, front: Pointer, cost: Lanes, jobs: LaneJobs) -> Lanes:
    """Writes to `front` what `source` becomes after one more job, and returns the new cost."""


@generic
def follow(space: Workspace, front: Pointer, cost: Lanes, sequence: Any, start: int, stop: int) -> Lanes:
    """Appends the sequence's positions from `start` to `stop - 1`, and returns the new cost."""


@generic
def finish(space: Workspace, front: Pointer, cost: Lanes, order: Pointer, start: int, stop: int) -> Lanes:
    """The value once the traced order's jobs from `start` to its end at `stop` have followed the front."""


@finish.of(MakespanWorkspace)
def _(space: Workspace, front: Pointer, cost: Lanes, order: Pointer, start: int, stop: int) -> Lanes:
    m, tail = space.machines, tail_at(space, stop - start)
    longest = zeros(front) + tail[2 * m]
    for k in range(m):
        longest = maximum(longest, load(front, k * lane_count(front)) + tail[2 * k])
    return longest


@finish.of(CostWorkspace)
def _(space: Workspace, front: Pointer, cost: Lanes, order: Pointer, start: int, stop: int) -> Lanes:
    return follow(space, front, cost, Plain(order), start, stop)
