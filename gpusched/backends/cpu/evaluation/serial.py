"""The *serial* workspace, for a variant that evaluates one order at a time and has its own use for lanes.

Such a variant supplies `trace_as` and `evaluate_changed`. It then has every scan, insertion and walker,
whose vectors are filled one value after another. It may add shortcuts: its own `evaluate_move`,
`evaluate_addition` or `fill_inserts`.

A value above the `cutoff` is of no interest, and any number above the cutoff may stand for it. Once the
workspace is halted, any number that is not negative may.
"""

from typing import Any

import numpy as np

from gpusched.backends.cpu.evaluation import proposals
from gpusched.backends.cpu.evaluation.best_place import Insertion, evaluate_places
from gpusched.backends.cpu.evaluation.heads_and_tails import trace
from gpusched.backends.cpu.evaluation.inserts import scan_improving, scan_inserts
from gpusched.backends.cpu.evaluation.population import evaluate_batch
from gpusched.backends.cpu.evaluation.scans import Neighbourhood, fill_table
from gpusched.backends.cpu.moves import ADJACENT, INSERT, make_move, reinsert
from gpusched.backends.cpu.workspace import Workspace
from gpusched.backends.native.costs import rule_of
from gpusched.backends.native.jit import generic, inline
from gpusched.backends.native.lanes import VECTOR_BYTES, Lanes, load
from gpusched.backends.native.memory import Pointer, aligned_zeros, copy, shifted
from gpusched.backends.native.work_counter import is_set
from gpusched.model.numbers.units import INT64_MAX, Ints
from gpusched.model.problem import Problem


class SerialWorkspace(Workspace):
    """Its values have 64 bits. Its `variant_scratch` has room for an order, named `trial`."""

    __slots__ = ()  # lets a class be this and a `MakespanWorkspace` or a `CostWorkspace` too


def serial_workspace(
    kind: type[Workspace], problem: Problem, halt: Ints, counter: Ints, variant: Any, scratch: Any
) -> Workspace:
    """A workspace without the plain shop's tables. Its `front` only tells kernels the number of lanes."""
    lanes = VECTOR_BYTES // 8
    return kind(*[None] * len(Workspace._fields))._replace(  # type: ignore[arg-type]
        jobs=problem.num_jobs,
        machines=problem.num_machines,
        rule=rule_of(problem),
        halt=halt,
        counter=counter,
        variant=variant,
        variant_scratch=scratch,
        front=aligned_zeros(lanes, np.int64),
        values=aligned_zeros(problem.num_jobs + lanes, np.int64),
    )


@generic
def evaluate_changed(
    space: Workspace, order: Pointer, count: int, start: int, resume: int, cutoff: int
) -> int:
    """The value of `count` jobs. Those before `start` begin the traced order; those from `resume` end it."""


@generic
def evaluate_move(
    space: Workspace, order: Pointer, count: int, move: int, i: int, j: int, cutoff: int
) -> int:
    """The value of the `count` traced jobs after the move (i, j)."""


@evaluate_move.of(SerialWorkspace)
def _(space: Workspace, order: Pointer, count: int, move: int, i: int, j: int, cutoff: int) -> int:
    trial = space.variant_scratch.trial
    copy(trial, order, count)
    make_move(trial, move, i, j)
    return evaluate_changed(space, trial, count, min(i, j), max(i, j) + 1, cutoff)


@generic
def evaluate_addition(space: Workspace, order: Pointer, count: int, place: int, cutoff: int) -> int:
    """The value of the `count` traced jobs with the order's next job among them, at `place`."""


@evaluate_addition.of(SerialWorkspace)
def _(space: Workspace, order: Pointer, count: int, place: int, cutoff: int) -> int:
    trial = space.variant_scratch.trial
    copy(trial, order, count + 1)
    reinsert(trial, count, place)
    return evaluate_changed(space, trial, count + 1, place, place + 1, cutoff)


@generic
def fill_inserts(space: Workspace, order: Pointer, n: int, table: Pointer, stride: int, cutoff: int) -> None:
    """`scan_inserts`, or with a cutoff below `INT64_MAX`, `scan_improving`."""


@fill_inserts.of(SerialWorkspace)
def _(space: Workspace, order: Pointer, n: int, table: Pointer, stride: int, cutoff: int) -> None:
    for j in range(n):
        if is_set(space.halt):
            return
        for i in range(n):
            value = table[j * stride + i] = evaluate_move(space, order, n, INSERT, i, j, cutoff)
            cutoff = tightened(cutoff, value)


@inline
def tightened(cutoff: int, value: int) -> int:
    """A scan for improvements cares only for what is as good as its best value so far."""
    return cutoff if cutoff == INT64_MAX else min(cutoff, value)


@scan_inserts.of(SerialWorkspace)
def _(space: Workspace, order: Pointer, n: int, table: Pointer, stride: int) -> None:
    fill_inserts(space, order, n, table, stride, INT64_MAX)


@scan_improving.of(SerialWorkspace)
def _(space: Workspace, order: Pointer, n: int, table: Pointer, stride: int, value: int) -> None:
    fill_inserts(space, order, n, table, stride, value - 1)


@fill_table.of(SerialWorkspace)
def _(space: Workspace, moves: Neighbourhood, order: Pointer) -> None:
    n = space.jobs
    if moves.move == INSERT:
        scan_inserts(space, order, n, moves.table, moves.stride)
        return
    for j in range(1, n):
        if is_set(space.halt):
            return
        for i in range(j - 1 if moves.move == ADJACENT else 0, j):
            moves.table[j * moves.stride + i] = evaluate_move(space, order, n, moves.move, i, j, INT64_MAX)


@evaluate_batch.of(SerialWorkspace)
def _(space: Workspace, orders: Pointer, count: int) -> Lanes:
    n = space.jobs
    for lane in range(count):
        space.values[lane] = evaluate_changed(space, shifted(orders, lane * n), n, 0, n, INT64_MAX)
    return load(space.values, 0)


@evaluate_places.of(SerialWorkspace)
def _(space: Workspace, insertion: Insertion, first: int, stop: int, cutoff: int, wanted: int) -> int:
    order, count, source, within = insertion.order, insertion.length, insertion.source, 0
    for lane in range(stop - first - 1, -1, -1):
        if wanted >> lane & 1:
            if source == count:
                value = evaluate_addition(space, order, count, first + lane, cutoff)
            else:
                value = evaluate_move(space, order, count, INSERT, source, first + lane, cutoff)
            if value <= cutoff:
                space.values[lane], cutoff, within = value, value, within | 1 << lane
    return within


@proposals.steps_at_once.of(SerialWorkspace)
def _(space: Workspace) -> int:
    return 1


@proposals.note_change.of(SerialWorkspace)
def _(space: Workspace, order: Pointer, kept: int) -> None:
    trace(space, order, space.jobs, kept)


@proposals.evaluate_unrelated_moves.of(SerialWorkspace)
def _(space: Workspace, moves: proposals.Proposals, order: Pointer, move: int, count: int) -> Lanes:
    """There is one move, or none to ask for the value of an order that is new."""
    if count:
        space.values[0] = evaluate_move(space, order, space.jobs, move, moves.i[0], moves.j[0], INT64_MAX)
    else:
        space.values[0] = trace(space, order, space.jobs, 0)
    return load(space.values, 0)
