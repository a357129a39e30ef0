"""Makespan inserts with setups and no-idle machines, in O(m) each, by heads and tails."""

from typing import NamedTuple

from gpusched.backends.cpu.evaluation.best_place import Insertion, evaluate_places, store_within
from gpusched.backends.cpu.evaluation.heads_and_tails import head_at, tail_at
from gpusched.backends.cpu.evaluation.inserts import scan_inserts
from gpusched.backends.cpu.evaluation.lane_jobs import Either, Own, Same, cell, gather, same
from gpusched.backends.cpu.setup_table import family_of
from gpusched.backends.cpu.workspace import EXTRA_COLUMNS, Workspace, job_at
from gpusched.backends.native.jit import inline
from gpusched.backends.native.lanes import Lanes, lane_count, lane_numbers, load_beside, store, widened, zeros
from gpusched.backends.native.memory import Pointer, shifted
from gpusched.backends.native.work_counter import is_set
from gpusched.variants.setups.cpu.fronts import Row, extend, joined_by, setup_start, setups_between
from gpusched.variants.setups.cpu.tables import SetupsMakespanWorkspace


class Narrow(NamedTuple):
    """A tile whose numbers may have fewer bits than those of `front`."""

    tile: Pointer
    front: Pointer


@cell.of(Narrow)
def _(jobs: Narrow, column: int) -> Lanes:
    return widened(load_beside(jobs.tile, column * lane_count(jobs.front), jobs.front), jobs.front)


class Twice(NamedTuple):
    """A tile that was gathered from a pair table."""

    tile: Pointer


@cell.of(Twice)
def _(jobs: Twice, column: int) -> Lanes:
    return cell(Own(jobs.tile), 2 * column)


@scan_inserts.of(SetupsMakespanWorkspace)
def _(space: Workspace, order: Pointer, n: int, table: Pointer, stride: int) -> None:
    """A lane is a job, by its number, so that its setups to and from any other job are one load.

    All the lanes run the whole order, backward for their tails and then forward. A lane's front is invalid
    next to its own job, and is mended one position later.
    """
    m, lanes, rules, scratch = space.machines, lane_count(space.front), space.variant, space.variant_scratch
    for job in range(space.jobs):
        scratch.positions[job] = n  # the values of jobs that are not in the order go to a spare column
    for position in range(n):
        scratch.positions[order[position]] = position
    for first in range(0, space.jobs, lanes):
        if is_set(space.halt):
            return
        for k in range(m + 1):
            store(space.front, k * lanes, zeros(space.front))
            store(_tails_at(space, n), k * lanes, zeros(space.front))
        for position in range(n - 1, -1, -1):
            _add_job(space, order, n, position, first, True)

        own = Own(shifted(rules.own_rows, first * (m + EXTRA_COLUMNS)))
        cells = shifted(scratch.positions, first)  # where in the table each lane's value goes, from row `gap`
        for gap in range(n + 1):  # the one before this position
            last, job = job_at(space, order, n, gap - 1), job_at(space, order, n, gap)
            before = _setups_with(space, rules.setups_in, first, last)
            after, tail = _setups_with(space, rules.setups_out, first, job), Own(_tails_at(space, gap))
            if gap < n and _in_lanes(space, first, last):
                store(space.spare, 0, joined_by(space, Own(space.front), before, own, after, tail, None))
                _add_job(space, order, n, gap, first, False)
            else:
                then = Row(setups_between(space, last, job)), same(space, job)
                store(space.spare, 0, joined_by(space, Own(space.front), before, own, after, tail, then))
            for lane in range(min(lanes, space.jobs - first)):
                table[gap * stride + cells[lane]] = space.spare[lane]
            if _in_lanes(space, first, job):
                scratch.positions[job] -= stride  # beyond its own position, a gap is one place less
    for i in range(n):
        table[i * stride + i] = head_at(space, n)[2 * (m - 1)]


@inline
def _in_lanes(space: Workspace, first: int, job: int) -> bool:
    return first <= job < min(first + lane_count(space.front), space.jobs)


@inline
def _setups_with(space: Workspace, table: Pointer, first: int, other: int) -> Narrow:
    setups = space.variant.setups
    row = first // lane_count(space.front) * setups.num_families + family_of(setups.families, other)
    return Narrow(shifted(table, row * space.variant.vector_stride), space.front)


@inline
def _tails_at(space: Workspace, position: int) -> Pointer:
    tails = space.variant_scratch.by_position
    return shifted(tails, position * (space.machines + 1) * lane_count(space.front))


@inline
def _add_job(space: Workspace, order: Pointer, n: int, position: int, first: int, backward: bool) -> None:
    """Adds the job at `position` to each lane's front, or `backward` to its tail.

    A lane that has just passed its own job restarts from the traced head or tail, which leaves that job out.
    """
    source = _tails_at(space, position + 1) if backward else space.front
    target = _tails_at(space, position) if backward else space.front
    step, job = 1 if backward else -1, order[position]
    last = job_at(space, order, n, position + step)
    last_but_one = job_at(space, order, n, position + 2 * step)
    setups = Row(setups_between(space, job, last) if backward else setups_between(space, last, job))
    if _in_lanes(space, first, last):
        lane = lane_numbers(source) == last - first
        front = Same(tail_at(space, position + 2) if backward else head_at(space, position - 1))
        bridge = Row(
            setups_between(space, job, last_but_one) if backward else setups_between(space, last_but_one, job)
        )
        fronts, bridged = Either(lane, front, Own(source)), Either(lane, bridge, setups)
        extend(space, fronts, target, bridged, same(space, job), backward)
    else:
        extend(space, Own(source), target, setups, same(space, job), backward)


@evaluate_places.of(SetupsMakespanWorkspace)
def _(space: Workspace, insertion: Insertion, first: int, stop: int, cutoff: int, wanted: int) -> int:
    """For one more job. A lane is a place, and gathers its head, its tail and the job's two setups."""
    order, n, job = insertion.order, insertion.length, insertion.order[insertion.source]
    m, lanes = space.machines, lane_count(space.front)
    setups, scratch = space.variant.setups, space.variant_scratch
    tile_length = (m + EXTRA_COLUMNS + lanes) * lanes
    for lane in range(lanes):
        space.starts[lane] = 2 * min(first + lane, n) * (m + 1)
    head = Twice(gather(shifted(scratch.tiles, 2 * tile_length), space.heads, space.starts, 2 * m).tile)
    tail = Twice(gather(shifted(scratch.tiles, 4 * tile_length), space.tails, space.starts, 2 * (m + 1)).tile)
    for lane in range(lanes):
        scratch.starts[lane] = setup_start(space, job_at(space, order, n, first + lane - 1), job)
    before = gather(scratch.tiles, setups.times, scratch.starts, setups.stride)
    for lane in range(lanes):
        scratch.starts[lane] = setup_start(space, job, job_at(space, order, n, first + lane))
    after = gather(shifted(scratch.tiles, tile_length), setups.times, scratch.starts, setups.stride)
    values = joined_by(space, head, before, same(space, job), after, tail, None)
    return wanted & store_within(space, values, cutoff)
