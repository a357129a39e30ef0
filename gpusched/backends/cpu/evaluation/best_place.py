"""The best place at which to insert one job into an order. A lane is a place."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cpu.evaluation.fronts import Plain, finish, follow, jobs_at, start_at
from gpusched.backends.cpu.evaluation.heads_and_tails import head_at, trace
from gpusched.backends.cpu.evaluation.lane_jobs import Either, LaneJobs, same
from gpusched.backends.cpu.moves import reinsert
from gpusched.backends.cpu.workspace import CostWorkspace, MakespanWorkspace, Workspace
from gpusched.backends.native import lanes as simd
from gpusched.backends.native.costs import with_rest
from gpusched.backends.native.jit import Kernel, generic, inline, routine
from gpusched.backends.native.lanes import Lanes
from gpusched.backends.native.memory import Pointer, lowest_bit, raw, shifted
from gpusched.backends.native.pairs import splat_pair
from gpusched.backends.native.work_counter import is_set, shared_range
from gpusched.model.numbers.units import INT64_MAX

JOBS_BETWEEN_BOUNDS = 16  # a bound costs as much as two jobs


class Insertion(NamedTuple):
    """A job to place among the first `length` jobs of an order, which have been traced."""

    order: Pointer
    length: int
    source: int  # the job's position: one of those, which it must then leave, or `length` for one more job
    low: int  # the places to try are from `low` to `high - 1`
    high: int
    tie_start: int  # ties go to the first place cyclically from this one, or if it is -1 to the last


class Moved(NamedTuple):
    """The order with the job from `source` at each lane's own place."""

    order: Pointer
    source: int
    first: int  # the place of lane 0
    last: int  # the last position that may be read


@jobs_at.of(Moved)
def _(sequence: Moved, space: Workspace, position: int) -> LaneJobs:
    order, source = sequence.order, sequence.source
    lane, here = simd.lane_numbers(space.front), position - sequence.first
    before = same(space, order[min(position + (position >= source), sequence.last)])
    after = same(space, order[max(position - (position <= source), 0)])
    return Either(lane > here, before, Either(lane == here, same(space, order[source]), after))


@routine
def best_place(space: Workspace, insertion: Insertion, cutoff: int) -> tuple[int, int]:
    """The best place and its value, or the place -1 if every value exceeds `cutoff`."""
    _, count, source, low, high, tie_start = insertion
    lanes, best, best_tie = simd.lane_count(space.front), -1, INT64_MAX
    for first in range(low + (high - low - 1) // lanes * lanes, low - 1, -lanes):  # the cheapest first
        stop = min(first + lanes, high)
        wanted = (1 << stop - first) - 1
        if source < count and first <= source < stop:
            wanted ^= 1 << source - first
        wanted = evaluate_places(space, insertion, first, stop, cutoff, wanted)
        while wanted:
            lane = lowest_bit(wanted)
            wanted &= wanted - 1
            value, place = space.values[lane], first + lane
            tie = -place if tie_start < 0 else place + (high if place < tie_start else 0)
            if value < cutoff or (value == cutoff and tie < best_tie):
                best, best_tie, cutoff = place, tie, value
    return best, cutoff


@generic
def evaluate_places(
    space: Workspace, insertion: Insertion, first: int, stop: int, cutoff: int, wanted: int
) -> int:
    """Evaluates the places into `space.values`. Returns the bits of `wanted` lanes within the cutoff."""


@evaluate_places.of(Workspace)
def _(space: Workspace, insertion: Insertion, first: int, stop: int, cutoff: int, wanted: int) -> int:
    order, count, source, front = insertion.order, insertion.length, insertion.source, space.front
    cost = start_at(space, front, min(first, source))
    cost = follow(space, front, cost, Plain(shifted(order, 1)), source, first)
    cost = follow(space, front, cost, Moved(order, source, first, max(count - 1, source)), first, stop)
    resume = stop - 1
    if source < count:
        cost = follow(space, front, cost, Plain(shifted(order, -1)), stop, source + 1)
        resume = max(stop, source + 1)
    return _finish_within(space, cost, insertion, resume, cutoff, wanted)


@generic
def _finish_within(
    space: Workspace, cost: Lanes, insertion: Insertion, start: int, cutoff: int, wanted: int
) -> int:
    """The rest of `evaluate_places`, from position `start` of the traced order."""


@_finish_within.of(MakespanWorkspace)
def _(space: Workspace, cost: Lanes, insertion: Insertion, start: int, cutoff: int, wanted: int) -> int:
    values = finish(space, space.front, cost, insertion.order, start, insertion.length)
    return wanted & store_within(space, values, cutoff)


@_finish_within.of(CostWorkspace)
def _(space: Workspace, cost: Lanes, insertion: Insertion, start: int, cutoff: int, wanted: int) -> int:
    """Gives up as soon as no wanted lane can stay within the cutoff."""
    count = insertion.length
    for position in range(start, count, JOBS_BETWEEN_BOUNDS):
        bound = _lower_bound(space.rule, space, cost, position, count)
        if space.prunes and not wanted & simd.mask_bits(bound <= cutoff):
            return 0
        stop = min(position + JOBS_BETWEEN_BOUNDS, count)
        cost = follow(space, space.front, cost, Plain(insertion.order), position, stop)
    return wanted & store_within(space, cost, cutoff)


@inline
def store_within(space: Workspace, values: Lanes, cutoff: int) -> int:
    simd.store(space.values, 0, values)
    return simd.mask_bits(simd.widened(values, space.late) <= cutoff)


@inline
def _lower_bound(rule: Any, space: Workspace, cost: Lanes, position: int, count: int) -> Lanes:
    """A bound on the final cost, from the traced order, which has the same jobs left from `position`.

    If a front lags the traced head by at least d on every machine, so does every later end. In a linear sum
    each job that was late then costs at least its weight times d more. That also holds for a negative d. For
    a positive d it fails if a release date can absorb the lag. With any other rule, those jobs cost no less
    than they did unless d is negative.
    """
    head, lanes = head_at(space, position), simd.lane_count(space.front)
    lead, lag = simd.zeros(space.front), simd.load(space.front, 0)
    for k in range(space.machines):
        free, traced = simd.load(space.front, k * lanes), splat_pair(head, k)
        later = simd.maximum(free, traced)
        lead, lag = simd.maximum(lead, later - free), simd.minimum(lag, later - traced)
    so_far, before, after = simd.widened(cost, space.late), space.costs[position], space.costs[count]
    if rule is None:
        shift = simd.widened(lag, space.late) * (0 if space.released else 1) - simd.widened(lead, space.late)
        return so_far + (after - before) + shift * (space.late[count] - space.late[position])
    return simd.where(lead == 0, with_rest(rule, so_far, before, after), so_far)


@Kernel
def insert_jobs(arrays: Workspace, orders: NDArray[np.int32], start: int, stop: int, latest: bool) -> None:
    """Inserts the jobs at `start` to `stop - 1` in turn, each at its best place. A thread takes an order."""
    space = raw(arrays)
    for row in shared_range(space.counter, len(orders), 1):
        order, place = shifted(raw(orders), row * space.jobs), 0
        for last in range(start, stop):
            if is_set(space.halt):
                return
            trace(space, order, last, place)
            insertion = Insertion(order, last, last, 0, last + 1, -1 if latest else 0)
            place, _ = best_place(space, insertion, INT64_MAX)
            if not is_set(space.halt):
                reinsert(order, last, place)
