"""The best place for one job. A lane is a place."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cpu.evaluation.fronts import Plain, finish, follow, pick_at, start_at
from gpusched.backends.cpu.evaluation.heads_and_tails import head_at, trace
from gpusched.backends.cpu.evaluation.lane_jobs import Either, Pick, same
from gpusched.backends.cpu.moves import reinsert
from gpusched.backends.cpu.workspace import CostWorkspace, MakespanWorkspace, Workspace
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
def _(sequence: Moved, space: Workspace, position: int) -> Pick:
    order, source, lane, here = (
        sequence.order,
        sequence.source,
        lane_numbers(space.front),
        position - sequence.first,
    )
    before = same(space, order[min(position + (position >= source), sequence.last)])
    after = same(space, order[max(position - (position <= source), 0)])
    return Either(lane > here, before, Either(lane == here, same(space, order[source]), after))


@routine
def best_place(space: Workspace, placing: Placing, cutoff: int) -> tuple[int, int]:
    """The best place and its value, or the place -1 if every value exceeds `cutoff`."""
    _, count, source, low, high, favourite = placing
    lanes, best, best_tie = lane_count(space.front), -1, INT64_MAX
    for first in range(low + (high - low - 1) // lanes * lanes, low - 1, -lanes):  # the cheapest first
        stop = min(first + lanes, high)
        wanted = (1 << stop - first) - 1
        if source < count and first <= source < stop:
            wanted ^= 1 << source - first
        wanted = evaluate_places(space, placing, first, stop, cutoff, wanted)
        while wanted:
            lane = lowest_bit(wanted)
            wanted &= wanted - 1
            value, place = space.values[lane], first + lane
            tie = -place if favourite < 0 else place + (high if place < favourite else 0)
            if value < cutoff or (value == cutoff and tie < best_tie):
                best, best_tie, cutoff = place, tie, value
    return best, cutoff


@generic
def evaluate_places(
    space: Workspace, placing: Placing, first: int, stop: int, cutoff: int, wanted: int
) -> int:
    """Values a vector of places. Returns the wanted lanes whose `space.values` are within the cutoff."""


@evaluate_places.of(Workspace)
def _(space: Workspace, placing: Placing, first: int, stop: int, cutoff: int, wanted: int) -> int:
    order, count, source, front = placing.order, placing.length, placing.source, space.front
    cost = start_at(space, front, min(first, source))
    cost = follow(space, front, cost, Plain(shifted(order, 1)), source, first)
    cost = follow(space, front, cost, Moved(order, source, first, max(count - 1, source)), first, stop)
    resume = stop - 1
    if source < count:
        cost = follow(space, front, cost, Plain(shifted(order, -1)), stop, source + 1)
        resume = max(stop, source + 1)
    return _finish_within(space, cost, placing, resume, cutoff, wanted)


@generic
def _finish_within(
    space: Workspace, cost: Lanes, placing: Placing, start: int, cutoff: int, wanted: int
) -> int:
    """The rest of `evaluate_places`, from position `start` of the traced order."""


@_finish_within.of(MakespanWorkspace)
def _(space: Workspace, cost: Lanes, placing: Placing, start: int, cutoff: int, wanted: int) -> int:
    return wanted & store_within(
        space, finish(space, space.front, cost, placing.order, start, placing.length), cutoff
    )


@_finish_within.of(CostWorkspace)
def _(space: Workspace, cost: Lanes, placing: Placing, start: int, cutoff: int, wanted: int) -> int:
    """Gives up as soon as no wanted lane can stay within the cutoff."""
    for position in range(start, placing.length, JOBS_BETWEEN_BOUNDS):
        if space.prunes and not wanted & mask_bits(
            _lower_bound(space, cost, position, placing.length) <= cutoff
        ):
            return 0
        stop = min(position + JOBS_BETWEEN_BOUNDS, placing.length)
        cost = follow(space, space.front, cost, Plain(placing.order), position, stop)
    return wanted & store_within(space, cost, cutoff)


@inline
def store_within(space: Workspace, values: Lanes, cutoff: int) -> int:
    store(space.values, 0, values)
    return mask_bits(widened(values, space.late) <= cutoff)


@inline
def _lower_bound(space: Workspace, cost: Lanes, position: int, count: int) -> Lanes:
    """A bound on the final cost, from the traced order, which has the same jobs left from `position`.

    If a front lags the traced head by at least d on every machine, so does every later end, and each job
    that was late costs at least its weight times d more. That also holds for a negative d. For a positive d
    it fails if a release date can absorb the lag.
    """
    head, lanes = head_at(space, position), lane_count(space.front)
    lead, lag = zeros(space.front), load(space.front, 0)
    for k in range(space.machines):
        free, traced = load(space.front, k * lanes), splat_pair(head, k)
        later = maximum(free, traced)
        lead, lag = maximum(lead, later - free), minimum(lag, later - traced)
    shift = widened(lag, space.late) * (0 if space.released else 1) - widened(lead, space.late)
    rest = space.costs[count] - space.costs[position]
    return widened(cost, space.late) + rest + shift * (space.late[count] - space.late[position])


@Kernel
def insert_jobs(arrays: Workspace, orders: NDArray[np.int32], start: int, stop: int, latest: bool) -> None:
    """A thread claims one order at a time."""
    space = raw(arrays)
    for row in claimed(space.counter, len(orders), 1):
        order, place = shifted(raw(orders), row * space.jobs), 0
        for last in range(start, stop):
            if is_set(space.halt):
                return
            trace(space, order, last, place)
            place, _ = best_place(
                space, Placing(order, last, last, 0, last + 1, -1 if latest else 0), INT64_MAX
            )
            if not is_set(space.halt):
                reinsert(order, last, place)
