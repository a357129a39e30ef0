"""Ranks the children of one node of a beam, as `gpusched.backends.reference.beam` defines it."""

from typing import Any, NamedTuple

from numba import int64

from gpusched.backends.beams import WHOLE_SHARE
from gpusched.backends.cpu.beam import levels
from gpusched.backends.cpu.beam.levels import Level, block_of, columns_of, departures, held_until, machine_at
from gpusched.backends.cpu.workspace import RELEASE, TARGET, WEIGHT
from gpusched.backends.native.costs import job_cost, with_cost, with_lanes
from gpusched.backends.native.jit import generic, inline
from gpusched.backends.native.lanes import (
    Lanes,
    lane_count,
    lane_sum,
    load,
    load_beside,
    mask_bits,
    mask_of,
    maximum,
    quotient,
    store,
    where,
    widened,
    zeros,
)
from gpusched.backends.native.memory import Pointer, count_bits, shifted

LOW_HALF = 2**32 - 1  # marks a factor as narrow, which makes a 64-bit product three times cheaper


class Children(NamedTuple):
    """One thread's scratch."""

    ranks: Pointer  # [slot], less an offset that all share
    bounds: Pointer  # [end][slot]
    alive: Pointer  # [end][vectors]: a bit for each child that the cutoff leaves


class Priced(NamedTuple):
    backward: int
    value_weight: int
    front_weight: int
    machine_weights: Pointer  # [end][machines]
    prices: Pointer  # [slot]
    probe: Pointer  # [machines]


class PricedSum(Priced): ...


class PricedMakespan(Priced): ...


class Idle(NamedTuple):
    base: int
    slope: int
    empty_end: int  # the first end at which the nodes have no job yet, or -1


@generic
def rank_children(guide: Any, level: Level, node: int, children: Children, limit: int) -> tuple[int, int]:
    """Fills `children`. Returns the end at which they grow, and the offset of their ranks.

    A rank that is not below `limit` need not be exact.
    """


@rank_children.of(PricedSum)
def _(guide: Priced, level: Level, node: int, children: Children, limit: int) -> tuple[int, int]:
    m, lanes, front = level.machines, lane_count(level.columns), block_of(level, node, levels.PREFIX)
    least_to_come = prices = widened(zeros(level.columns), children.ranks)
    rule, cost = level.rule, least_to_come + level.nodes.values[node]
    for vector in range(level.vectors):
        children.alive[vector] = free = level.nodes.free[node * level.vectors + vector]
        if not free:
            continue
        columns = columns_of(level, vector)
        fronts = probed = zeros(columns)
        end = load(columns, (m + RELEASE) * lanes)
        for k in range(m):
            end = maximum(end, front[k]) + load(columns, k * lanes)
            end = departures(end, held_until(level.buffers, front, k, 0))
            probed = maximum(probed, _coarse(level, end)) + guide.probe[k]
            fronts = fronts + probed * guide.machine_weights[k]
        target, weight = load(columns, (m + TARGET) * lanes), load(columns, (m + WEIGHT) * lanes)
        charge = widened(job_cost(rule, end, target), children.ranks) * widened(weight, children.ranks)
        unplaced, last = mask_of(free, columns), widened(end, children.ranks)
        least_to_come = with_cost(rule, least_to_come, where(unplaced, charge, 0), where(unplaced, last, 0))
        value = with_cost(rule, cost, charge, last)
        prices = prices + _store_priced(guide, level, children, vector, free, value, fronts)
    if with_lanes(rule, level.nodes.values[node], least_to_come) >= level.cutoff:
        for vector in range(level.vectors):
            children.alive[vector] = 0
    return 0, lane_sum(prices)


@rank_children.of(PricedMakespan)
def _(guide: Priced, level: Level, node: int, children: Children, limit: int) -> tuple[int, int]:
    m, side = level.machines, guide.backward
    other, weights = block_of(level, node, 1 - side), shifted(guide.machine_weights, side * m)
    prices = widened(zeros(level.columns), children.ranks)
    for vector in range(level.vectors):
        children.alive[side * level.vectors + vector] = free = level.nodes.free[node * level.vectors + vector]
        if not free:
            continue
        bound, fronts = _bound_vector(level, node, side, vector, weights, guide.probe)
        value = widened(bound, children.ranks)
        children.alive[side * level.vectors + vector] = free & mask_bits(value < level.cutoff)
        prices = prices + _store_priced(guide, level, children, vector, free, value, fronts)
    other_front = probed = 0
    for visit in range(m):
        k = machine_at(level, 1 - side, visit)
        probed = max(probed, other[k] >> level.time_shift) + guide.probe[k]
        other_front += probed * guide.machine_weights[(1 - side) * m + k]
    return side, lane_sum(prices) + guide.front_weight * other_front


@inline
def _bound_vector(
    level: Level, node: int, side: int, vector: int, weights: Pointer, probe: Pointer
) -> tuple[Lanes, Lanes]:
    """The makespan bounds of a vector of children at one end, and the weighted sums of their fronts.

    With None for the machines' `weights`, the sums are compiled away.
    """
    m, lanes, columns = level.machines, lane_count(level.columns), columns_of(level, vector)
    front, other = block_of(level, node, side), block_of(level, node, 1 - side)
    unplaced, release = block_of(level, node, levels.UNPLACED_WORK), load(columns, (m + RELEASE) * lanes)
    end, bound = release * (1 - side), zeros(columns) + level.nodes.values[node]
    fronts = probed = zeros(columns)
    for visit in range(m):
        k = machine_at(level, side, visit)
        time = load(columns, k * lanes)
        end = departures(maximum(end, front[k]) + time, held_until(level.buffers, front, k, side))
        bound = maximum(bound, end - time + (unplaced[k] + other[k]))
        if weights is not None:
            probed = maximum(probed, _coarse(level, end)) + probe[k]
            fronts = fronts + probed * weights[k]
    return maximum(bound, end + release * side), fronts


@inline
def _coarse(level: Level, time: Lanes) -> Lanes:
    return time >> level.time_shift if level.time_shift else time


@inline
def _store_priced(
    guide: Priced, level: Level, children: Children, vector: int, free: int, value: Lanes, fronts: Lanes
) -> Lanes:
    """Stores a vector's ranks, and returns the prices of its unplaced jobs."""
    slot = vector * lane_count(level.columns)
    prices = load_beside(guide.prices, slot, level.columns)
    rank = (value >> level.value_shift & LOW_HALF) * (guide.value_weight & LOW_HALF) - prices
    store(children.ranks, slot, rank + widened(fronts, children.ranks) * (guide.front_weight & LOW_HALF))
    return where(mask_of(free, level.columns), prices, 0)


@rank_children.of(Idle)
def _(guide: Idle, level: Level, node: int, children: Children, limit: int) -> tuple[int, int]:
    m, lanes = level.machines, lane_count(level.columns)
    forward_count, forward_bounds = _bound_children(level, node, 0, children)
    backward_count, backward_bounds = _bound_children(level, node, 1, children)
    tied = backward_count == forward_count
    side = int64(backward_bounds > forward_bounds if tied else backward_count < forward_count)
    side = side if guide.empty_end < 0 else guide.empty_end
    front, other, other_idle = block_of(level, node, side), block_of(level, node, 1 - side), 0
    for k in range(m):
        waited = other[k] - _work_at_end(level, node, 1 - side, k) >> level.time_shift
        other_idle += waited * WHOLE_SHARE // max(1, other[k] >> level.time_shift)

    for vector in range(level.vectors):
        bound = load(children.bounds, (side * level.vectors + vector) * lanes)
        bound = widened(_coarse(level, bound), children.ranks)
        rank = bound * (guide.base + guide.slope * other_idle)
        if children.alive[side * level.vectors + vector] & mask_bits(rank < limit):  # divisions are dear
            columns, idle = columns_of(level, vector), zeros(level.columns)
            end = load(columns, (m + RELEASE) * lanes) * (1 - side)
            for visit in range(m):
                k = machine_at(level, side, visit)
                time = load(columns, k * lanes)
                end = departures(maximum(end, front[k]) + time, held_until(level.buffers, front, k, side))
                waiting = end - time - _work_at_end(level, node, side, k)
                idle = idle + quotient(_coarse(level, waiting), WHOLE_SHARE, maximum(_coarse(level, end), 1))
            rank = rank + bound * widened(idle, children.ranks) * guide.slope
        store(children.ranks, vector * lanes, rank)
    return side, 0


@inline
def _work_at_end(level: Level, node: int, backward: int, k: int) -> int:
    done = block_of(level, node, levels.PREFIX_WORK)[k]
    return level.work[k] - block_of(level, node, levels.UNPLACED_WORK)[k] - done if backward else done


@inline
def _bound_children(level: Level, node: int, side: int, children: Children) -> tuple[int, int]:
    """Stores the bounds at one end. Returns how many are below the cutoff, and their coarse sum."""
    lanes, columns = lane_count(level.columns), level.columns
    count, total = 0, widened(zeros(columns), children.ranks)
    for vector in range(level.vectors):
        alive = int64(level.nodes.free[node * level.vectors + vector])
        bound = _bound_vector(level, node, side, vector, None, None)[0] if alive else zeros(columns)
        alive &= mask_bits(widened(bound, children.ranks) < level.cutoff)
        children.alive[side * level.vectors + vector] = alive
        store(children.bounds, (side * level.vectors + vector) * lanes, bound)
        count += count_bits(alive)
        total = total + where(mask_of(alive, columns), widened(_coarse(level, bound), children.ranks), 0)
    return count, lane_sum(total)
