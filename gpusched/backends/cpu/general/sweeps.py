"""Makespan inserts on a general line, in O(m) each, by heads and tails."""

from gpusched.backends.cpu.general.fronts import (
    Row,
    extend,
    job_at,
    joined_by,
    setup_start,
    setups_between,
    traced,
)
from gpusched.backends.cpu.general.layout import GeneralMakespanLine
from gpusched.backends.cpu.inserts import scan_inserts
from gpusched.backends.cpu.jit import inline
from gpusched.backends.cpu.lanes import lane_count, lane_numbers, store, zeros
from gpusched.backends.cpu.line import EXTRA_COLUMNS, Line
from gpusched.backends.cpu.memory import Pointer, shifted
from gpusched.backends.cpu.picks import Either, Own, gather, same
from gpusched.backends.cpu.placing import Placing, store_within, value_places
from gpusched.backends.cpu.tickets import is_set


@scan_inserts.of(GeneralMakespanLine)
def _(line: Line, order: Pointer, n: int, table: Pointer, stride: int) -> None:
    """A lane is a job, by its number, so that its setups to and from any other job are one load.

    All the lanes run the whole order, backward for their tails and then forward. A lane's front is rubbish
    next to its own job, and is mended one position later.
    """
    m, lanes, rules, scratch = line.machines, lane_count(line.front), line.variant, line.variant_scratch
    for job in range(line.jobs):
        scratch.positions[job] = -1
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
        for gap in range(n + 1):  # the one before this position
            rows = first // lanes * (line.jobs + 1)
            before = Own(
                shifted(rules.setups_in, (rows + job_at(line, order, n, gap - 1)) * rules.vector_stride)
            )
            after = Own(shifted(rules.setups_out, (rows + job_at(line, order, n, gap)) * rules.vector_stride))
            tail = _tails_at(line, gap)  # once used, it makes room for the values
            store(tail, 0, joined_by(line, Own(line.front), before, own, after, Own(tail)))
            if gap < n:
                _pass(line, order, n, gap, first, line.front, line.front, False)
        for lane in range(min(lanes, line.jobs - first)):
            _record(line, n, scratch.positions[first + lane], lane, table, stride)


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
    if first <= last < min(first + lane_count(source), line.jobs):
        lane = lane_numbers(source) == last - first
        front = Row(
            traced(line, line.tails, position + 2) if backward else traced(line, line.heads, position - 1)
        )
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


@inline
def _record(line: Line, n: int, i: int, lane: int, table: Pointer, stride: int) -> None:
    """Copies one lane's values to the moves from position i, unless its job is not in the order."""
    if i < 0:
        return
    for j in range(i):
        table[j * stride + i] = _tails_at(line, j)[lane]
    table[i * stride + i] = traced(line, line.heads, n)[line.machines - 1]
    for j in range(i + 1, n):
        table[j * stride + i] = _tails_at(line, j + 1)[lane]


@value_places.of(GeneralMakespanLine)
def _(line: Line, placing: Placing, first: int, stop: int, cutoff: int, wanted: int) -> int:
    """For one more job. A lane is a place, and gathers its head, its tail and the job's two setups."""
    order, n, job = placing.order, placing.length, placing.order[placing.source]
    m, lanes, rules, scratch = line.machines, lane_count(line.front), line.variant, line.variant_scratch
    tile_length = (m + EXTRA_COLUMNS + lanes) * lanes
    for lane in range(lanes):
        line.starts[lane] = min(first + lane, n) * (m + 1)
    head = gather(line.front, line.heads, line.starts, m)
    tail = gather(shifted(scratch.tiles, 2 * tile_length), line.tails, line.starts, m + 1)
    for lane in range(lanes):
        scratch.starts[lane] = setup_start(line, job_at(line, order, n, first + lane - 1), job)
    before = gather(scratch.tiles, rules.setups, scratch.starts, rules.setup_stride)
    for lane in range(lanes):
        scratch.starts[lane] = setup_start(line, job, job_at(line, order, n, first + lane))
    after = gather(shifted(scratch.tiles, tile_length), rules.setups, scratch.starts, rules.setup_stride)
    return wanted & store_within(line, joined_by(line, head, before, same(line, job), after, tail), cutoff)
