"""Random moves on machine sequences.

A move begins with a job, a *pivot* stage, and another job there that is its *partner*. It is made at the
pivot alone, or at the stages on one side of it too, or at all. A *run* is a stretch of one family's jobs on a
machine; in a shop without setups it is any two or three.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numba import int64

from gpusched.backends.native.draws import below
from gpusched.backends.native.jit import inline, routine
from gpusched.backends.native.memory import Pointer, aligned_zeros, copy, shifted
from gpusched.model.operations import NO_MACHINE
from gpusched.variants.hybrid.line import Line
from gpusched.variants.hybrid.search.sequences import (
    NEVER,
    Sequences,
    ending_before,
    jobs_of,
    position_of,
    setup,
    splice,
    state_before,
)


class Kind(IntEnum):
    JOB = 0  # the job goes beside its partner
    RUN = 1  # so does its run
    SWAP = 2  # the two change places
    REFIT = 3  # the job goes where it fits best, near its own time or its partner's
    TAILS = 4  # at the pivot, their machines exchange all that follows
    STRETCHES = 5  # or a few jobs that take about equally long
    RUNS = 6  # or their two runs


class Reach(IntEnum):
    PIVOT = 0
    ONE_SIDE = 1
    ALL = 2


JOB, RUN, SWAP, REFIT, TAILS, STRETCHES, RUNS = map(int, Kind)
PIVOT, ONE_SIDE, ALL = map(int, Reach)
NOBODY = -1

# How often each kind of move is drawn with each reach.
MIX = {
    Kind.JOB: (1, 1, 3),
    Kind.RUN: (1, 1, 2),
    Kind.SWAP: (1, 1, 3),
    Kind.REFIT: (1, 1, 3),
    Kind.TAILS: (1,),
    Kind.STRETCHES: (1,),
    Kind.RUNS: (1,),
}
# Chances in percent.
FAR = 35  # that the partner is anywhere, and not within `NEAR_PLACES` of the job's time
IN_PLACE = 50  # that a job is refitted near its own time
STICKS = 55  # that a job keeps to its partner's place away from the pivot

NEAR_PLACES = 6
PLACES_TRIED = 2  # on either side of the time, on each machine, when a job is put near a time
DELAY_WEIGHT, WORK_WEIGHT, DISTANCE_WEIGHT = 4, 4, 2  # in such a place's score
NOISE = 2.5  # in typical times


class Proposer(NamedTuple):
    choices: int  # how many the next two list
    kinds: Pointer  # each is as likely as the others
    reaches: Pointer
    operations: Pointer  # (stage, job) pairs
    operation_count: int
    noise: int  # what may be added to a place's score
    draws: Pointer  # [2]: the key of the chain's random numbers, and how many it has used
    first: Pointer  # scratch: two lists of jobs
    second: Pointer


def make_proposer(line: Line, key: int) -> Proposer:
    mix = [(kind, reach) for kind in MIX for reach, count in enumerate(MIX[kind]) for _ in range(count)]
    kinds, reaches = np.array(mix, np.int64).T.copy()
    operations = np.argwhere(line.visits.T).astype(np.int64, "C")
    noise, draws = int(min(1 + NOISE * line.typical_time, 2**31)), np.array([key >> 1, 0])
    first, second = (aligned_zeros(line.num_jobs, np.int32) for _ in range(2))
    return Proposer(len(mix), kinds, reaches, operations, len(operations), noise, draws, first, second)


@inline
def draw(moves: Proposer, count: int) -> int:
    moves.draws[1] += 1
    return below(moves.draws[0], moves.draws[1], count)


@inline
def _chance(moves: Proposer, percent: int) -> bool:
    return draw(moves, 100) < percent


@inline
def propose(line: Sequences, moves: Proposer) -> bool:
    """Makes a random move. If the one drawn is impossible, it changes nothing and returns False."""
    choice, at = draw(moves, moves.choices), 2 * draw(moves, moves.operation_count)
    kind, reach, pivot, job = (
        moves.kinds[choice],
        moves.reaches[choice],
        moves.operations[at],
        moves.operations[at + 1],
    )
    side = draw(moves, 2) if reach == ONE_SIDE else -1
    first = 0 if reach == ALL or side == 0 else pivot
    stop = line.stages if reach == ALL or side == 1 else pivot + 1
    same_family = line.kinds > 1 and kind < TAILS and _chance(moves, 33 if kind == SWAP else 50)
    partner = (
        job if kind == REFIT and _chance(moves, IN_PLACE) else _partner(line, moves, pivot, job, same_family)
    )
    if partner == NOBODY:
        return False
    if kind >= TAILS:
        return _exchange(line, moves, kind, pivot, job, partner)
    if kind == SWAP:
        _swap(line, moves, first, stop, pivot, job, partner)
    elif kind == REFIT:
        _refit(line, moves, first, stop, pivot, job, _start(line, pivot, partner) - _start(line, pivot, job))
    else:
        return _relocate(line, moves, first, stop, pivot, job, partner, kind == RUN)
    return True


@inline
def _machine(line: Sequences, stage: int, job: int) -> int:
    return int64(line.machine[stage * line.jobs + job])


@inline
def _can_use(line: Sequences, k: int, job: int) -> bool:
    return line.times[k * line.jobs + job] >= 0


@inline
def _start(line: Sequences, stage: int, job: int) -> int:
    """It ignores pauses. At a stage that the job skips, it is when the job is ready."""
    operation, k = stage * line.jobs + job, _machine(line, stage, job)
    if k == NO_MACHINE:
        return line.end[line.before[operation]]
    return line.end[operation] - line.times[k * line.jobs + job]


@inline
def _partner(line: Sequences, moves: Proposer, stage: int, job: int, same_family: bool) -> int:
    """On a random machine of the stage, and mostly near the job in time."""
    k = line.firsts[stage] + draw(moves, line.firsts[stage + 1] - line.firsts[stage])
    jobs, length = jobs_of(line, k), line.length[k]
    if _chance(moves, FAR):
        at = draw(moves, length)
    else:
        span = 1 + draw(moves, NEAR_PLACES)
        at = (
            ending_before(line, stage, k, length, line.end[stage * line.jobs + job])
            + draw(moves, 2 * span + 1)
            - span
        )
    step = 2 * draw(moves, 2) - 1
    while 0 <= at < length and (
        jobs[at] == job or (same_family and line.families[jobs[at]] != line.families[job])
    ):
        at += step
    return int64(jobs[at]) if 0 <= at < length else NOBODY


@inline
def _run_end(line: Sequences, k: int, at: int, step: int) -> int:
    """The last position, in that direction, of the run that holds the position."""
    jobs = jobs_of(line, k)
    while 0 <= at + step < line.length[k] and line.families[jobs[at + step]] == line.families[jobs[at]]:
        at += step
    return at


@routine
def _run_around(line: Sequences, moves: Proposer, k: int, at: int) -> tuple[int, int]:
    """The first position and the length of the run, or of its part on one side."""
    if line.kinds == 1:
        return at, min(line.length[k] - at, 2 + draw(moves, 2))
    part = draw(moves, 4)
    first = at if part == 0 else _run_end(line, k, at, -1)
    return first, (at if part == 1 else _run_end(line, k, at, 1)) + 1 - first


@inline
def _take_out(line: Sequences, stage: int, job: int) -> int:
    """Returns where the job was. `machine` still names its machine."""
    k = _machine(line, stage, job)
    at = position_of(line, k, job)
    splice(line, stage, k, at, int64(1), line.sequence, int64(0))
    return at


@inline
def _put(line: Sequences, moves: Proposer, stage: int, k: int, at: int, removed: int, job: int) -> None:
    moves.second[0] = job
    splice(line, stage, k, at, int64(removed), moves.second, int64(1))


@routine
def _put_near(line: Sequences, moves: Proposer, stage: int, job: int, time: int, barred: int) -> None:
    """Puts the job where it starts near that time, adds little work and delays the next job little.

    Its old machine's position `barred` is taken only if there is no other.
    """
    ready, family = line.end[line.before[stage * line.jobs + job]], line.families[job]
    old = best_machine = _machine(line, stage, job)
    time, best, best_at = max(time, ready), NEVER, barred
    for k in range(line.firsts[stage], line.firsts[stage + 1]):
        own, length = line.times[k * line.jobs + job], line.length[k]
        if own < 0:
            continue
        middle = ending_before(line, stage, k, length, time)
        for at in range(max(0, middle - PLACES_TRIED + 1), min(length, middle + PLACES_TRIED) + 1):
            free, previous = state_before(line, stage, k, at)
            added = setup(line, k, previous, family)
            start, delay = max(free + added, ready), 0
            if at < length:
                successor = jobs_of(line, k)[at]
                after = setup(line, k, family, line.families[successor])
                added += after - setup(line, k, previous, line.families[successor])
                late = start + own + after + line.times[k * line.jobs + successor]
                delay = max(0, late - line.end[stage * line.jobs + successor])
            score = DELAY_WEIGHT * delay + WORK_WEIGHT * (added + own) + DISTANCE_WEIGHT * abs(start - time)
            score += draw(moves, moves.noise) if score < best else 0
            if (score < best or best_at < 0) and (k != old or at != barred):
                best, best_machine, best_at = score, k, at
    _put(line, moves, stage, best_machine, best_at, 0, job)


@inline
def _refit(line: Sequences, moves: Proposer, first: int, stop: int, pivot: int, job: int, shift: int) -> None:
    for stage in range(first, stop):
        if _machine(line, stage, job) != NO_MACHINE:
            time, at = _start(line, stage, job) + shift, _take_out(line, stage, job)
            _put_near(line, moves, stage, job, time, at if stage == pivot else -1)


@inline
def _swap(line: Sequences, moves: Proposer, first: int, stop: int, pivot: int, one: int, other: int) -> None:
    shift = _start(line, pivot, other) - _start(line, pivot, one)
    for stage in range(first, stop):
        a, b = _machine(line, stage, one), _machine(line, stage, other)
        both = a != NO_MACHINE and b != NO_MACHINE
        if (
            both
            and _can_use(line, b, one)
            and _can_use(line, a, other)
            and (stage == pivot or _chance(moves, STICKS))
        ):
            here, there = position_of(line, a, one), position_of(line, b, other)
            _put(line, moves, stage, a, here, 1, other)
            _put(line, moves, stage, b, there, 1, one)
            continue
        early, late = _start(line, stage, one), _start(line, stage, other)
        times = (late, early) if both or stage > pivot else (early + shift, late - shift)
        for job in (one, other):
            if _machine(line, stage, job) != NO_MACHINE:
                _take_out(line, stage, job)
        for job, time in ((one, times[0]), (other, times[1])):
            if _machine(line, stage, job) != NO_MACHINE:
                _put_near(line, moves, stage, job, time, int64(-1))


@inline
def _relocate(
    line: Sequences,
    moves: Proposer,
    first: int,
    stop: int,
    pivot: int,
    job: int,
    partner: int,
    whole_run: bool,
) -> bool:
    """Away from the pivot, a job stays beside the one before it mostly where that saves a setup."""
    k, target, run = _machine(line, pivot, job), _machine(line, pivot, partner), moves.first
    at, behind = position_of(line, k, job), draw(moves, 2)
    at, count = _run_around(line, moves, k, at) if whole_run else (at, 1)
    beside = position_of(line, target, partner)
    related = line.kinds > 1 and line.families[partner] == line.families[job]
    if line.kinds > 1 and not related and _chance(moves, 75):  # rather than split the partner's run
        beside = _run_end(line, target, beside, 2 * behind - 1)
        partner = int64(jobs_of(line, target)[beside])
    if (
        not _can_use(line, target, job)
        or (target == k and at <= beside < at + count)
        or (whole_run and count < 2)
    ):
        return False
    copy(run, shifted(jobs_of(line, k), at), count)
    shift = _start(line, pivot, partner) - _start(line, pivot, job)
    for stage in range(first, stop):
        anchor, side, time = partner, behind, _start(line, stage, partner)
        if _machine(line, stage, partner) != NO_MACHINE:
            time = line.end[stage * line.jobs + partner] if behind else time
        elif stage < pivot:
            time = _start(line, stage, job) + shift
        for index in range(count):
            if _machine(line, stage, run[index]) != NO_MACHINE:
                _take_out(line, stage, run[index])
        for index in range(count):
            moved, k = int64(run[index]), _machine(line, stage, anchor)
            if _machine(line, stage, moved) == NO_MACHINE:
                continue
            sticks = stage == pivot or ((anchor != partner or related) and _chance(moves, STICKS))
            if sticks and k != NO_MACHINE and _can_use(line, k, moved):
                _put(line, moves, stage, k, position_of(line, k, anchor) + side, 0, moved)
            else:
                _put_near(line, moves, stage, moved, time, int64(-1))
            anchor, side, time = moved, 1, line.end[stage * line.jobs + moved]
    return True


@inline
def _exchange(line: Sequences, moves: Proposer, kind: int, stage: int, job: int, partner: int) -> bool:
    a, b = _machine(line, stage, job), _machine(line, stage, partner)
    here = position_of(line, a, job)
    if kind == RUNS:
        here, ours = _run_around(line, moves, a, here)
        there, theirs = _run_around(line, moves, b, position_of(line, b, partner))
    else:
        there = ending_before(line, stage, b, line.length[b], _start(line, stage, job)) + draw(moves, 2)
        ours, theirs = line.length[a] - here, line.length[b] - there
        if kind == STRETCHES:
            ours = min(ours, 1 + draw(moves, 6))
            end = line.end[stage * line.jobs + jobs_of(line, a)[here + ours - 1]]
            theirs = min(theirs, ending_before(line, stage, b, line.length[b], end) + draw(moves, 2) - there)
    if theirs < 0 or (a == b and (kind != RUNS or (here < there + theirs and there < here + ours))):
        return False
    if there > here:  # on one machine the later stretch is replaced first, which leaves the other in place
        a, here, ours, b, there, theirs = b, there, theirs, a, here, ours
    if not (
        _listed(line, a, here, ours, b, moves.first) and _listed(line, b, there, theirs, a, moves.second)
    ):
        return False
    splice(line, stage, a, here, ours, moves.second, theirs)
    splice(line, stage, b, there, theirs, moves.first, ours)
    return True


@inline
def _listed(line: Sequences, k: int, at: int, count: int, target: int, jobs: Pointer) -> bool:
    """Copies a stretch of the machine's jobs, and says whether all of them can use the target."""
    for index in range(count):
        jobs[index] = jobs_of(line, k)[at + index]
        if not _can_use(line, target, jobs[index]):
            return False
    return True
