"""Makespan inserts on a general line, in O(m) each, by heads and tails."""

from typing import NamedTuple

from gpusched.backends.cpu.evaluation.heads_and_tails import head_at, tail_at
from gpusched.backends.cpu.evaluation.inserts import scan_inserts
from gpusched.backends.cpu.evaluation.lane_jobs import Either, Own, Same, cell, gather, same
from gpusched.backends.cpu.evaluation.placing import Placing, store_within, value_places
from gpusched.backends.cpu.workspace import EXTRA_COLUMNS, Line, job_at
from gpusched.backends.native.jit import inline
from gpusched.backends.native.lanes import Lanes, lane_count, lane_numbers, load_beside, store, widened, zeros
from gpusched.backends.native.memory import Pointer, shifted
from gpusched.backends.native.work_counter import is_set
from gpusched.variants.setups.cpu.fronts import (
    Row,
    extend,
    joined_by,
    setup_start,
    setups_between,
)
from gpusched.variants.setups.cpu.tables import GeneralMakespanLine


class Narrow(NamedTuple):
    """A tile whose numbers may have fewer bits than those of `front`."""

    tile: Pointer
    front: Pointer


@cell.of(Narrow)
def _(pick: Narrow, column: int) -> Lanes:
    return widened(load_beside(pick.tile, column * lane_count(pick.front), pick.front), pick.front)


class Twice(NamedTuple):
    """A tile that was gathered from a pair table."""

    tile: Pointer


@cell.of(Twice)
def _(pick: Twice, column: int) -> Lanes:
    return cell(Own(pick.tile), 2 * column)


@scan_inserts.of(GeneralMakespanLine)
def _(line: Line, order: Pointer, n: int, table: Pointer, stride: int) -> None:
    """A lane is a job, by its number, so that its setups to and from any other job are one load.

    All the lanes run the whole order, backward for their tails and then forward. A lane's front is rubbish
    next to its own job, and is mended one position later.
    """
    m, lanes, rules, scratch = line.machines, lane_count(line.front), line.variant, line.variant_scratch
    for job in range(line.jobs):
        scratch.positions[job] = n  # the values of jobs that are not in the order go to a spare column
    for position in range(n):
        scratch.positions[order[position]] = position
    for first in range(0, line.jobs, lanes):
        if is_set(line.halt):
            return
        for k in range(m + 1):
            store(line.front, k * lanes, zeros(line.front))
            store(_tails_at(line, n), k * lanes, zeros(line.front))
        for position in range(n - 1, -1, -1):
            _pass(
                line,
                order,
                n,
                position,
                first,
                _tails_at(line, position + 1),
                _tails_at(line, position),
                True,
            )

        own = Own(shifted(rules.own_rows, first * (m + EXTRA_COLUMNS)))
        cells = shifted(scratch.positions, first)  # where in the table each lane's value goes, from row `gap`
        for gap in range(n + 1):  # the one before this position
            last, job = job_at(line, order, n, gap - 1), job_at(line, order, n, gap)
            before = _setups_with(line, rules.setups_in, first, last)
            after, tail = _setups_with(line, rules.setups_out, first, job), Own(_tails_at(line, gap))
            if gap < n and _in_lanes(line, first, last):
                store(line.spare, 0, joined_by(line, Own(line.front), before, own, after, tail, None))
                _pass(line, order, n, gap, first, line.front, line.front, False)
            else:
                then = Row(setups_between(line, last, job)), same(line, job)
                store(line.spare, 0, joined_by(line, Own(line.front), before, own, after, tail, then))
            for lane in range(min(lanes, line.jobs - first)):
                table[gap * stride + cells[lane]] = line.spare[lane]
            if _in_lanes(line, first, job):
                scratch.positions[job] -= stride  # beyond its own position, a gap is one place less
    for i in range(n):
        table[i * stride + i] = head_at(line, n)[2 * (m - 1)]


@inline
def _in_lanes(line: Line, first: int, job: int) -> bool:
    return first <= job < min(first + lane_count(line.front), line.jobs)


@inline
def _setups_with(line: Line, table: Pointer, first: int, other: int) -> Narrow:
    row = first // lane_count(line.front) * (line.jobs + 1) + other
    return Narrow(shifted(table, row * line.variant.vector_stride), line.front)


@inline
def _tails_at(line: Line, position: int) -> Pointer:
    return shifted(line.variant_scratch.by_position, position * (line.machines + 1) * lane_count(line.front))


@inline
def _pass(
    line: Line,
    order: Pointer,
    n: int,
    position: int,
    first: int,
    source: Pointer,
    target: Pointer,
    backward: bool,
) -> None:
    """The lanes take in the job at `position`. One may have just passed its own, and takes up the trace."""
    step, job = 1 if backward else -1, order[position]
    last, last_but_one = job_at(line, order, n, position + step), job_at(line, order, n, position + 2 * step)
    setups = Row(setups_between(line, job, last) if backward else setups_between(line, last, job))
    if _in_lanes(line, first, last):
        lane = lane_numbers(source) == last - first
        front = Same(tail_at(line, position + 2) if backward else head_at(line, position - 1))
        bridge = Row(
            setups_between(line, job, last_but_one) if backward else setups_between(line, last_but_one, job)
        )
        extend(
            line,
            Either(lane, front, Own(source)),
            target,
            Either(lane, bridge, setups),
            same(line, job),
            backward,
        )
    else:
        extend(line, Own(source), target, setups, same(line, job), backward)


@value_places.of(GeneralMakespanLine)
def _(line: Line, placing: Placing, first: int, stop: int, cutoff: int, wanted: int) -> int:
    """For one more job. A lane is a place, and gathers its head, its tail and the job's two setups."""
    order, n, job = placing.order, placing.length, placing.order[placing.source]
    m, lanes, rules, scratch = line.machines, lane_count(line.front), line.variant, line.variant_scratch
    tile_length = (m + EXTRA_COLUMNS + lanes) * lanes
    for lane in range(lanes):
        line.starts[lane] = 2 * min(first + lane, n) * (m + 1)
    head = Twice(gather(shifted(scratch.tiles, 2 * tile_length), line.heads, line.starts, 2 * m).tile)
    tail = Twice(gather(shifted(scratch.tiles, 4 * tile_length), line.tails, line.starts, 2 * (m + 1)).tile)
    for lane in range(lanes):
        scratch.starts[lane] = setup_start(line, job_at(line, order, n, first + lane - 1), job)
    before = gather(scratch.tiles, rules.setups, scratch.starts, rules.setup_stride)
    for lane in range(lanes):
        scratch.starts[lane] = setup_start(line, job, job_at(line, order, n, first + lane))
    after = gather(shifted(scratch.tiles, tile_length), rules.setups, scratch.starts, rules.setup_stride)
    return wanted & store_within(
        line, joined_by(line, head, before, same(line, job), after, tail, None), cutoff
    )
