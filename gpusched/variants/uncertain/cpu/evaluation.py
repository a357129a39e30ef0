"""Evaluates orders in every scenario, one block of scenarios at a time. A lane is a scenario."""

import numpy as np
from numba import int64
from numpy.typing import NDArray

from gpusched.backends.cpu.evaluation.heads_and_tails import trace_as
from gpusched.backends.cpu.evaluation.population import evaluate_batch
from gpusched.backends.cpu.evaluation.serial import evaluate_changed
from gpusched.backends.cpu.workspace import Workspace, job_at
from gpusched.backends.native.costs import job_cost, with_cost
from gpusched.backends.native.jit import Kernel, generic, inline, routine
from gpusched.backends.native.lanes import Lanes, lane_count, load, load_beside, store, widened
from gpusched.backends.native.memory import Pointer, raw, shifted
from gpusched.backends.native.work_counter import is_set, shared_range
from gpusched.model.numbers.units import INT64_MAX
from gpusched.variants.uncertain.cpu import tables
from gpusched.variants.uncertain.cpu.fronts import append, append_two, head_at, joined_by, prepend, tail_at
from gpusched.variants.uncertain.cpu.risk_measures import risk_value


@inline
def keep(space: Workspace, row: int, block: int, outcomes: Lanes) -> None:
    """Stores an order's values in the scenarios of one block."""
    scratch = space.variant_scratch
    store(scratch.outcomes, row * space.variant.measure.width + block * lane_count(scratch.front), outcomes)


@inline
def evaluate_kept(space: Workspace, row: int, cutoff: int) -> int:
    """The risk measure of a row that `keep` has filled."""
    measure, scratch = space.variant.measure, space.variant_scratch
    return risk_value(measure, shifted(scratch.outcomes, row * measure.width), scratch.front, int64(cutoff))


@inline
def _costs_at(space: Workspace, block: int, position: int) -> Pointer:
    scratch = space.variant_scratch
    return shifted(scratch.costs, (block * (space.jobs + 1) + position) * lane_count(scratch.front))


@inline
def _charged(space: Workspace, cost: Lanes, job: int, end: Lanes) -> Lanes:
    target, weights = space.variant.targets[job], space.variant.weights
    own = widened(job_cost(space.rule, end, target), weights) * weights[job]
    return with_cost(space.rule, cost, own, widened(end, weights))


@generic
def _trace_block(space: Workspace, block: int, order: Pointer, count: int, kept: int) -> Lanes: ...


@_trace_block.of(tables.ScenarioMakespanWorkspace)
def _(space: Workspace, block: int, order: Pointer, count: int, kept: int) -> Lanes:
    for position in range(kept, count):
        head, after = head_at(space, block, position), head_at(space, block, position + 1)
        append(space, block, head, after, job_at(space, order, count, position - 1), order[position])
    for behind in range(count):
        tail, before = tail_at(space, block, behind), tail_at(space, block, behind + 1)
        following = job_at(space, order, count, count - behind)
        prepend(space, block, tail, before, order[count - 1 - behind], following)
    tail = tail_at(space, block, count)
    return load(tail, space.machines * lane_count(tail))


@_trace_block.of(tables.ScenarioCostWorkspace)
def _(space: Workspace, block: int, order: Pointer, count: int, kept: int) -> Lanes:
    cost = load_beside(_costs_at(space, block, kept), 0, space.variant_scratch.front)
    for position in range(kept, count):
        head, after = head_at(space, block, position), head_at(space, block, position + 1)
        end = append(space, block, head, after, job_at(space, order, count, position - 1), order[position])
        cost = _charged(space, cost, order[position], end)
        store(_costs_at(space, block, position + 1), 0, cost)
    return cost + space.variant.base_cost


@trace_as.of(tables.ScenarioWorkspace)
def _(space: Workspace, order: Pointer, count: int, kept: int) -> int:
    for block in range(space.variant.blocks):
        if is_set(space.halt):
            return 0
        keep(space, 0, block, _trace_block(space, block, order, count, kept))
    return evaluate_kept(space, 0, INT64_MAX)


@generic
def _outcomes(space: Workspace, block: int, order: Pointer, count: int, start: int, resume: int) -> Lanes:
    """`evaluate_changed` in each scenario of the block."""


@_outcomes.of(tables.ScenarioMakespanWorkspace)
def _(space: Workspace, block: int, order: Pointer, count: int, start: int, resume: int) -> Lanes:
    head, front = head_at(space, block, start), space.variant_scratch.front
    previous, odd = job_at(space, order, count, start - 1), (resume - 1 - start) % 2
    if odd:
        append(space, block, head, front, previous, order[start])
        head, previous = front, order[start]
    for position in range(start + odd, resume - 1, 2):
        append_two(space, block, head, front, previous, order[position], order[position + 1])
        head, previous = front, order[position + 1]
    tail, following = tail_at(space, block, count - resume), job_at(space, order, count, resume)
    return joined_by(space, block, head, tail, previous, order[resume - 1], following)


@_outcomes.of(tables.ScenarioCostWorkspace)
def _(space: Workspace, block: int, order: Pointer, count: int, start: int, resume: int) -> Lanes:
    head, front = head_at(space, block, start), space.variant_scratch.front
    previous, odd = job_at(space, order, count, start - 1), (count - start) % 2
    cost = load_beside(_costs_at(space, block, start), 0, front) + space.variant.base_cost
    if odd:
        cost = _charged(space, cost, order[start], append(space, block, head, front, previous, order[start]))
        head, previous = front, order[start]
    for position in range(start + odd, count, 2):
        job, job2 = order[position], order[position + 1]
        end, end2 = append_two(space, block, head, front, previous, job, job2)
        cost = _charged(space, _charged(space, cost, job, end), job2, end2)
        head, previous = front, job2
    return cost


@routine
def _keep_outcomes(space: Workspace, orders: Pointer, rows: int, count: int, start: int, resume: int) -> None:
    for block in range(space.variant.blocks):
        for row in range(0 if is_set(space.halt) else rows):
            order = shifted(orders, row * count)
            keep(space, row, block, _outcomes(space, block, order, count, start, resume))


@evaluate_changed.of(tables.ScenarioWorkspace)
def _(space: Workspace, order: Pointer, count: int, start: int, resume: int, cutoff: int) -> int:
    _keep_outcomes(space, order, int64(1), count, int64(start), resume)
    return evaluate_kept(space, 0, cutoff)


@evaluate_batch.of(tables.ScenarioWorkspace)
def _(space: Workspace, orders: Pointer, count: int) -> Lanes:
    _keep_outcomes(space, orders, count, space.jobs, int64(0), space.jobs)
    for row in range(count):
        space.values[row] = evaluate_kept(space, row, INT64_MAX)
    return load(space.values, 0)


@Kernel
def simulate_order(arrays: Workspace, orders: NDArray[np.int32], ends: NDArray[np.int64]) -> None:
    """Fills `ends[job][scenario]` for the first order. A thread takes a block at a time."""
    space, order, out = raw(arrays), raw(orders), raw(ends)
    n, front = space.jobs, space.variant_scratch.front
    for block in shared_range(space.counter, space.variant.blocks, 1):
        if is_set(space.halt):
            return
        head = head_at(space, 0, 0)
        for position in range(n):
            end = append(space, block, head, front, job_at(space, order, n, position - 1), order[position])
            store(out, order[position] * ends.shape[1] + block * lane_count(front), widened(end, out))
            head = front
