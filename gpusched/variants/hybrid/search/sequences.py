"""Machine sequences that a kernel edits, times again where they have changed, and then keeps or undoes.

An operation is numbered `stage * jobs + job`. After the last stage come the jobs' releases, as if they were
operations that end then.
"""

from typing import NamedTuple

import numpy as np
from numba import int64

from gpusched.backends.native.jit import inline, routine
from gpusched.backends.native.lanes import lane_count, load, mask_bits
from gpusched.backends.native.memory import Pointer, aligned_copy, aligned_zeros, copy, lowest_bit, shifted
from gpusched.model.numbers.units import INT64_MAX, Ints
from gpusched.variants.hybrid.line import NO_FAMILY, Line

NEVER = INT64_MAX // 2
UNTOUCHED = 2**31

# What `Sequences.counts` holds.
TOUCHED, OLD_ENDS, OLD_MACHINES, TIMED = range(4)


class Sequences(NamedTuple):
    jobs: int
    stages: int
    machines: int
    room: int  # for a machine's jobs, of which some are there twice in the middle of a move
    kinds: int  # of family; one more stands for none
    firsts: Pointer  # [stages + 1]: each stage's first machine
    times: Pointer  # [machines][jobs], negative where a job cannot go
    families: Pointer
    setups: Pointer  # [machines][kinds + 1][kinds]
    available: Pointer
    prepared: Pointer
    stop_firsts: Pointer  # [machines + 1]: where each machine's stops begin
    stop_starts: Pointer  # each machine's end with NEVER
    stop_ends: Pointer
    before: Pointer  # by operation: the one of its job that it waits for
    lasts: Pointer  # by job: its last operation
    # The state.
    sequence: Pointer  # [machines][room]
    length: Pointer  # [machines]
    machine: Pointer  # by operation, or `NO_MACHINE`
    end: Pointer  # by operation; only an estimate between an edit and `retime`
    # What the edits since the last `keep` or `undo` have changed.
    counts: Pointer  # the lengths of the next three lists, and a count of work, such as operations timed
    touched: Pointer  # machines
    old_ends: Pointer  # (operation, end) pairs
    old_machines: Pointer  # (operation, machine) pairs
    low: Pointer  # by machine: the first position that has changed, or `UNTOUCHED`
    high: Pointer  # and a position from which on no job or setup has
    kept_sequence: Pointer
    kept_length: Pointer


def make_sequences(line: Line, solution: Ints) -> Sequences:
    """All machines count as touched, so the first `retime` times every operation."""
    (n, m), stages, kinds = line.times.shape, line.num_stages, line.setups.shape[1]
    sequence, length = aligned_zeros((m, 2 * n), np.int32), np.zeros(m, np.int64)
    for machine, jobs in line.sequences(solution):
        sequence[machine, : len(jobs)], length[machine] = jobs, len(jobs)
    before, lasts = route_links(line.visits.T)
    return Sequences(
        jobs=n,
        stages=stages,
        machines=m,
        room=2 * n,
        kinds=kinds,
        firsts=line.firsts.astype(np.int64),
        times=line.times.T.astype(np.int64, "C"),
        families=line.families.astype(np.int64),
        setups=line.padded_setups,
        available=line.available.astype(np.int64),
        prepared=np.where(line.prepared == NO_FAMILY, kinds, line.prepared).astype(np.int64),
        stop_firsts=np.cumsum([0, *(len(each) + 1 for each in line.downtime)]),
        stop_starts=np.minimum(np.concatenate([np.r_[each.starts, NEVER] for each in line.downtime]), NEVER),
        stop_ends=np.minimum(np.concatenate([np.r_[each.ends, NEVER] for each in line.downtime]), NEVER),
        before=before,
        lasts=lasts,
        sequence=sequence,
        length=length,
        machine=solution[0].T.astype(np.int32, "C"),
        end=np.r_[np.zeros(stages * n, np.int64), line.release],
        counts=np.array([m, 0, 0, 0]),
        touched=np.arange(m),
        old_ends=np.zeros(4 * stages * n, np.int64),
        old_machines=np.zeros(2 * stages * n, np.int64),
        low=np.zeros(m, np.int64),
        high=np.full(m, n),
        kept_sequence=aligned_copy(sequence),
        kept_length=length.copy(),
    )


def route_links(visits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From flags [stage, job]: the operation before each, or else the job's release, and each job's last."""
    stages, n = visits.shape
    latest = np.maximum.accumulate(np.where(visits, np.arange(stages)[:, None], -1))
    earlier = np.vstack([np.full(n, -1), latest]) % (stages + 1) * n + np.arange(n)
    return earlier[:-1].astype(np.int32, "C"), earlier[-1].astype(np.int32)


def solution_of_sequences(line: Line, sequence: np.ndarray, length: Ints) -> Ints:
    machines = np.repeat(np.arange(len(length)), length)
    jobs = np.concatenate([own[:count] for own, count in zip(sequence, length, strict=True)])
    return line.solution_in_turn(jobs, line.stages[machines], machines)


@inline
def jobs_of(line: Sequences, k: int) -> Pointer:
    return shifted(line.sequence, k * line.room)


@inline
def position_of(line: Sequences, k: int, job: int) -> int:
    """A lane is a position. The job must be on the machine."""
    jobs = jobs_of(line, k)
    for first in range(0, line.length[k], lane_count(jobs)):
        found = mask_bits(load(jobs, first) == job)
        if found:
            return first + lowest_bit(found)
    return 0


@inline
def ending_before(line: Sequences, stage: int, k: int, count: int, time: int) -> int:
    """How many of the machine's first `count` operations end before that time."""
    jobs, ends, first = jobs_of(line, k), shifted(line.end, stage * line.jobs), 0
    while count > 1:
        half = count >> 1
        first, count = first + half * (ends[jobs[first + half - 1]] < time), count - half
    return first + (count > 0 and ends[jobs[first]] < time)


@inline
def setup(line: Sequences, k: int, previous: int, family: int) -> int:
    return line.setups[(k * (line.kinds + 1) + previous) * line.kinds + family]


@inline
def state_before(line: Sequences, stage: int, k: int, position: int) -> tuple[int, int]:
    """When the machine is free for the job at that position, and the family that it is then set up for."""
    if not position:
        return line.available[k], line.prepared[k]
    job = jobs_of(line, k)[position - 1]
    return line.end[stage * line.jobs + job], line.families[job]


@routine
def splice(line: Sequences, stage: int, k: int, at: int, removed: int, jobs: Pointer, count: int) -> None:
    """Replaces so many of the machine's jobs, from that position on, by `count` others."""
    own, counts = jobs_of(line, k), line.counts
    if line.low[k] == UNTOUCHED:
        line.touched[counts[TOUCHED]], line.high[k] = k, 0
        counts[TOUCHED] += 1
    line.low[k], line.high[k] = min(line.low[k], at), max(line.high[k] + count, at + count + 1)
    if count != removed:
        copy(shifted(own, at + count), shifted(own, at + removed), line.length[k] - at - removed)
        line.length[k] += count - removed
    free, family = state_before(line, stage, k, at)
    for index in range(count):
        job = own[at + index] = jobs[index]
        operation = stage * line.jobs + job
        _note(line.old_machines, counts, OLD_MACHINES, operation, line.machine[operation])
        _note(line.old_ends, counts, OLD_ENDS, operation, line.end[operation])
        start = max(free + setup(line, k, family, line.families[job]), line.end[line.before[operation]])
        free, family = min(start + line.times[k * line.jobs + job], NEVER), line.families[job]
        line.machine[operation], line.end[operation] = k, free


@inline
def _note(pairs: Pointer, counts: Pointer, which: int, operation: int, old: int) -> None:
    pairs[counts[which]], pairs[counts[which] + 1] = operation, old
    counts[which] += 2


@inline
def retime(line: Sequences) -> None:
    """Gives every operation its earliest end again.

    All ends that have changed at earlier stages, old and new, lie from `early` to `late`. So a machine is
    timed from its first operation that ends no earlier, until one that ends later is as it was.
    """
    early, late, noted = NEVER, int64(-1), line.counts[OLD_ENDS]
    for stage in range(line.stages):
        next_early, next_late = early, late
        for k in range(line.firsts[stage], line.firsts[stage + 1]):
            is_edited = line.low[k] != UNTOUCHED
            if not is_edited and late < 0:
                continue
            first = min(line.low[k], line.length[k])
            first = first if late < 0 else ending_before(line, stage, k, first, early)
            if is_edited or first < line.length[k]:
                free, family = state_before(line, stage, k, first)
                settled = _retime_machine(line, stage, k, first, free, family, line.high[k] * is_edited, late)
                next_early, next_late = min(next_early, free), max(next_late, settled)
        early, late = next_early, next_late
    line.counts[TIMED] += (line.counts[OLD_ENDS] - noted) >> 1


@inline
def _retime_machine(
    line: Sequences, stage: int, k: int, first: int, free: int, family: int, high: int, late: int
) -> int:
    """Returns an end from which on nothing has changed, or `NEVER`."""
    jobs, times, setups = (
        jobs_of(line, k),
        shifted(line.times, k * line.jobs),
        shifted(line.setups, k * (line.kinds + 1) * line.kinds),
    )
    stop, count = line.stop_firsts[k], line.stop_firsts[k + 1] - line.stop_firsts[k]
    while count > 1:  # to the first stop that is not over
        half = count >> 1
        stop, count = stop + half * (line.stop_ends[stop + half - 1] <= free), count - half
    noted, settled, pause = line.counts[OLD_ENDS], NEVER, line.stop_starts[stop]
    for position in range(first, line.length[k]):
        job = jobs[position]
        operation, previous, family = stage * line.jobs + job, family, line.families[job]
        ready = line.end[line.before[operation]]
        by_machine, by_job = free + setups[previous * line.kinds + family] + times[job], ready + times[job]
        while max(by_machine, by_job) > pause:
            by_machine += (by_machine > pause) * max(0, line.stop_ends[stop] - max(free, pause))
            by_job += (by_job > pause) * max(0, line.stop_ends[stop] - max(ready, pause))
            stop, pause = stop + 1, line.stop_starts[stop + 1]
        free, old = max(by_machine, by_job), line.end[operation]
        if (free == old) & (position >= high) & (free > late):
            settled = free
            break
        line.old_ends[noted], line.old_ends[noted + 1], line.end[operation] = operation, old, free
        noted += 2
    line.counts[OLD_ENDS] = noted
    return settled


@inline
def keep(line: Sequences) -> None:
    _settle(line, line.kept_sequence, line.kept_length, line.sequence, line.length)


@inline
def undo(line: Sequences) -> None:
    for at in range(line.counts[OLD_ENDS] - 2, -1, -2):
        line.end[line.old_ends[at]] = line.old_ends[at + 1]
    for at in range(line.counts[OLD_MACHINES] - 2, -1, -2):
        line.machine[line.old_machines[at]] = line.old_machines[at + 1]
    _settle(line, line.sequence, line.length, line.kept_sequence, line.kept_length)


@inline
def _settle(
    line: Sequences, target: Pointer, target_length: Pointer, source: Pointer, length: Pointer
) -> None:
    for index in range(line.counts[TOUCHED]):
        k = line.touched[index]
        at = k * line.room + line.low[k]
        copy(shifted(target, at), shifted(source, at), max(0, length[k] - line.low[k]))
        target_length[k], line.low[k] = length[k], UNTOUCHED
    line.counts[TOUCHED] = line.counts[OLD_ENDS] = line.counts[OLD_MACHINES] = 0
