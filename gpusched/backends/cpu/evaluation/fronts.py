"""Appending jobs to a front: in every lane at once. A variant supplies the recurrence.

A *front* says when each machine is free. A *cost* is a vector that holds the objective of the jobs so far.
A *route* says which pick comes at each position, so that one loop serves every neighbourhood.
"""

from typing import Any, NamedTuple

from gpusched.backends.cpu.evaluation.heads_and_tails import head_at, tail_at
from gpusched.backends.cpu.evaluation.lane_jobs import Pick, cell, if_picked, same
from gpusched.backends.cpu.workspace import TARGET, WEIGHT, Line, MakespanLine, SumLine
from gpusched.backends.native.jit import generic, inline
from gpusched.backends.native.lanes import Lanes, lane_count, load, maximum, store, widened, zeros
from gpusched.backends.native.memory import Pointer


class Plain(NamedTuple):
    """The route on which every lane follows one order."""

    order: Pointer


@generic
def pick_at(route: Any, line: Line, position: int) -> Any:
    """What each lane appends at a position of the route."""


@pick_at.of(Plain)
def _(route: Plain, line: Line, position: int) -> Pick:
    return same(line, route.order[position])


@generic
def charged(line: Line, cost: Lanes, pick: Pick, end: Lanes) -> Lanes:
    """The cost once the picked jobs have left the last machine at `end`."""


@charged.of(MakespanLine)
def _(line: Line, cost: Lanes, pick: Pick, end: Lanes) -> Lanes:
    return end


@charged.of(SumLine)
def _(line: Line, cost: Lanes, pick: Pick, end: Lanes) -> Lanes:
    target = cell(pick, line.machines + TARGET)
    excess = widened(if_picked(pick, maximum(end, target) - target), line.costs)
    if line.weighted:
        excess = excess * widened(cell(pick, line.machines + WEIGHT), line.costs)
    return cost + excess


@inline
def start_empty(line: Line, front: Pointer) -> Lanes:
    """Sets every lane to a front with no job, and returns its cost."""
    for k in range(line.machines):
        store(front, k * lane_count(front), zeros(front))
    return widened(zeros(front), line.costs) + line.base_cost


@inline
def start_at(line: Line, front: Pointer, position: int) -> Lanes:
    """Sets every lane to the traced order's head before `position`, and returns that head's cost."""
    head = head_at(line, position)
    for k in range(line.machines):
        store(front, k * lane_count(front), zeros(front) + head[2 * k])
    return widened(zeros(front), line.costs) + line.costs[position]


@generic
def append(line: Line, source: Pointer, front: Pointer, cost: Lanes, pick: Pick) -> Lanes:
    """Writes to `front` what `source` becomes after one more job, and returns the new cost."""


@generic
def follow(line: Line, front: Pointer, cost: Lanes, route: Any, start: int, stop: int) -> Lanes:
    """Appends the route's positions from `start` to `stop - 1`, and returns the new cost."""


@generic
def finish(line: Line, front: Pointer, cost: Lanes, order: Pointer, start: int, stop: int) -> Lanes:
    """The value once the traced order's jobs from `start` to its end at `stop` have followed the front."""


@finish.of(MakespanLine)
def _(line: Line, front: Pointer, cost: Lanes, order: Pointer, start: int, stop: int) -> Lanes:
    m, tail = line.machines, tail_at(line, stop - start)
    longest = zeros(front) + tail[2 * m]
    for k in range(m):
        longest = maximum(longest, load(front, k * lane_count(front)) + tail[2 * k])
    return longest


@finish.of(SumLine)
def _(line: Line, front: Pointer, cost: Lanes, order: Pointer, start: int, stop: int) -> Lanes:
    return follow(line, front, cost, Plain(order), start, stop)
