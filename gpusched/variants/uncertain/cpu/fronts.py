"""The flow shop recurrence on a *block* of scenarios, one to a lane. All lanes take the same job.

A head is when each machine is free. A tail is the time from when each machine starts on its jobs until all is
done, and then the makespan that their releases force. The job numbered `jobs` stands for "none".
"""

from gpusched.backends.cpu.setup_table import SetupTable, start_between
from gpusched.backends.cpu.workspace import Workspace
from gpusched.backends.native import lanes as simd
from gpusched.backends.native.jit import inline
from gpusched.backends.native.lanes import Lanes
from gpusched.backends.native.memory import Pointer, shifted


@inline
def _slot(space: Workspace, block: int, count: int) -> int:
    """All blocks share the front of no jobs, which then stays in the cache."""
    return block * space.jobs + count if count else 0


@inline
def head_at(space: Workspace, block: int, position: int) -> Pointer:
    """The head of the traced order's jobs before `position`."""
    heads = space.variant_scratch.heads
    return shifted(heads, _slot(space, block, position) * space.machines * simd.lane_count(heads))


@inline
def tail_at(space: Workspace, block: int, count: int) -> Pointer:
    """The tail of the traced order's last `count` jobs."""
    tails = space.variant_scratch.tails
    return shifted(tails, _slot(space, block, count) * (space.machines + 1) * simd.lane_count(tails))


@inline
def _times_of(space: Workspace, block: int, job: int) -> Pointer:
    lanes = simd.lane_count(space.variant.release)
    return shifted(space.variant.times, (block * space.jobs + job) * space.machines * lanes)


@inline
def _time(times: Pointer, k: int, front: Pointer) -> Lanes:
    return simd.widened(simd.load_beside(times, k * simd.lane_count(front), front), front)


@inline
def _between(setups: SetupTable | None, previous: int, job: int) -> Pointer:
    """The setups between the two jobs, by machine."""
    if setups is None:
        return None
    return shifted(setups.times, start_between(setups, previous, job))


@inline
def _set_up(setups: Pointer, k: int, time: Lanes) -> Lanes:
    """The time, with machine k's setup added."""
    if setups is None:
        return time
    return time + setups[k]


@inline
def append(space: Workspace, block: int, head: Pointer, target: Pointer, previous: int, job: int) -> Lanes:
    """Writes to `target` the head with one more job, and returns that job's end."""
    lanes, times, setups = simd.lane_count(head), _times_of(space, block, job), space.variant.setups
    end, before = simd.zeros(head) + space.variant.release[job], _between(setups, previous, job)
    for k in range(space.machines):
        ready = _set_up(before, k, simd.load(head, k * lanes))
        end = simd.maximum(end, ready) + _time(times, k, head)
        simd.store(target, k * lanes, end)
    return end


@inline
def append_two(
    space: Workspace, block: int, head: Pointer, target: Pointer, previous: int, job: int, job2: int
) -> tuple[Lanes, Lanes]:
    """The same for two jobs in one pass, whose chains of max and add overlap."""
    lanes, setups = simd.lane_count(head), space.variant.setups
    times, times2 = _times_of(space, block, job), _times_of(space, block, job2)
    end, end2 = simd.zeros(head) + space.variant.release[job], simd.zeros(head) + space.variant.release[job2]
    before, between = _between(setups, previous, job), _between(setups, job, job2)
    for k in range(space.machines):
        ready = _set_up(before, k, simd.load(head, k * lanes))
        end = simd.maximum(end, ready) + _time(times, k, head)
        end2 = simd.maximum(end2, _set_up(between, k, end)) + _time(times2, k, head)
        simd.store(target, k * lanes, end2)
    return end, end2


@inline
def prepend(space: Workspace, block: int, tail: Pointer, target: Pointer, job: int, following: int) -> None:
    """Writes to `target` the tail with one more job before it."""
    lanes, times, setups = simd.lane_count(tail), _times_of(space, block, job), space.variant.setups
    m, rest, after = space.machines, simd.zeros(tail), _between(setups, job, following)
    for k in range(m - 1, -1, -1):
        ready = _set_up(after, k, simd.load(tail, k * lanes))
        rest = simd.maximum(rest, ready) + _time(times, k, tail)
        simd.store(target, k * lanes, rest)
    simd.store(target, m * lanes, simd.maximum(simd.load(tail, m * lanes), rest + space.variant.release[job]))


@inline
def joined_by(
    space: Workspace, block: int, head: Pointer, tail: Pointer, previous: int, job: int, following: int
) -> Lanes:
    """The makespan with the job between a head and a tail."""
    lanes, times, setups = simd.lane_count(head), _times_of(space, block, job), space.variant.setups
    end, longest = simd.zeros(head) + space.variant.release[job], simd.load(tail, space.machines * lanes)
    before, after = _between(setups, previous, job), _between(setups, job, following)
    for k in range(space.machines):
        ready = _set_up(before, k, simd.load(head, k * lanes))
        end = simd.maximum(end, ready) + _time(times, k, head)
        ready = _set_up(after, k, end)
        longest = simd.maximum(longest, ready + simd.load(tail, k * lanes))
    return longest
