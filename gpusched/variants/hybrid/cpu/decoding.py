"""The decoders of `variants.hybrid.decoding`. A lane is an order, and has its own machines and queues."""

from numba import int64

from gpusched.backends.cpu.workspace import Workspace
from gpusched.backends.native import lanes as simd
from gpusched.backends.native.costs import job_cost, with_cost
from gpusched.backends.native.jit import inline, routine
from gpusched.backends.native.lanes import Lanes, lane_count, load, mask_bits, maximum, store, where
from gpusched.backends.native.lookups import looked_up
from gpusched.backends.native.memory import Pointer, shifted
from gpusched.backends.native.transpose import TRANSPOSE_BYTES, transpose
from gpusched.backends.native.work_counter import is_set
from gpusched.variants.hybrid.cpu.tables import FAMILY, RELEASE, TARGET, WEIGHT, Scratch


@routine
def decode_lanes(space: Workspace, count: int) -> None:
    """Decodes the first `count` of the scratch's `jobs`, and leaves the values in `space.values`."""
    value = _stage_by_stage(space, count) if space.variant.by_stage else _job_by_job(space, count)
    store(space.values, 0, value)


@inline
def _job_by_job(space: Workspace, count: int) -> Lanes:
    """The permutation decoder. It resumes after the jobs with which the last orders began too."""
    line, scratch, lanes = space.variant, space.variant_scratch, lane_count(space.front)
    m, start = space.machines, 0
    while start < min(count, scratch.known_count[0]) and _all(
        load(scratch.jobs, start * lanes), scratch.known[start]
    ):
        start += 1
    _restore(space, shifted(scratch.known_states, 2 * m * start) if start else line.first_state)
    value, agreed = simd.widened(simd.zeros(space.front), space.values) + scratch.known_values[start], True
    for position in range(start, count):
        same = _fetch(space, position, 0, line.used)
        agreed &= same
        columns = shifted(scratch.tile, line.job_columns * lanes)
        ready, family = load(columns, RELEASE * lanes), load(columns, FAMILY * lanes)
        for stage in range(line.stages):
            ready = _place(space, stage, position, scratch.tile, family, same, ready)
        value = _charged(space, value, columns, ready)
        if agreed:
            scratch.known[position], scratch.known_count[0] = scratch.jobs[position * lanes], position + 1
            scratch.known_values[position + 1], state = simd.first_lane(value), 2 * m * (position + 1)
            for k in range(m):
                scratch.known_states[state + k] = scratch.free[k * lanes]
                scratch.known_states[state + m + k] = scratch.last[k * lanes]
    return value


@inline
def _stage_by_stage(space: Workspace, count: int) -> Lanes:
    """The other decoders. As a stage's jobs end, they are sorted into the queue of the next."""
    line, scratch, lanes = space.variant, space.variant_scratch, lane_count(space.front)
    zero = simd.zeros(space.front)
    _restore(space, line.first_state)
    for position in range(count):
        if line.used > line.job_columns + RELEASE:
            _fetch(space, position, line.job_columns + RELEASE, 1)
        store(
            scratch.ready,
            position * lanes,
            load(scratch.tile, 0) if line.used > line.job_columns + RELEASE else zero,
        )
        store(scratch.ranks, position * lanes, zero + position)
    for stage in range(line.stages):
        first, stop = line.firsts[stage], line.firsts[stage + 1]
        for position in range(0 if is_set(space.halt) else count):
            if line.dispatches and stage:
                _bring_forward(space, stage, position, count)
            same = _fetch(space, position, first + stage, 1 + stop - first)
            times, ready = shifted(scratch.tile, (1 - first) * lanes), load(scratch.ready, position * lanes)
            store(
                scratch.ready,
                position * lanes,
                _place(space, stage, position, times, load(scratch.tile, 0), same, ready),
            )
            if stage + 1 < line.stages:
                _bubble(space, position, 0, zero, True)
    value = simd.widened(zero, space.values)
    for position in range(count):
        if line.charged:
            _fetch(space, position, line.job_columns, WEIGHT + 1)
        value = _charged(space, value, scratch.tile, load(scratch.ready, position * lanes))
    return value


@inline
def _place(
    space: Workspace, stage: int, position: int, times: Pointer, family: Lanes, same: bool, ready: Lanes
) -> Lanes:
    """Puts each lane's job on the machine of the stage where it ends first, and returns when it is ready."""
    line, scratch, lanes = space.variant, space.variant_scratch, lane_count(space.front)
    first, stop, zero = line.firsts[stage], line.firsts[stage + 1], simd.zeros(space.front)
    chosen = best = never = zero - 1
    if line.stop_firsts[first] != line.stop_firsts[stop]:
        for k in range(first, stop):
            end = _end_with_stops(space, k, load(times, k * lanes), family, same, ready)
            chosen, best = where(best <= end, chosen, k), simd.minimum(best, end)
    else:
        for k in range(first, stop):
            end = simd.saturated_sum(maximum(_set_up(space, k, family, same), ready), load(times, k * lanes))
            chosen, best = where(best <= end, chosen, k), simd.minimum(best, end)
    for k in range(first, stop):
        simd.store_where(scratch.free, k * lanes, chosen == k, best)
        if line.setup_size:
            simd.store_where(scratch.last, k * lanes, chosen == k, family)
    if scratch.noted[0] and not mask_bits(best == never) & 1:
        entry, scratch.noted[0] = shifted(scratch.trail, scratch.noted[0]), scratch.noted[0] + 3
        entry[0], entry[1], entry[2] = (
            int64(scratch.jobs[position * lanes]) // line.row_length,
            stage,
            simd.first_lane(chosen),
        )
    return where(best == never, ready, best)


@inline
def _set_up(space: Workspace, k: int, family: Lanes, same: bool) -> Lanes:
    """When the machine would be ready for the family, if it had no stops."""
    line, scratch, at = space.variant, space.variant_scratch, k * lane_count(space.front)
    if not line.setup_size:
        return load(scratch.free, at)
    table, last = shifted(line.setups, k * line.setup_size), load(scratch.last, at)
    if same:
        table = shifted(table, int64(simd.first_lane(family)) * line.previous_count)
    size, index = (
        (line.previous_count, last) if same else (line.setup_size, family * line.previous_count + last)
    )
    return simd.saturated_sum(load(scratch.free, at), looked_up(table, size, index))


@inline
def _end_with_stops(space: Workspace, k: int, time: Lanes, family: Lanes, same: bool, ready: Lanes) -> Lanes:
    zero, set_up = simd.zeros(space.front), _set_up(space, k, family, same)
    if space.variant.stop_firsts[k] == space.variant.stop_firsts[k + 1]:
        return simd.saturated_sum(maximum(set_up, ready), time)
    barred, free = time == zero - 1, load(space.variant_scratch.free, k * lane_count(space.front))
    work = where(barred, zero, time)
    by_machine = _paused(space, k, 0, free, simd.saturated_sum(set_up, work))
    return where(
        barred, time, maximum(by_machine, _paused(space, k, 1, ready, simd.saturated_sum(ready, work)))
    )


@inline
def _paused(space: Workspace, k: int, cursor: int, start: Lanes, end: Lanes) -> Lanes:
    """When work ends on the machine that would take from `start` to `end` if there were no stops."""
    stops, cursors = (
        shifted(space.variant.stops, 2 * space.variant.stop_firsts[k]),
        space.variant_scratch.cursors,
    )
    at = max(cursors[2 * k + cursor], 1)
    while mask_bits(start < stops[2 * at - 1]):
        at -= 1
    while not mask_bits(start < stops[2 * at + 1]):
        at += 1
    cursors[2 * k + cursor] = at
    while mask_bits(end > stops[2 * at]):
        lost = simd.saturated_difference(
            simd.zeros(space.front) + stops[2 * at + 1], maximum(start, stops[2 * at])
        )
        end, at = where(end > stops[2 * at], simd.saturated_sum(end, lost), end), at + 1
    return end


@inline
def _bring_forward(space: Workspace, stage: int, position: int, count: int) -> None:
    """One pass of bubble sort over the jobs that wait, for all of which only the rank counts."""
    line, scratch, lanes = space.variant, space.variant_scratch, lane_count(space.front)
    now, last = load(scratch.free, line.firsts[stage] * lanes), position
    for k in range(line.firsts[stage] + 1, line.firsts[stage + 1]):
        now = simd.minimum(now, load(scratch.free, k * lanes))
    while last + 1 < count and mask_bits(load(scratch.ready, (last + 1) * lanes) <= now):
        last += 1
    _bubble(space, last, position, now, False)


@inline
def _bubble(space: Workspace, position: int, front: int, now: Lanes, is_sorted: bool) -> None:
    """Carries the first in turn, by when it can start and then by rank, from the position to `front`.

    If the queue ahead `is_sorted`, this is a step of insertion sort, and ends once no lane's job passes.
    """
    scratch, lanes = space.variant_scratch, lane_count(space.front)
    job, ready, rank = _entry(scratch, position * lanes)
    while position > front:
        other_job, other_ready, other_rank = _entry(scratch, (position - 1) * lanes)
        own, other = (ready, other_ready) if is_sorted else (maximum(ready, now), maximum(other_ready, now))
        passes = own < where(rank < other_rank, other + 1, other)
        if is_sorted and not mask_bits(passes):
            break
        store(scratch.jobs, position * lanes, where(passes, other_job, job))
        store(scratch.ready, position * lanes, where(passes, other_ready, ready))
        store(scratch.ranks, position * lanes, where(passes, other_rank, rank))
        job, ready = where(passes, job, other_job), where(passes, ready, other_ready)
        rank, position = where(passes, rank, other_rank), position - 1
    store(scratch.jobs, position * lanes, job)
    store(scratch.ready, position * lanes, ready)
    store(scratch.ranks, position * lanes, rank)


@inline
def _entry(scratch: Scratch, at: int) -> tuple[Lanes, Lanes, Lanes]:
    return load(scratch.jobs, at), load(scratch.ready, at), load(scratch.ranks, at)


@inline
def _fetch(space: Workspace, position: int, first: int, count: int) -> bool:
    """Fills the tile with so many columns of the jobs at the position. Says whether they are all the same."""
    scratch, lanes = space.variant_scratch, lane_count(space.front)
    rows, jobs = shifted(space.variant.rows, first), shifted(scratch.jobs, position * lanes)
    if _all(load(jobs, 0), jobs[0]):
        for column in range(count):
            store(scratch.tile, column * lanes, simd.zeros(space.front) + rows[int64(jobs[0]) + column])
        return True
    for column in range(0, count, lanes * TRANSPOSE_BYTES // simd.VECTOR_BYTES):
        transpose(shifted(scratch.tile, column * lanes), shifted(rows, column), jobs)
    return False


@inline
def _all(vector: Lanes, scalar: int) -> bool:
    return mask_bits(vector == scalar) == (1 << simd.lanes_in(vector)) - 1


@inline
def _restore(space: Workspace, state: Pointer) -> None:
    scratch, lanes, zero = space.variant_scratch, lane_count(space.front), simd.zeros(space.front)
    for k in range(space.machines):
        store(scratch.free, k * lanes, zero + state[k])
        store(scratch.last, k * lanes, zero + state[space.machines + k])


@inline
def _charged(space: Workspace, value: Lanes, columns: Pointer, end: Lanes) -> Lanes:
    """The value with jobs that have these columns and ends."""
    lanes, wide = lane_count(space.front), space.values
    if not space.variant.charged:
        return maximum(value, simd.widened(end, wide))
    cost = job_cost(space.rule, end + space.variant.lead, load(columns, TARGET * lanes))
    weighted = simd.widened(cost, wide) * simd.widened(load(columns, WEIGHT * lanes), wide)
    return with_cost(space.rule, value, weighted, simd.widened(end, wide))
