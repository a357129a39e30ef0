"""Every swap, adjacent swap or inversion of an order. A lane is the move's first position i.

Each lane starts from the traced head of the first lane, follows its own route through the changed stretch,
and finishes on the order's own tail. Values go to table[j][i] for i < j; other cells hold rubbish.
"""

from typing import NamedTuple

from gpusched.backends.cpu.evaluation.fronts import Plain, append, finish, follow, pick_at, start_at
from gpusched.backends.cpu.evaluation.lane_jobs import Either, Pick, own_jobs, same
from gpusched.backends.cpu.workspace import Line
from gpusched.backends.native.jit import inline
from gpusched.backends.native.lanes import lane_count, lane_numbers, store
from gpusched.backends.native.memory import Pointer, copy, shifted
from gpusched.backends.native.work_counter import is_set


class Replaced(NamedTuple):
    """The order with `job` at each lane's own position."""

    order: Pointer
    first: int  # the position of lane 0
    job: int


@pick_at.of(Replaced)
def _(route: Replaced, line: Line, position: int) -> Pick:
    here = lane_numbers(line.front) == position - route.first
    return Either(here, same(line, route.job), same(line, route.order[position]))


@inline
def scan_swaps(line: Line, order: Pointer, table: Pointer, stride: int) -> None:
    n, lanes, front = line.jobs, lane_count(line.front), line.front
    for first in range(0, n - 1, lanes):
        own = own_jobs(line, shifted(order, first), n - first)
        for j in range(first + 1, n):
            if is_set(line.halt):
                return
            cost = start_at(line, front, first)
            cost = follow(line, front, cost, Replaced(order, first, order[j]), first, min(first + lanes, j))
            cost = follow(line, front, cost, Plain(order), first + lanes, j)
            cost = append(line, front, front, cost, own)
            store(table, j * stride + first, finish(line, front, cost, order, j + 1, n))


class Crossed(NamedTuple):
    """The order with each lane's own position and the next one swapped."""

    order: Pointer
    first: int


@pick_at.of(Crossed)
def _(route: Crossed, line: Line, position: int) -> Pick:
    order, lane, here = route.order, lane_numbers(line.front), position - route.first
    early, late = same(line, order[min(position + 1, line.jobs - 1)]), same(line, order[max(position - 1, 0)])
    return Either(lane == here, early, Either(lane == here - 1, late, same(line, order[position])))


@inline
def scan_adjacent(line: Line, order: Pointer, table: Pointer) -> None:
    """Here j is always i + 1, so the table has one row."""
    n, lanes, front = line.jobs, lane_count(line.front), line.front
    for first in range(0, n - 1, lanes):
        stop = min(first + lanes + 1, n)
        cost = follow(line, front, start_at(line, front, first), Crossed(order, first), first, stop)
        store(table, first, finish(line, front, cost, order, stop, n))


class Backward(NamedTuple):
    """The order from position `last` down to each lane's own position, and blanks below that."""

    order: Pointer
    first: int
    last: int


@pick_at.of(Backward)
def _(route: Backward, line: Line, step: int) -> Pick:
    position = route.last - step
    done = lane_numbers(line.front) > min(position - route.first, lane_count(line.front))
    return Either(done, same(line, line.jobs), same(line, route.order[position]))


@inline
def scan_inversions(line: Line, order: Pointer, table: Pointer, stride: int) -> None:
    n, lanes, head, front = line.jobs, lane_count(line.front), line.spare, line.front
    for first in range(0, n - 1, lanes):
        head_cost = start_at(line, head, first)
        for position in range(first, min(first + lanes, n)):  # each lane's head runs up to its own position
            short = lane_numbers(front) > position - first
            pick = Either(short, same(line, order[position]), same(line, line.jobs))
            head_cost = append(line, head, head, head_cost, pick)
        for j in range(first + 1, n):
            if is_set(line.halt):
                return
            copy(front, head, line.machines * lanes)
            cost = follow(line, front, head_cost, Backward(order, first, j), 0, j - first + 1)
            store(table, j * stride + first, finish(line, front, cost, order, j + 1, n))
