"""Annealing for the makespan, in which a move costs the same however large the shop is. A thread is a chain.

The makespan is the longest path through the operations. Its *soft* form is tau * log(Z), where Z sums
exp(length / tau) over all paths, so it also rewards slack on those that are nearly longest. Soft heads and
tails follow the usual recurrences, with a soft maximum. They give the exact change of Z when a few
neighbouring operations of one stage are rearranged, since a path visits a stage once.

A *sweep* schedules the stages in turn, each from its start, and tries a move among the next operations of two
machines before it places each. So all heads behind that frontier are new, and all tails ahead still hold.
The next sweep runs on the mirrored shop, in which those heads are the tails.

It needs time to be reversible, which rules out downtime and work under way.
"""

from typing import NamedTuple

from numba import int64

from gpusched.backends.interface import THRESHOLDS
from gpusched.backends.native.draws import derive
from gpusched.backends.native.jit import Kernel, inline
from gpusched.backends.native.memory import Pointer, copy, raw, shifted
from gpusched.model.numbers.units import Ints

TAU = 64  # soft times count in so many parts of tau
FAINT = 8 * TAU  # a path that is shorter than another by this adds nothing to their soft maximum
BELOW, ABOVE = 20 * TAU, 6 * TAU  # the range, around the soft makespan, of the table of exponentials
NO_PATH = -(2**61)
END = -1  # of a list of jobs
DEPTH = 4  # a move looks at so many jobs of a machine at most

# A move is a row: how many jobs it takes from each of the two machines, how many it gives each, whether they
# exchange all later jobs too, and then the jobs that each gets. Those of the second count from DEPTH.
TAKEN, GIVEN, CROSSED, JOBS = 0, 2, 4, 5
MOVE_LENGTH = JOBS + 2 * DEPTH
MOVES = 256


class Direction(NamedTuple):
    """The shop, or its mirror image. Operations are numbered as in `sequences`."""

    before: Pointer  # by operation: the job's previous one, or else its head
    after: Pointer  # likewise its next one or its tail
    firsts: Pointer  # by job: its first operation
    setups: Pointer  # [machines][kinds + 1][kinds], in ticks
    soft_setups: Pointer


class Sweep(NamedTuple):
    jobs: int
    stages: int
    kinds: int  # of family; one more stands for none
    has_setups: bool
    firsts: Pointer  # [stages + 1]: each stage's first machine
    twins: Pointer  # by machine: the first of its stage that has the same times and setups
    families: Pointer
    times: Pointer  # [machines][jobs], negative where a job cannot go
    soft_times: Pointer
    softening: Pointer  # [FAINT + 1]: what a soft maximum adds, by the difference
    exponentials: Pointer
    moves: Pointer  # [2][MOVES][MOVE_LENGTH]: for any two machines, and for twins
    # The state. `end` and `soft` have a row more for the heads, and one for the tails.
    counts: Pointer  # [3]: the key of the random numbers, the sweeps made, and the best makespan
    next: Pointer  # by operation: the next job on its machine
    fronts: Pointer  # by machine: its first job
    end: Pointer  # by operation, in ticks
    soft: Pointer  # by operation: its soft end once it is placed, and until then its time and soft tail
    solution: Pointer  # [2][stages][jobs]
    best: Pointer
    # Scratch, by machine: its soft and its true end so far, its last family and job, and a move's jobs.
    free: Pointer
    true_free: Pointer
    family: Pointer
    last: Pointer
    window: Pointer


@Kernel
def sweep(arrays: Sweep, forward: Direction, backward: Direction, limits: Ints, sweeps: int) -> int:
    """The first sweep only brings the tails up to date with the soft times. Returns the moves tried."""
    shop, tried = raw(arrays), 0
    for made in range(sweeps):
        mirrored = shop.counts[1] & 1
        way, key = raw(backward) if mirrored else raw(forward), derive(shop.counts[0], shop.counts[1])
        base, total, makespan = NO_PATH, 0, 0
        for job in range(shop.jobs):
            base = max(base, shop.soft[way.firsts[job]] + shop.soft[way.before[way.firsts[job]]])
        for job in range(shop.jobs):
            total += _weight(shop, shop.soft[way.firsts[job]] + shop.soft[way.before[way.firsts[job]]] - base)
        for step in range(shop.stages):
            stage = shop.stages - 1 - step if mirrored else step
            first, stop = shop.firsts[stage], shop.firsts[stage + 1]
            for k in range(first, stop):
                shop.free[k], shop.true_free[k], shop.family[k], shop.last[k] = (
                    NO_PATH,
                    NO_PATH,
                    shop.kinds,
                    END,
                )
            while True:
                k = _earliest(shop, first, stop)
                if k == END:
                    break
                tried += 1
                if made:
                    total = _try_move(
                        shop, way, stage, k, base, total, raw(limits), int64(derive(key, tried))
                    )
                if shop.fronts[k] != END:
                    makespan = max(makespan, _place(shop, way, stage, k, -tried if mirrored else tried))
            copy(shifted(shop.fronts, first), shifted(shop.last, first), stop - first)
        shop.counts[1] += 1
        if makespan < shop.counts[2]:
            shop.counts[2] = makespan
            copy(shop.best, shop.solution, 2 * shop.stages * shop.jobs)
    return tried


@inline
def _soft_maximum(shop: Sweep, one: int, other: int) -> int:
    return max(one, other) + shop.softening[min(abs(one - other), FAINT)]


@inline
def _weight(shop: Sweep, excess: int) -> int:
    """What a path adds to Z that is so much longer than the base."""
    return shop.exponentials[min(max(excess + BELOW, 0), BELOW + ABOVE)]


@inline
def _setup(shop: Sweep, setups: Pointer, k: int, previous: int, job: int) -> int:
    return (
        setups[(k * (shop.kinds + 1) + previous) * shop.kinds + shop.families[job]] if shop.has_setups else 0
    )


@inline
def _earliest(shop: Sweep, first: int, stop: int) -> int:
    """The machine that is free first, of those that have jobs left."""
    best, best_free = END, -NO_PATH
    for k in range(first, stop):
        free = shop.free[k] if shop.fronts[k] != END else -NO_PATH
        best, best_free = k if free < best_free else best, min(free, best_free)
    return best


@inline
def _place(shop: Sweep, way: Direction, stage: int, k: int, turn: int) -> int:
    """Moves the machine's first job to the list of the next sweep. Returns its end, with any tail."""
    job = shop.fronts[k]
    operation, own = stage * shop.jobs + job, k * shop.jobs + job
    before, previous = way.before[operation], shop.family[k]
    set_up = shop.free[k] + _setup(shop, way.soft_setups, k, previous, job)
    shop.soft[operation] = shop.free[k] = (
        _soft_maximum(shop, set_up, shop.soft[before]) + shop.soft_times[own]
    )
    end = (
        max(shop.true_free[k] + _setup(shop, way.setups, k, previous, job), shop.end[before])
        + shop.times[own]
    )
    shop.end[operation] = shop.true_free[k] = end
    shop.fronts[k], shop.next[operation] = shop.next[operation], shop.last[k]
    shop.last[k], shop.family[k] = job, shop.families[job]
    shop.solution[operation], shop.solution[shop.stages * shop.jobs + operation] = k, turn
    after = way.after[operation]
    return end + shop.end[after] if after >= shop.stages * shop.jobs else end


@inline
def _try_move(
    shop: Sweep, way: Direction, stage: int, a: int, base: int, total: int, limits: Pointer, bits: int
) -> int:
    """Draws a move for the machine and another, makes it if it is accepted, and returns Z."""
    first, count = shop.firsts[stage], shop.firsts[stage + 1] - shop.firsts[stage]
    b = a + 1 + ((bits & 0xFFFF) * (count - 1) >> 16)
    b -= count * (b >= first + count)
    row = (a != b and shop.twins[a] == shop.twins[b]) * MOVES + (bits >> 16) % MOVES
    move, window, following = (
        shifted(shop.moves, row * MOVE_LENGTH),
        shop.window,
        shifted(shop.next, stage * shop.jobs),
    )
    rest_a = _take(following, shop.fronts[a], move[TAKEN], window)
    rest_b = _take(following, shop.fronts[b], move[TAKEN + 1], shifted(window, DEPTH))
    alone = not move[TAKEN + 1] and not move[GIVEN + 1] and not move[CROSSED]
    if rest_a < END or rest_b < END or (a == b and not alone):
        return total
    new = shifted(window, 2 * DEPTH)
    for index in range(move[GIVEN] + move[GIVEN + 1]):
        new[index] = window[move[JOBS + index]]
        if shop.times[(a if index < move[GIVEN] else b) * shop.jobs + new[index]] < 0:
            return total
    new_a, new_b = (rest_b, rest_a) if move[CROSSED] else (rest_a, rest_b)
    change = _paths(shop, way, stage, a, base, new, move[GIVEN], new_a)
    change -= _paths(shop, way, stage, a, base, window, move[TAKEN], rest_a)
    if not alone:
        change += _paths(shop, way, stage, b, base, shifted(new, move[GIVEN]), move[GIVEN + 1], new_b)
        change -= _paths(shop, way, stage, b, base, shifted(window, DEPTH), move[TAKEN + 1], rest_b)
    if change > (total >> 16) * limits[(bits >> 32) % THRESHOLDS]:
        return total
    _link(shop, way, stage, a, new, move[GIVEN], new_a)
    if not alone:
        _link(shop, way, stage, b, shifted(new, move[GIVEN]), move[GIVEN + 1], new_b)
    return max(total + change, 0)


@inline
def _take(following: Pointer, job: int, count: int, jobs: Pointer) -> int:
    """Lists so many jobs from that one on, and returns the next. That is below `END` if there are too few."""
    for index in range(count):
        if job == END:
            return END - 1
        jobs[index], job = job, following[job]
    return job


@inline
def _paths(
    shop: Sweep, way: Direction, stage: int, k: int, base: int, jobs: Pointer, count: int, rest: int
) -> int:
    """The part of Z from paths that meet these jobs or pass the frontier, if `rest` follows them."""
    free, family, total = shop.free[k], shop.family[k], 0
    for index in range(count):
        job = jobs[index]
        operation, free = stage * shop.jobs + job, free + _setup(shop, way.soft_setups, k, family, job)
        free = (
            _soft_maximum(shop, free, shop.soft[way.before[operation]]) + shop.soft_times[k * shop.jobs + job]
        )
        total, family = (
            total + _weight(shop, free + shop.soft[way.after[operation]] - base),
            shop.families[job],
        )
    if rest != END:
        free += _setup(shop, way.soft_setups, k, family, rest)
        total += _weight(shop, free + shop.soft[stage * shop.jobs + rest] - base)
    return total


@inline
def _link(shop: Sweep, way: Direction, stage: int, k: int, jobs: Pointer, count: int, rest: int) -> None:
    """Makes these the machine's next jobs, and gives them their tails."""
    for index in range(count - 1, -1, -1):
        job = jobs[index]
        operation = stage * shop.jobs + job
        tail = shop.soft[way.after[operation]]
        if rest != END:
            onward = (
                _setup(shop, way.soft_setups, k, shop.families[job], rest)
                + shop.soft[stage * shop.jobs + rest]
            )
            tail = _soft_maximum(shop, tail, onward)
        shop.soft[operation], shop.next[operation], rest = (
            tail + shop.soft_times[k * shop.jobs + job],
            rest,
            job,
        )
    shop.fronts[k] = rest
