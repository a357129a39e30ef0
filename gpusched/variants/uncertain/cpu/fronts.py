"""The flow shop recurrence on one *block* of layers. A lane is a layer, and all lanes take the same job.

A head is when each machine is free. A tail is the time from when each machine starts on its jobs until all is
done, and then the makespan that their releases force. The job numbered `jobs` stands for "none".
"""

from gpusched.backends.cpu.workspace import Line
from gpusched.backends.native.jit import inline
from gpusched.backends.native.lanes import (
    Lanes,
    lane_count,
    load,
    load_beside,
    maximum,
    store,
    widened,
    zeros,
)
from gpusched.backends.native.memory import Pointer, shifted


@inline
def _slot(line: Line, block: int, count: int) -> int:
    """All blocks share the front of no jobs, which then stays in the cache."""
    return block * line.jobs + count if count else 0


@inline
def head_at(line: Line, block: int, position: int) -> Pointer:
    """The head of the traced order's jobs before `position`."""
    heads = line.variant_scratch.heads
    return shifted(heads, _slot(line, block, position) * line.machines * lane_count(heads))


@inline
def tail_at(line: Line, block: int, count: int) -> Pointer:
    """The tail of the traced order's last `count` jobs."""
    tails = line.variant_scratch.tails
    return shifted(tails, _slot(line, block, count) * (line.machines + 1) * lane_count(tails))


@inline
def _times_of(line: Line, block: int, job: int) -> Pointer:
    lanes = lane_count(line.variant.release)
    return shifted(line.variant.times, (block * line.jobs + job) * line.machines * lanes)


@inline
def _time(times: Pointer, k: int, front: Pointer) -> Lanes:
    return widened(load_beside(times, k * lane_count(front), front), front)


@inline
def _set_up(setups: Pointer, line: Line, previous: int, job: int, k: int, time: Lanes) -> Lanes:
    """The time, with machine k's setup between the two jobs added."""
    if setups is None:
        return time
    return time + setups[(previous * (line.jobs + 1) + job) * line.machines + k]


@inline
def append(line: Line, block: int, head: Pointer, target: Pointer, previous: int, job: int) -> Lanes:
    """Writes to `target` the head with one more job, and returns that job's end."""
    lanes, times, setups = lane_count(head), _times_of(line, block, job), line.variant.setups
    end = zeros(head) + line.variant.release[job]
    for k in range(line.machines):
        end = maximum(end, _set_up(setups, line, previous, job, k, load(head, k * lanes))) + _time(
            times, k, head
        )
        store(target, k * lanes, end)
    return end


@inline
def append_two(
    line: Line, block: int, head: Pointer, target: Pointer, previous: int, job: int, job2: int
) -> tuple[Lanes, Lanes]:
    """The same for two jobs in one pass, whose chains of max and add overlap."""
    lanes, setups = lane_count(head), line.variant.setups
    times, times2 = _times_of(line, block, job), _times_of(line, block, job2)
    end, end2 = zeros(head) + line.variant.release[job], zeros(head) + line.variant.release[job2]
    for k in range(line.machines):
        ready = _set_up(setups, line, previous, job, k, load(head, k * lanes))
        end = maximum(end, ready) + _time(times, k, head)
        end2 = maximum(end2, _set_up(setups, line, job, job2, k, end)) + _time(times2, k, head)
        store(target, k * lanes, end2)
    return end, end2


@inline
def prepend(line: Line, block: int, tail: Pointer, target: Pointer, job: int, following: int) -> None:
    """Writes to `target` the tail with one more job before it."""
    m, lanes, times, setups = (
        line.machines,
        lane_count(tail),
        _times_of(line, block, job),
        line.variant.setups,
    )
    rest = zeros(tail)
    for k in range(m - 1, -1, -1):
        rest = maximum(rest, _set_up(setups, line, job, following, k, load(tail, k * lanes))) + _time(
            times, k, tail
        )
        store(target, k * lanes, rest)
    store(target, m * lanes, maximum(load(tail, m * lanes), rest + line.variant.release[job]))


@inline
def joined_by(
    line: Line, block: int, head: Pointer, tail: Pointer, previous: int, job: int, following: int
) -> Lanes:
    """The makespan with the job between a head and a tail."""
    lanes, times, setups = lane_count(head), _times_of(line, block, job), line.variant.setups
    end, longest = zeros(head) + line.variant.release[job], load(tail, line.machines * lanes)
    for k in range(line.machines):
        end = maximum(end, _set_up(setups, line, previous, job, k, load(head, k * lanes))) + _time(
            times, k, head
        )
        longest = maximum(longest, _set_up(setups, line, job, following, k, end) + load(tail, k * lanes))
    return longest
