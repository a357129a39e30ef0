"""The *serial* line: a variant that values one order at a time, and keeps the lanes for its own use.

Such a variant supplies `trace_as` and `value_changed`. It then has every scan, placing and walker, each of
whose vectors is filled one value after another. It may add shortcuts: its own `value_move`, `value_addition`
or `fill_inserts`.

A value above the `cutoff` is of no interest, and any number above the cutoff may stand for it. Once the line
is halted, any number that is not negative may.
"""

from typing import Any

import numpy as np

from gpusched.backends.cpu.evaluation.heads_and_tails import trace
from gpusched.backends.cpu.evaluation.inserts import scan_gains, scan_inserts
from gpusched.backends.cpu.evaluation.placing import Placing, value_places
from gpusched.backends.cpu.evaluation.population import value_orders
from gpusched.backends.cpu.evaluation.proposals import (
    Proposals,
    note_change,
    steps_at_once,
    value_unrelated_moves,
)
from gpusched.backends.cpu.evaluation.scans import Neighbourhood, fill_table
from gpusched.backends.cpu.moves import ADJACENT, INSERT, make_move, reinsert
from gpusched.backends.cpu.workspace import Line
from gpusched.backends.native.jit import generic, inline
from gpusched.backends.native.lanes import VECTOR_BYTES, Lanes, load
from gpusched.backends.native.memory import Pointer, aligned_zeros, copy, shifted
from gpusched.backends.native.work_counter import is_set
from gpusched.model.numbers.units import INT64_MAX, Ints
from gpusched.model.problem import Problem


class SerialLine(Line):
    """Its values have 64 bits. Its `variant_scratch` has room for an order, named `trial`."""

    __slots__ = ()  # lets a class be this and a `MakespanLine` or a `SumLine` too


def serial_line(
    kind: type[SerialLine], problem: Problem, halt: Ints, tickets: Ints, variant: Any, scratch: Any
) -> Line:
    """A line with none of the plain shop's tables. Its `front` only tells kernels the number of lanes."""
    lanes = VECTOR_BYTES // 8
    return kind(*[None] * len(Line._fields))._replace(  # type: ignore[arg-type]
        jobs=problem.num_jobs,
        machines=problem.num_machines,
        halt=halt,
        tickets=tickets,
        variant=variant,
        variant_scratch=scratch,
        front=aligned_zeros(lanes, np.int64),
        values=aligned_zeros(problem.num_jobs + lanes, np.int64),
    )


@generic
def value_changed(line: Line, order: Pointer, count: int, start: int, resume: int, cutoff: int) -> int:  # type: ignore[empty-body]
    """The value of `count` jobs. Those before `start` begin the traced order; those from `resume` end it."""


@generic
def value_move(line: Line, order: Pointer, count: int, move: int, i: int, j: int, cutoff: int) -> int:  # type: ignore[empty-body]
    """The value of the `count` traced jobs after the move (i, j)."""


@value_move.of(SerialLine)
def _(line: Line, order: Pointer, count: int, move: int, i: int, j: int, cutoff: int) -> int:
    trial = line.variant_scratch.trial
    copy(trial, order, count)
    make_move(trial, move, i, j)
    return value_changed(line, trial, count, min(i, j), max(i, j) + 1, cutoff)


@generic
def value_addition(line: Line, order: Pointer, count: int, place: int, cutoff: int) -> int:  # type: ignore[empty-body]
    """The value of the `count` traced jobs with the order's next job among them, at `place`."""


@value_addition.of(SerialLine)
def _(line: Line, order: Pointer, count: int, place: int, cutoff: int) -> int:
    trial = line.variant_scratch.trial
    copy(trial, order, count + 1)
    reinsert(trial, count, place)
    return value_changed(line, trial, count + 1, place, place + 1, cutoff)


@generic
def fill_inserts(line: Line, order: Pointer, n: int, table: Pointer, stride: int, cutoff: int) -> None:
    """`scan_inserts`, or with a cutoff below `INT64_MAX`, `scan_gains`."""


@fill_inserts.of(SerialLine)
def _(line: Line, order: Pointer, n: int, table: Pointer, stride: int, cutoff: int) -> None:
    for j in range(n):
        if is_set(line.halt):
            return
        for i in range(n):
            value = table[j * stride + i] = value_move(line, order, n, INSERT, i, j, cutoff)
            cutoff = tightened(cutoff, value)


@inline
def tightened(cutoff: int, value: int) -> int:
    """A scan for gains cares only for what is as good as its best value so far."""
    return cutoff if cutoff == INT64_MAX else min(cutoff, value)


@scan_inserts.of(SerialLine)
def _(line: Line, order: Pointer, n: int, table: Pointer, stride: int) -> None:
    fill_inserts(line, order, n, table, stride, INT64_MAX)


@scan_gains.of(SerialLine)
def _(line: Line, order: Pointer, n: int, table: Pointer, stride: int, value: int) -> None:
    fill_inserts(line, order, n, table, stride, value - 1)


@fill_table.of(SerialLine)
def _(line: Line, moves: Neighbourhood, order: Pointer) -> None:
    n = line.jobs
    if moves.move == INSERT:
        scan_inserts(line, order, n, moves.table, moves.stride)
        return
    for j in range(1, n):
        if is_set(line.halt):
            return
        for i in range(j - 1 if moves.move == ADJACENT else 0, j):
            moves.table[j * moves.stride + i] = value_move(line, order, n, moves.move, i, j, INT64_MAX)


@value_orders.of(SerialLine)
def _(line: Line, orders: Pointer, count: int) -> Lanes:
    n = line.jobs
    for lane in range(count):
        line.values[lane] = value_changed(line, shifted(orders, lane * n), n, 0, n, INT64_MAX)
    return load(line.values, 0)


@value_places.of(SerialLine)
def _(line: Line, placing: Placing, first: int, stop: int, cutoff: int, wanted: int) -> int:
    order, count, source, within = placing.order, placing.length, placing.source, 0
    for lane in range(stop - first - 1, -1, -1):
        if wanted >> lane & 1:
            if source == count:
                value = value_addition(line, order, count, first + lane, cutoff)
            else:
                value = value_move(line, order, count, INSERT, source, first + lane, cutoff)
            if value <= cutoff:
                line.values[lane], cutoff, within = value, value, within | 1 << lane
    return within


@steps_at_once.of(SerialLine)
def _(line: Line) -> int:
    return 1


@note_change.of(SerialLine)
def _(line: Line, order: Pointer, kept: int) -> None:
    trace(line, order, line.jobs, kept)


@value_unrelated_moves.of(SerialLine)
def _(line: Line, moves: Proposals, order: Pointer, move: int, count: int) -> Lanes:
    """There is one move, or none to ask for the value of an order that is new."""
    if count:
        line.values[0] = value_move(line, order, line.jobs, move, moves.i[0], moves.j[0], INT64_MAX)
    else:
        line.values[0] = trace(line, order, line.jobs, 0)
    return load(line.values, 0)
