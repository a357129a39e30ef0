"""Every insert move of an order. A lane is the position i that a job is taken from.

Values go to table[j][i], so that a vector of lanes is stored whole.
"""

from typing import NamedTuple

from gpusched.backends.cpu.fronts import Plain, append, follow, pick_at, start_at
from gpusched.backends.cpu.jit import generic, inline
from gpusched.backends.cpu.lanes import (
    Lanes,
    lane_count,
    lane_numbers,
    load,
    maximum,
    splat,
    splat_shifted,
    store,
    where,
    zeros,
)
from gpusched.backends.cpu.line import RELEASE, Line, MakespanLine, SumLine
from gpusched.backends.cpu.memory import Pointer, shifted
from gpusched.backends.cpu.picks import Either, Own, Pick, cell, own_jobs, same
from gpusched.backends.cpu.tickets import is_set


class Without(NamedTuple):
    """The order with each lane's own position taken out. Only for positions within the lanes' span."""

    order: Pointer
    first: int  # the position of lane 0


@pick_at.of(Without)
def _(route: Without, line: Line, position: int) -> Pick:
    still_in_place = lane_numbers(line.front) > position - route.first
    return Either(still_in_place, same(line, route.order[position]), same(line, route.order[position + 1]))


@generic
def scan_inserts(line: Line, order: Pointer, table: Pointer, stride: int) -> None:
    """The order must have been traced."""


@scan_inserts.of(SumLine)
def _(line: Line, order: Pointer, table: Pointer, stride: int) -> None:
    """Each lane keeps the head of the order without its job, so that a move is valued from j onward."""
    n, lanes, head, front = line.jobs, lane_count(line.front), line.spare, line.front
    for first in range(0, n, lanes):
        own, without = own_jobs(line, shifted(order, first), n - first), Without(order, first)
        past = min(first + lanes, n) - 1  # from here on, every lane's job is out
        head_cost = start_at(line, head, 0)
        for j in range(n):
            if is_set(line.halt):
                return
            cost = append(line, head, front, head_cost, own)
            cost = follow(line, front, cost, Plain(order), j, first)
            cost = follow(line, front, cost, without, max(j, first), past)
            cost = follow(line, front, cost, Plain(order), max(j, past) + 1, n)
            store(table, j * stride + first, cost)
            if j < n - 1:
                nearest = Without(order, min(max(first, j - lanes), j + 1))  # keeps the comparison in range
                head_cost = append(line, head, head, head_cost, pick_at(nearest, line, j))


@scan_inserts.of(MakespanLine)
def _(line: Line, order: Pointer, table: Pointer, stride: int) -> None:
    """A job that moves forward leaves the tail beyond j as it was, and one that moves back leaves the head.

    So a lane carries just one front, and joins it to the traced order's tails or heads: O(m) for a move.
    Both sweeps begin their lanes at the end from which most work remains.
    """
    n, lanes = line.jobs, lane_count(line.front)
    for stop in range((n - 1) % lanes + 1, n + 1, lanes):
        sweep_back(line, order, n, max(0, stop - lanes), stop, table, stride)
    for first in range(0, n, lanes):
        sweep_forward(line, order, n, first, table, stride)


@inline
def sweep_forward(line: Line, order: Pointer, count: int, first: int, table: Pointer, stride: int) -> None:
    """Stores the moves with j >= i, for the lanes from position `first`."""
    lanes = lane_count(line.front)
    own = own_jobs(line, shifted(order, first), count - first)
    start_at(line, line.front, first)
    for j in range(first, count):
        following = same(line, order[min(j + 1, count - 1)])
        if j < first + lanes - 1:
            waiting = lane_numbers(line.front) > j - first
            value = _try_after_head(line, own, j, Either(waiting, same(line, order[j]), following))
            value = where(waiting, load(table, j * stride + first), value)
        else:
            value = _try_after_head(line, own, j, following)
        store(table, j * stride + first, value)


@inline
def _try_after_head(line: Line, own: Own, j: int, following: Pick) -> Lanes:
    """The makespan of head, own job and the tail beyond j. Then the head takes in the `following` job."""
    m, lanes = line.machines, lane_count(line.front)
    tail = splat_shifted(line.tails, (j + 1) * (m + 1))
    trial, end, longest = cell(own, m + RELEASE), cell(following, m + RELEASE), splat(tail, m)
    for k in range(m):
        free = load(line.front, k * lanes)
        trial = maximum(trial, free) + cell(own, k)
        longest = maximum(longest, trial + splat(tail, k))
        end = maximum(end, free) + cell(following, k)
        store(line.front, k * lanes, end)
    return longest


@inline
def sweep_back(
    line: Line, order: Pointer, count: int, first: int, stop: int, table: Pointer, stride: int
) -> None:
    """Stores the moves with j <= i < stop, for the lanes from position `first`. Other lanes store rubbish."""
    m, lanes = line.machines, lane_count(line.front)
    own = own_jobs(line, shifted(order, first), count - first)
    for k in range(m):
        store(line.front, k * lanes, splat(line.tails, stop * (m + 1) + k))
    forced = splat(line.tails, stop * (m + 1) + m)
    for j in range(stop - 1, -1, -1):
        preceding = same(line, order[max(j - 1, 0)])
        if j > first:
            waiting = lane_numbers(line.front) < j - first
            value, forced = _try_before_tail(
                line, own, j, Either(waiting, same(line, order[j]), preceding), forced
            )
        else:
            value, forced = _try_before_tail(line, own, j, preceding, forced)
        store(table, j * stride + first, value)


@inline
def _try_before_tail(line: Line, own: Own, j: int, preceding: Pick, forced: Lanes) -> tuple[Lanes, Lanes]:
    """The mirror image of `_try_after_head`. `forced` is the makespan that the tail's releases force."""
    m, lanes = line.machines, lane_count(line.front)
    head = splat_shifted(line.heads, j * m)
    trial = rest = zeros(line.front)
    longest = forced
    for k in range(m - 1, -1, -1):
        needed = load(line.front, k * lanes)
        trial = maximum(trial, needed) + cell(own, k)
        longest = maximum(longest, trial + splat(head, k))
        rest = maximum(rest, needed) + cell(preceding, k)
        store(line.front, k * lanes, rest)
    return maximum(longest, trial + cell(own, m + RELEASE)), maximum(
        forced, rest + cell(preceding, m + RELEASE)
    )
