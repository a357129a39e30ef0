"""Evaluates whole neighbourhoods. Each kind of move is a type, so a run compiles only the scans it uses."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cpu.evaluation.exchanges import scan_adjacent, scan_inversions, scan_swaps
from gpusched.backends.cpu.evaluation.heads_and_tails import trace
from gpusched.backends.cpu.evaluation.inserts import scan_inserts
from gpusched.backends.cpu.evaluation.makespan_inserts import OVERHANG
from gpusched.backends.cpu.workspace import Workspace, lanes_of
from gpusched.backends.interface import Move
from gpusched.backends.native.jit import Kernel, generic, routine
from gpusched.backends.native.memory import Pointer, aligned_zeros, raw, shifted
from gpusched.backends.native.work_counter import is_set, shared_range


class Neighbourhood(NamedTuple):
    """One thread's table of values. The move (i, j) is at `table[j * stride + i]`."""

    move: int
    table: Pointer
    stride: int


class Inserts(Neighbourhood): ...


class Swaps(Neighbourhood): ...


class AdjacentSwaps(Neighbourhood): ...


class Inversions(Neighbourhood): ...


def make_neighbourhood(space: Workspace, move: Move) -> Neighbourhood:
    kinds = {Move.INSERT: Inserts, Move.SWAP: Swaps, Move.ADJACENT: AdjacentSwaps, Move.INVERT: Inversions}
    width = space.jobs + -space.jobs % lanes_of(space)
    stride = 0 if move == Move.ADJACENT else width
    table = aligned_zeros((space.jobs - 1) * stride + width, space.values.dtype)
    return kinds[move](int(move), table, stride)


@generic
def _fill(moves: Neighbourhood, space: Workspace, order: Pointer) -> None: ...


@_fill.of(Inserts)
def _(moves: Neighbourhood, space: Workspace, order: Pointer) -> None:
    scan_inserts(space, order, space.jobs, moves.table, moves.stride)


@_fill.of(Swaps)
def _(moves: Neighbourhood, space: Workspace, order: Pointer) -> None:
    scan_swaps(space, order, moves.table, moves.stride)


@_fill.of(AdjacentSwaps)
def _(moves: Neighbourhood, space: Workspace, order: Pointer) -> None:
    scan_adjacent(space, order, moves.table)


@_fill.of(Inversions)
def _(moves: Neighbourhood, space: Workspace, order: Pointer) -> None:
    scan_inversions(space, order, moves.table, moves.stride)


@generic
def fill_table(space: Workspace, moves: Neighbourhood, order: Pointer) -> None:
    """Evaluates every move of the order, which must have been traced."""


@fill_table.of(Workspace)
def _(space: Workspace, moves: Neighbourhood, order: Pointer) -> None:
    _fill(moves, space, order)


@routine
def scan(moves: Neighbourhood, space: Workspace, order: Pointer) -> int:
    """Fills the table, unless it is halted, and returns the order's own value."""
    value = trace(space, order, space.jobs, 0)
    fill_table(space, moves, order)
    return value


@generic
def _export(moves: Neighbourhood, n: int, value: int, out: Pointer) -> None:
    """Copies the table to `out[j][i]`, the transpose of what `Backend.scan` returns."""


@_export.of(Inserts)
def _(moves: Neighbourhood, n: int, value: int, out: Pointer) -> None:
    for j in range(n):
        for i in range(n):
            out[j * n + i] = moves.table[j * moves.stride + i]


@_export.of(Swaps, Inversions)
def _(moves: Neighbourhood, n: int, value: int, out: Pointer) -> None:
    for j in range(n):
        out[j * n + j] = value
        for i in range(j):
            out[j * n + i] = out[i * n + j] = moves.table[j * moves.stride + i]


@_export.of(AdjacentSwaps)
def _(moves: Neighbourhood, n: int, value: int, out: Pointer) -> None:
    for i in range(n - 1):
        out[i] = moves.table[i]


@Kernel
def scan_orders(
    arrays: Workspace, tables: Neighbourhood, orders: NDArray[np.int32], values: NDArray[np.int64]
) -> None:
    """A thread takes one order at a time. `values` has a flat row for each."""
    space, moves = raw(arrays), raw(tables)
    for row in shared_range(space.counter, len(orders), 1):
        if is_set(space.halt):
            return
        value = scan(moves, space, shifted(raw(orders), row * space.jobs))
        _export(moves, space.jobs, value, shifted(raw(values), row * values.shape[1]))


@Kernel
def scan_makespan_inserts(arrays: Workspace, orders: NDArray[np.int32], values: NDArray[np.int64]) -> None:
    """Writes straight to the caller's rows, which have an overhang. Copying would add a sixth to the time."""
    space = raw(arrays)
    n = space.jobs
    for row in shared_range(space.counter, len(orders), 1):
        if is_set(space.halt):
            return
        order = shifted(raw(orders), row * n)
        trace(space, order, n, 0)
        scan_inserts(space, order, n, shifted(raw(values), row * values.shape[1] + OVERHANG), n)
