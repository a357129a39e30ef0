"""The best place for one job. A lane is a place."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cpu.fronts import finish, follow, pick_at, start_at
from gpusched.backends.cpu.jit import Kernel, routine
from gpusched.backends.cpu.lanes import lane_count, lane_numbers, store
from gpusched.backends.cpu.line import Line
from gpusched.backends.cpu.memory import Pointer, raw, shifted
from gpusched.backends.cpu.moves import reinsert
from gpusched.backends.cpu.picks import Either, Pick, same
from gpusched.backends.cpu.prefixes import trace
from gpusched.backends.cpu.tickets import claimed, is_set


class With(NamedTuple):
    """The order with `job` put in at each lane's own position. It reads one job beyond the order's end."""

    order: Pointer
    first: int  # the position of lane 0
    job: int


@pick_at.of(With)
def _(route: With, line: Line, position: int) -> Pick:
    lane, here = lane_numbers(line.front), position - route.first
    in_place, pushed_back = same(line, route.order[position]), same(line, route.order[max(position - 1, 0)])
    return Either(lane > here, in_place, Either(lane == here, same(line, route.job), pushed_back))


@routine
def value_places(line: Line, order: Pointer, count: int) -> None:
    """Sets `line.values[place]` to the value of the first `count` jobs with the next one at each place."""
    lanes, front = lane_count(line.front), line.front
    trace(line, order, count)
    for first in range(0, count + 1, lanes):
        stop = min(first + lanes, count + 1)
        cost = follow(
            line, front, start_at(line, front, first), With(order, first, order[count]), first, stop
        )
        store(line.values, first, finish(line, front, cost, order, stop - 1, count))


@Kernel
def insert_jobs(arrays: Line, orders: NDArray[np.int32], start: int, stop: int, latest: bool) -> None:
    """A thread claims one order at a time."""
    line = raw(arrays)
    for row in claimed(line.tickets, len(orders), 1):
        order = shifted(raw(orders), row * line.jobs)
        for last in range(start, stop):
            if is_set(line.halt):
                return
            value_places(line, order, last)
            best = 0
            for place in range(1, last + 1):
                if line.values[place] < line.values[best] + latest:
                    best = place
            reinsert(order, last, best)
