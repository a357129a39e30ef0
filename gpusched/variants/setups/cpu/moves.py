"""Evaluates orders and moves with setups and no-idle machines. A lane is an order, or any one move.

Where the lanes take different jobs, or come from different ones, their times and setups are gathered.
Elsewhere they are broadcast. A job's end is not final until the last job has come, so sums are charged
afterwards.
"""

from typing import Any

from gpusched.backends.cpu.evaluation.best_place import Insertion, evaluate_places, store_within
from gpusched.backends.cpu.evaluation.fronts import charged
from gpusched.backends.cpu.evaluation.heads_and_tails import head_at, tail_at
from gpusched.backends.cpu.evaluation.inserts import scan_inserts
from gpusched.backends.cpu.evaluation.lane_jobs import Own, Same, cell, gather, gathered, same
from gpusched.backends.cpu.evaluation.population import evaluate_batch
from gpusched.backends.cpu.evaluation.proposals import Proposals, evaluate_unrelated_moves
from gpusched.backends.cpu.evaluation.scans import Neighbourhood, fill_table
from gpusched.backends.cpu.moves import ADJACENT, INSERT, INVERT
from gpusched.backends.cpu.workspace import EXTRA_COLUMNS, RELEASE, TARGET, WEIGHT, Workspace, job_at
from gpusched.backends.native.jit import generic, inline, routine
from gpusched.backends.native.lanes import Lanes, lane_count, load, store, widened, zeros
from gpusched.backends.native.memory import Pointer, shifted
from gpusched.backends.native.work_counter import is_set
from gpusched.variants.setups.cpu.fronts import Row, extend, joined, setup_start, setups_between
from gpusched.variants.setups.cpu.tables import SetupsCostWorkspace, SetupsMakespanWorkspace

END = RELEASE  # the column of `by_position` that holds an end, less the drift


@inline
def _start(space: Workspace, order: Pointer, position: int) -> None:
    """Sets every lane to the traced head before `position`."""
    lanes = lane_count(space.front)
    for k in range(space.machines + 1):
        store(space.front, k * lanes, cell(Same(head_at(space, position)), k))
    for lane in range(lanes):
        space.variant_scratch.previous[lane] = job_at(space, order, position, position - 1)


@inline
def _append_own_jobs(space: Workspace, position: int) -> None:
    """Each lane appends its job of `variant_scratch.jobs`."""
    scratch = space.variant_scratch
    for lane in range(lane_count(space.front)):
        job = scratch.jobs[lane]
        space.starts[lane] = job * space.row_length
        scratch.starts[lane] = setup_start(space, scratch.previous[lane], job)
        scratch.previous[lane] = job
    setups = gather(scratch.tiles, space.variant.setups.times, scratch.starts, space.variant.setups.stride)
    jobs = gathered(space)
    _note_end(space, position, jobs, extend(space, Own(space.front), space.front, setups, jobs, False))


@inline
def _append_one_job(space: Workspace, position: int, previous: int, job: int) -> None:
    setups, jobs = Row(setups_between(space, previous, job)), same(space, job)
    _note_end(space, position, jobs, extend(space, Own(space.front), space.front, setups, jobs, False))


@generic
def _note_end(space: Workspace, position: int, jobs: Any, end: Lanes) -> None:
    """Keeps what `_evaluate` will need."""


@_note_end.of(SetupsMakespanWorkspace)
def _(space: Workspace, position: int, jobs: Any, end: Lanes) -> None:
    pass


@_note_end.of(SetupsCostWorkspace)
def _(space: Workspace, position: int, jobs: Any, end: Lanes) -> None:
    m, lanes = space.machines, lane_count(space.front)
    noted = shifted(space.variant_scratch.by_position, position * EXTRA_COLUMNS * lanes)
    store(noted, END * lanes, end - load(space.front, m * lanes))
    store(noted, TARGET * lanes, cell(jobs, m + TARGET))
    store(noted, WEIGHT * lanes, cell(jobs, m + WEIGHT))


@generic
def _evaluate(space: Workspace, order: Pointer, count: int, start: int, resume: int) -> Lanes:
    """The lanes' values, once they have appended the positions from `start` to `resume - 1`.

    The other positions, and that last one unless it ends the order, are as in the traced order.
    """


@_evaluate.of(SetupsMakespanWorkspace)
def _(space: Workspace, order: Pointer, count: int, start: int, resume: int) -> Lanes:
    if resume == count:
        return load(space.front, (space.machines - 1) * lane_count(space.front))
    setups = Row(setups_between(space, order[resume - 1], order[resume]))
    return joined(space, Own(space.front), setups, Same(tail_at(space, resume)))


@_evaluate.of(SetupsCostWorkspace)
def _(space: Workspace, order: Pointer, count: int, start: int, resume: int) -> Lanes:
    m, lanes = space.machines, lane_count(space.front)
    for position in range(resume, count):
        _append_one_job(space, position, order[position - 1], order[position])
    drift, cost = load(space.front, m * lanes), widened(zeros(space.front), space.costs) + space.base_cost
    for position in range(start):
        cost = charged(space, cost, same(space, order[position]), drift + space.costs[position])
    for position in range(start, count):
        noted = Own(shifted(space.variant_scratch.by_position, (position * EXTRA_COLUMNS - m) * lanes))
        cost = charged(space, cost, noted, drift + cell(noted, m + END))
    return cost


@evaluate_batch.of(SetupsMakespanWorkspace, SetupsCostWorkspace)
def _(space: Workspace, orders: Pointer, count: int) -> Lanes:
    n = space.jobs
    _start(space, orders, 0)
    for position in range(n):
        for lane in range(count):
            space.variant_scratch.jobs[lane] = orders[lane * n + position]
        _append_own_jobs(space, position)
    return _evaluate(space, orders, n, 0, n)


@inline
def _origin(move: int, i: int, j: int, position: int) -> int:
    """Where the job that the move (i, j) puts at `position` comes from."""
    inside = (min(i, j) <= position) & (position <= max(i, j))
    if move == INSERT:
        return i if position == j else position + inside * (1 if i < j else -1)
    mirrored = inside if move == INVERT else (position == i) | (position == j)
    return i + j - position if mirrored else position


@routine
def evaluate_moves(space: Workspace, order: Pointer, count: int, move: int, is_traced: bool) -> Lanes:
    """The value of the first `count` jobs after each lane's move, from `sources` to `targets`."""
    scratch, lanes = space.variant_scratch, lane_count(space.front)
    start, resume = (count, 0) if is_traced else (0, count)
    for lane in range(lanes):
        start = min(start, scratch.sources[lane], scratch.targets[lane])
        resume = max(resume, min(count, max(scratch.sources[lane], scratch.targets[lane]) + 2))
    _start(space, order, start)
    previous = job_at(space, order, count, start - 1)  # or -1 if the lanes come from different jobs
    for position in range(start, resume):
        differ = False
        for lane in range(lanes):
            scratch.jobs[lane] = _origin(move, scratch.sources[lane], scratch.targets[lane], position)
        for lane in range(lanes):
            differ |= scratch.jobs[lane] != scratch.jobs[0]
        job = order[scratch.jobs[0]]
        if differ or previous < 0:
            for lane in range(lanes):
                scratch.jobs[lane] = order[scratch.jobs[lane]]
                scratch.previous[lane] = scratch.previous[lane] if previous < 0 else previous
            _append_own_jobs(space, position)
        else:
            _append_one_job(space, position, previous, job)
        previous = -1 if differ else job
    return _evaluate(space, order, count, start, resume)


@inline
def _fill_by_moves(space: Workspace, moves: Neighbourhood, order: Pointer) -> None:
    """A lane is the move's first position i."""
    n, lanes, scratch = space.jobs, lane_count(space.front), space.variant_scratch
    for first in range(0, n, lanes):
        low = 0 if moves.move == INSERT else first + 1
        for j in range(low, min(first + 2, n) if moves.move == ADJACENT else n):
            if is_set(space.halt):
                return
            for lane in range(lanes):
                i = min(first + lane, n - 1 if moves.move in (INSERT, ADJACENT) else j)
                scratch.sources[lane] = i
                scratch.targets[lane] = min(i + 1, n - 1) if moves.move == ADJACENT else j
            store(moves.table, j * moves.stride + first, evaluate_moves(space, order, n, moves.move, True))


@fill_table.of(SetupsCostWorkspace)
def _(space: Workspace, moves: Neighbourhood, order: Pointer) -> None:
    _fill_by_moves(space, moves, order)


@fill_table.of(SetupsMakespanWorkspace)
def _(space: Workspace, moves: Neighbourhood, order: Pointer) -> None:
    if moves.move == INSERT:
        scan_inserts(space, order, space.jobs, moves.table, moves.stride)
    else:
        _fill_by_moves(space, moves, order)


@evaluate_places.of(SetupsCostWorkspace)
def _(space: Workspace, insertion: Insertion, first: int, stop: int, cutoff: int, wanted: int) -> int:
    scratch = space.variant_scratch
    for lane in range(lane_count(space.front)):
        scratch.sources[lane], scratch.targets[lane] = insertion.source, min(first + lane, stop - 1)
    values = evaluate_moves(space, insertion.order, max(insertion.length, insertion.source + 1), INSERT, True)
    return wanted & store_within(space, values, cutoff)


@evaluate_unrelated_moves.of(SetupsMakespanWorkspace, SetupsCostWorkspace)
def _(space: Workspace, moves: Proposals, order: Pointer, move: int, count: int) -> Lanes:
    for lane in range(lane_count(space.front)):
        i, j = (moves.i[lane], moves.j[lane]) if lane < count else (0, 0)
        space.variant_scratch.sources[lane], space.variant_scratch.targets[lane] = i, j
    return evaluate_moves(space, order, space.jobs, move, False)
