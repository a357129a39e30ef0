"""The backend's operations for a hybrid flow shop. Each gives every lane an order, and decodes them all."""

from numba import int64

from gpusched.backends.cpu.evaluation import proposals
from gpusched.backends.cpu.evaluation.best_place import Insertion, evaluate_places, store_within
from gpusched.backends.cpu.evaluation.heads_and_tails import trace_as
from gpusched.backends.cpu.evaluation.inserts import scan_inserts
from gpusched.backends.cpu.evaluation.population import evaluate_batch
from gpusched.backends.cpu.evaluation.scans import Neighbourhood, fill_table
from gpusched.backends.cpu.moves import ADJACENT, INSERT, INVERT
from gpusched.backends.cpu.workspace import Workspace
from gpusched.backends.native.jit import inline, routine
from gpusched.backends.native.lanes import Lanes, lane_count, load_beside, store, zeros
from gpusched.backends.native.memory import Pointer, shifted
from gpusched.backends.native.work_counter import is_set
from gpusched.variants.hybrid.cpu.decoding import decode_lanes
from gpusched.variants.hybrid.cpu.tables import HybridWorkspace


@inline
def give_all(space: Workspace, order: Pointer, count: int) -> None:
    """Gives every lane the first `count` jobs of the order."""
    for position in range(count):
        row = order[position] * space.variant.row_length
        store(space.variant_scratch.jobs, position * lane_count(space.front), zeros(space.front) + row)


@inline
def give(space: Workspace, lane: int, position: int, job: int) -> None:
    space.variant_scratch.jobs[position * lane_count(space.front) + lane] = job * space.variant.row_length


@inline
def _move_in_lane(space: Workspace, lane: int, order: Pointer, move: int, i: int, j: int) -> None:
    if move == INSERT:
        for position in range(min(i, j + 1), max(i + 1, j)):
            give(space, lane, position, order[position + 1 if i < j else max(position - 1, 0)])
    elif move == INVERT:
        for position in range(min(i, j), max(i, j)):
            give(space, lane, position, order[i + j - position])
    if move != INSERT:
        give(space, lane, i, order[j])
    give(space, lane, j, order[i])


@inline
def _values(space: Workspace, count: int) -> Lanes:
    decode_lanes(space, count)
    return load_beside(space.values, 0, space.front)


@trace_as.of(HybridWorkspace)
def _(space: Workspace, order: Pointer, count: int, kept: int) -> int:
    give_all(space, order, count)
    decode_lanes(space, count)
    return space.values[0]


@evaluate_batch.of(HybridWorkspace)
def _(space: Workspace, orders: Pointer, count: int) -> Lanes:
    if count < lane_count(space.front):
        give_all(space, orders, space.jobs)
    for lane in range(count):
        for position in range(space.jobs):
            give(space, lane, position, orders[lane * space.jobs + position])
    return _values(space, space.jobs)


@evaluate_places.of(HybridWorkspace)
def _(space: Workspace, insertion: Insertion, first: int, stop: int, cutoff: int, wanted: int) -> int:
    count = max(insertion.length, insertion.source + 1)
    if is_set(space.halt):
        return 0
    give_all(space, insertion.order, count)
    for lane in range(lane_count(space.front)):
        _move_in_lane(space, lane, insertion.order, INSERT, insertion.source, min(first + lane, stop - 1))
    return wanted & store_within(space, _values(space, count), cutoff)


@proposals.evaluate_unrelated_moves.of(HybridWorkspace)
def _(space: Workspace, moves: proposals.Proposals, order: Pointer, move: int, count: int) -> Lanes:
    give_all(space, order, space.jobs)
    for lane in range(count):
        _move_in_lane(space, lane, order, move, moves.i[lane], moves.j[lane])
    return _values(space, space.jobs)


@routine
def _fill_column(
    space: Workspace, order: Pointer, n: int, move: int, j: int, stop: int, values: Pointer
) -> None:
    """The value of the move (i, j) for each i below `stop`. For adjacent swaps j is i + 1."""
    lanes = lane_count(space.front)
    for first in range(0, stop, lanes):
        if is_set(space.halt):
            return
        give_all(space, order, n)
        for i in range(first, min(first + lanes, stop)):
            _move_in_lane(space, i - first, order, move, i, i + 1 if move == ADJACENT else j)
        decode_lanes(space, n)
        for i in range(first, min(first + lanes, stop)):
            values[i] = space.values[i - first]


@scan_inserts.of(HybridWorkspace)
def _(space: Workspace, order: Pointer, n: int, table: Pointer, stride: int) -> None:
    for j in range(n):
        _fill_column(space, order, n, int64(INSERT), j, n, shifted(table, j * stride))


@fill_table.of(HybridWorkspace)
def _(space: Workspace, moves: Neighbourhood, order: Pointer) -> None:
    n = space.jobs
    for j in range(n - 1 if moves.move == ADJACENT else 0, n):
        stop = n if moves.move == INSERT else j
        _fill_column(space, order, n, moves.move, j, stop, shifted(moves.table, j * moves.stride))
