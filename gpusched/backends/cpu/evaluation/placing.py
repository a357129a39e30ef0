"""The best place for one job. A lane is a place."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cpu.evaluation.fronts import Plain, finish, follow, pick_at, start_at
from gpusched.backends.cpu.evaluation.heads_and_tails import head_at, trace
from gpusched.backends.cpu.evaluation.lane_jobs import Either, Pick, same
from gpusched.backends.cpu.moves import reinsert
from gpusched.backends.cpu.workspace import Line, MakespanLine, SumLine
from gpusched.backends.native.jit import Kernel, generic, inline, routine
from gpusched.backends.native.lanes import (
    Lanes,
    lane_count,
    lane_numbers,
    load,
    mask_bits,
    maximum,
    minimum,
    store,
    widened,
    zeros,
)
from gpusched.backends.native.memory import Pointer, lowest_bit, raw, shifted
from gpusched.backends.native.pairs import splat_pair
from gpusched.backends.native.work_counter import claimed, is_set
from gpusched.model.numbers.units import INT64_MAX

JOBS_BETWEEN_BOUNDS = 16  # a bound costs as much as two jobs


class Placing(NamedTuple):
    """A job to place among the first `length` jobs of an order, which have been traced."""

    order: Pointer
    length: int
    source: int  # the job's position: one of those, which it must then leave, or `length` for one more job
    low: int  # the places to try are from `low` to `high - 1`
    high: int
    favourite: int  # ties go to the first place counted round from this one, or if it is -1 to the last


class Moved(NamedTuple):
    """The order with the job from `source` at each lane's own place."""

    order: Pointer
    source: int
    first: int  # the place of lane 0
    last: int  # the last position that may be read


@pick_at.of(Moved)
def _(route: Moved, line: Line, position: int) -> Pick:
    order, source, lane, here = route.order, route.source, lane_numbers(line.front), position - route.first
    before = same(line, order[min(position + (position >= source), route.last)])
    after = same(line, order[max(position - (position <= source), 0)])
    return Either(lane > here, before, Either(lane == here, same(line, order[source]), after))


@routine
def best_place(line: Line, placing: Placing, cutoff: int) -> tuple[int, int]:
    """The best place and its value, or the place -1 if every value exceeds `cutoff`."""
    _, count, source, low, high, favourite = placing
    lanes, best, best_tie = lane_count(line.front), -1, INT64_MAX
    for first in range(low + (high - low - 1) // lanes * lanes, low - 1, -lanes):  # the cheapest first
        stop = min(first + lanes, high)
        wanted = (1 << stop - first) - 1
        if source < count and first <= source < stop:
            wanted ^= 1 << source - first
        wanted = value_places(line, placing, first, stop, cutoff, wanted)
        while wanted:
            lane = lowest_bit(wanted)
            wanted &= wanted - 1
            value, place = line.values[lane], first + lane
            tie = -place if favourite < 0 else place + (high if place < favourite else 0)
            if value < cutoff or (value == cutoff and tie < best_tie):
                best, best_tie, cutoff = place, tie, value
    return best, cutoff


@generic
def value_places(line: Line, placing: Placing, first: int, stop: int, cutoff: int, wanted: int) -> int:  # type: ignore[empty-body]
    """Values a vector of places. Returns the wanted lanes whose `line.values` are within the cutoff."""


@value_places.of(Line)
def _(line: Line, placing: Placing, first: int, stop: int, cutoff: int, wanted: int) -> int:
    order, count, source, front = placing.order, placing.length, placing.source, line.front
    cost = start_at(line, front, min(first, source))
    cost = follow(line, front, cost, Plain(shifted(order, 1)), source, first)
    cost = follow(line, front, cost, Moved(order, source, first, max(count - 1, source)), first, stop)
    resume = stop - 1
    if source < count:
        cost = follow(line, front, cost, Plain(shifted(order, -1)), stop, source + 1)
        resume = max(stop, source + 1)
    return _finish_within(line, cost, placing, resume, cutoff, wanted)


@generic
def _finish_within(line: Line, cost: Lanes, placing: Placing, start: int, cutoff: int, wanted: int) -> int:  # type: ignore[empty-body]
    """The rest of `value_places`, from position `start` of the traced order."""


@_finish_within.of(MakespanLine)
def _(line: Line, cost: Lanes, placing: Placing, start: int, cutoff: int, wanted: int) -> int:
    return wanted & store_within(
        line, finish(line, line.front, cost, placing.order, start, placing.length), cutoff
    )


@_finish_within.of(SumLine)
def _(line: Line, cost: Lanes, placing: Placing, start: int, cutoff: int, wanted: int) -> int:
    """Gives up as soon as no wanted lane can stay within the cutoff."""
    for position in range(start, placing.length, JOBS_BETWEEN_BOUNDS):
        if line.prunes and not wanted & mask_bits(
            _lower_bound(line, cost, position, placing.length) <= cutoff
        ):
            return 0
        stop = min(position + JOBS_BETWEEN_BOUNDS, placing.length)
        cost = follow(line, line.front, cost, Plain(placing.order), position, stop)
    return wanted & store_within(line, cost, cutoff)


@inline
def store_within(line: Line, values: Lanes, cutoff: int) -> int:
    store(line.values, 0, values)
    return mask_bits(widened(values, line.late) <= cutoff)


@inline
def _lower_bound(line: Line, cost: Lanes, position: int, count: int) -> Lanes:
    """A bound on the final cost, from the traced order, which has the same jobs left from `position`.

    If a front lags the traced head by at least d on every machine, so does every later end, and each job
    that was late costs at least its weight times d more. That also holds for a negative d. For a positive d
    it fails if a release date can absorb the lag.
    """
    head, lanes = head_at(line, position), lane_count(line.front)
    lead, lag = zeros(line.front), load(line.front, 0)
    for k in range(line.machines):
        free, traced = load(line.front, k * lanes), splat_pair(head, k)
        later = maximum(free, traced)
        lead, lag = maximum(lead, later - free), minimum(lag, later - traced)
    shift = widened(lag, line.late) * (0 if line.released else 1) - widened(lead, line.late)
    rest = line.costs[count] - line.costs[position]
    return widened(cost, line.late) + rest + shift * (line.late[count] - line.late[position])


@Kernel
def insert_jobs(arrays: Line, orders: NDArray[np.int32], start: int, stop: int, latest: bool) -> None:
    """A thread claims one order at a time."""
    line = raw(arrays)
    for row in claimed(line.tickets, len(orders), 1):
        order, place = shifted(raw(orders), row * line.jobs), 0
        for last in range(start, stop):
            if is_set(line.halt):
                return
            trace(line, order, last, place)
            place, _ = best_place(
                line, Placing(order, last, last, 0, last + 1, -1 if latest else 0), INT64_MAX
            )
            if not is_set(line.halt):
                reinsert(order, last, place)
