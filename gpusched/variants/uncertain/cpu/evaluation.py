"""Values orders on a layered line, block by block. A lane is a layer."""

import numpy as np
from numba import int64
from numpy.typing import NDArray

from gpusched.backends.cpu.evaluation.heads_and_tails import trace_as
from gpusched.backends.cpu.evaluation.population import value_orders
from gpusched.backends.cpu.evaluation.serial import value_changed
from gpusched.backends.cpu.workspace import Line, job_at
from gpusched.backends.native.jit import Kernel, generic, inline, routine
from gpusched.backends.native.lanes import Lanes, lane_count, load, load_beside, maximum, store, widened
from gpusched.backends.native.memory import Pointer, raw, shifted
from gpusched.backends.native.work_counter import claimed, is_set
from gpusched.model.numbers.units import INT64_MAX
from gpusched.variants.uncertain.cpu.fronts import append, append_two, head_at, joined_by, prepend, tail_at
from gpusched.variants.uncertain.cpu.risk_measures import blended
from gpusched.variants.uncertain.cpu.tables import LayeredLine, LayeredMakespanLine, LayeredSumLine


@inline
def keep(line: Line, row: int, block: int, outcomes: Lanes) -> None:
    scratch = line.variant_scratch
    store(scratch.outcomes, row * line.variant.blending.width + block * lane_count(scratch.front), outcomes)


@inline
def value_kept(line: Line, row: int, cutoff: int) -> int:
    blending, scratch = line.variant.blending, line.variant_scratch
    return blended(blending, shifted(scratch.outcomes, row * blending.width), scratch.front, int64(cutoff))


@inline
def _costs_at(line: Line, block: int, position: int) -> Pointer:
    scratch = line.variant_scratch
    return shifted(scratch.costs, (block * (line.jobs + 1) + position) * lane_count(scratch.front))


@inline
def _charge(line: Line, job: int, end: Lanes) -> Lanes:
    target, weights = line.variant.targets[job], line.variant.weights
    return widened(maximum(end, target) - target, weights) * weights[job]


@generic
def _trace_block(line: Line, block: int, order: Pointer, count: int, kept: int) -> Lanes: ...


@_trace_block.of(LayeredMakespanLine)
def _(line: Line, block: int, order: Pointer, count: int, kept: int) -> Lanes:
    for position in range(kept, count):
        head, after = head_at(line, block, position), head_at(line, block, position + 1)
        append(line, block, head, after, job_at(line, order, count, position - 1), order[position])
    for behind in range(count):
        tail, before = tail_at(line, block, behind), tail_at(line, block, behind + 1)
        prepend(
            line, block, tail, before, order[count - 1 - behind], job_at(line, order, count, count - behind)
        )
    tail = tail_at(line, block, count)
    return load(tail, line.machines * lane_count(tail))


@_trace_block.of(LayeredSumLine)
def _(line: Line, block: int, order: Pointer, count: int, kept: int) -> Lanes:
    cost = load_beside(_costs_at(line, block, kept), 0, line.variant_scratch.front)
    for position in range(kept, count):
        head, after = head_at(line, block, position), head_at(line, block, position + 1)
        end = append(line, block, head, after, job_at(line, order, count, position - 1), order[position])
        cost = cost + _charge(line, order[position], end)
        store(_costs_at(line, block, position + 1), 0, cost)
    return cost + line.variant.base_cost


@trace_as.of(LayeredLine)
def _(line: Line, order: Pointer, count: int, kept: int) -> int:
    for block in range(line.variant.blocks):
        if is_set(line.halt):
            return 0
        keep(line, 0, block, _trace_block(line, block, order, count, kept))
    return value_kept(line, 0, INT64_MAX)


@generic
def _outcomes(line: Line, block: int, order: Pointer, count: int, start: int, resume: int) -> Lanes:
    """`value_changed` in each layer of the block."""


@_outcomes.of(LayeredMakespanLine)
def _(line: Line, block: int, order: Pointer, count: int, start: int, resume: int) -> Lanes:
    head, front = head_at(line, block, start), line.variant_scratch.front
    previous, odd = job_at(line, order, count, start - 1), (resume - 1 - start) % 2
    if odd:
        append(line, block, head, front, previous, order[start])
        head, previous = front, order[start]
    for position in range(start + odd, resume - 1, 2):
        append_two(line, block, head, front, previous, order[position], order[position + 1])
        head, previous = front, order[position + 1]
    tail, following = tail_at(line, block, count - resume), job_at(line, order, count, resume)
    return joined_by(line, block, head, tail, previous, order[resume - 1], following)


@_outcomes.of(LayeredSumLine)
def _(line: Line, block: int, order: Pointer, count: int, start: int, resume: int) -> Lanes:
    head, front = head_at(line, block, start), line.variant_scratch.front
    previous, odd = job_at(line, order, count, start - 1), (count - start) % 2
    cost = load_beside(_costs_at(line, block, start), 0, front) + line.variant.base_cost
    if odd:
        cost = cost + _charge(line, order[start], append(line, block, head, front, previous, order[start]))
        head, previous = front, order[start]
    for position in range(start + odd, count, 2):
        job, job2 = order[position], order[position + 1]
        end, end2 = append_two(line, block, head, front, previous, job, job2)
        cost = cost + _charge(line, job, end) + _charge(line, job2, end2)
        head, previous = front, job2
    return cost


@routine
def _keep_outcomes(line: Line, orders: Pointer, rows: int, count: int, start: int, resume: int) -> None:
    for block in range(line.variant.blocks):
        for row in range(0 if is_set(line.halt) else rows):
            keep(line, row, block, _outcomes(line, block, shifted(orders, row * count), count, start, resume))


@value_changed.of(LayeredLine)
def _(line: Line, order: Pointer, count: int, start: int, resume: int, cutoff: int) -> int:
    _keep_outcomes(line, order, int64(1), count, int64(start), resume)
    return value_kept(line, 0, cutoff)


@value_orders.of(LayeredLine)
def _(line: Line, orders: Pointer, count: int) -> Lanes:
    _keep_outcomes(line, orders, count, line.jobs, int64(0), line.jobs)
    for row in range(count):
        line.values[row] = value_kept(line, row, INT64_MAX)
    return load(line.values, 0)


@Kernel
def simulate_order(arrays: Line, orders: NDArray[np.int32], ends: NDArray[np.int64]) -> None:
    """Fills `ends[job][layer]` for the first order. A thread claims a block at a time."""
    line, order, out = raw(arrays), raw(orders), raw(ends)
    n, front = line.jobs, line.variant_scratch.front
    for block in claimed(line.tickets, line.variant.blocks, 1):
        if is_set(line.halt):
            return
        head = head_at(line, 0, 0)
        for position in range(n):
            end = append(line, block, head, front, job_at(line, order, n, position - 1), order[position])
            store(out, order[position] * ends.shape[1] + block * lane_count(front), widened(end, out))
            head = front
