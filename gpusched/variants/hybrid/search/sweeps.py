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

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numba import int64

from gpusched.backends.interface import THRESHOLDS
from gpusched.backends.native.draws import derive
from gpusched.backends.native.jit import Kernel, inline
from gpusched.backends.native.memory import Pointer, copy, raw, shifted
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.search.arithmetic import exp, thresholds
from gpusched.variants.hybrid.line import Line
from gpusched.variants.hybrid.search.chains import Call, Chain, Found
from gpusched.variants.hybrid.search.sequences import route_links
from gpusched.variants.hybrid.variant import hybrid_of

SOFTNESS = 0.24  # tau at first, in typical times
HARDENING = 1.1  # it falls by the factor e to this power
COOLING = 1.4  # and so does the temperature, which is in units of tau
TEMPERATURE, COLDEST, HOTTEST = 0.067, 0.02, 0.125  # at first: see `Sweeps.call`
LONGEST = 20  # the sweeps of a cooling, for each pair of jobs

TAU = 64  # soft times count in so many parts of tau
FAINT = 8 * TAU  # a path that is shorter than another by this adds nothing to their soft maximum
BELOW, ABOVE = 20 * TAU, 6 * TAU  # the range, around the soft makespan, of the table of exponentials
NO_PATH = -(2**61)
END = -1  # of a list of jobs
DEPTH = 4  # a move looks at so many jobs of a machine at most
OPERATION_WORK = 30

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
    kinds: int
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
        setups[(k * (shop.kinds + 1) + previous) * shop.kinds + shop.families[job]] if shop.kinds > 1 else 0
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
    """Moves the machine's first job to the list of the next sweep. Returns the length of a path."""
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


def can_sweep(problem: Problem) -> bool:
    line = hybrid_of(problem).line
    fits = line.horizon < 2**40 * line.typical_time
    return problem.objective.is_makespan and fits and line.is_reversible


class Sweeps(Chain):
    def __init__(self, problem: Problem, start: Found, key: int) -> None:
        self._line = line = hybrid_of(problem).line
        (n, m), stages = line.times.shape, line.num_stages
        following, fronts = np.full((stages, n), END), np.full(m, END)
        for machine, jobs in line.sequences(start.solution):
            following[line.stages[machine], jobs[:-1]], fronts[machine] = jobs[1:], jobs[0]
        times, by_stage = (
            line.times.T.astype(np.int64, "C"),
            start.solution.transpose(0, 2, 1).astype(np.int64, "C"),
        )
        keys = [
            (stage, own.tobytes(), setups.tobytes())
            for stage, own, setups in zip(line.stages, times, line.setups, strict=True)
        ]
        self._shop = Sweep(
            jobs=n,
            stages=stages,
            kinds=line.setups.shape[1],
            firsts=line.firsts.astype(np.int64),
            twins=np.array([keys.index(key) for key in keys]),
            families=line.families.astype(np.int64),
            times=times,
            soft_times=np.zeros_like(times),
            softening=_tables()[0],
            exponentials=_tables()[1],
            moves=_moves(),
            counts=np.array([key >> 1, 0, start.value]),
            next=following,
            fronts=fronts,
            end=np.r_[np.zeros(stages * n, np.int64), line.release, np.zeros(n, np.int64)],
            soft=np.zeros((stages + 2) * n, np.int64),
            solution=by_stage,
            best=by_stage.copy(),
            **{name: np.zeros(m, np.int64) for name in ("free", "true_free", "family", "last")},
            window=np.zeros(4 * DEPTH, np.int64),
        )
        self.longest = LONGEST * (2 + n) ** 2 * (8 + line.visits.size) * OPERATION_WORK
        self._directions = _directions(line)

    @property
    def value(self) -> int:
        return int(self._shop.counts[2])

    def solution(self) -> Ints:
        return self._shop.best.transpose(0, 2, 1).copy()

    def call(self, heat: float, progress: float, work: int, whole: float) -> Call:
        line, shop = self._line, self._shop
        tau = SOFTNESS * line.typical_time * exp(-HARDENING * progress)
        shop.soft_times[:] = np.rint(shop.times * (TAU / tau))
        shop.soft[-2 * shop.jobs : -shop.jobs] = np.rint(line.release * (TAU / tau))
        for way in self._directions:
            way.soft_setups[:] = np.rint(way.setups * (TAU / tau))
        # A chain that has the time to put the jobs in a new order may melt the one that it starts from.
        leisure = whole / (OPERATION_WORK * line.visits.size * shop.jobs**2)
        heat *= min(max(math.sqrt(math.sqrt(leisure)) * TEMPERATURE, COLDEST), HOTTEST)
        limits = thresholds(2**16 * heat * exp(-COOLING * progress))
        sweeps = 1 + max(8, work // (OPERATION_WORK * line.visits.size))
        return sweep, (shop, *self._directions, limits, sweeps)


def _directions(line: Line) -> tuple[Direction, Direction]:
    stages, n = line.num_stages, line.num_jobs
    before, lasts = route_links(line.visits.T)
    # Links in the mirrored shop, with its stages numbered as they are here, and the row of the tails.
    renumbered = (
        (np.r_[np.arange(stages)[::-1], stages + 1][:, None] * n + np.arange(n)).ravel().astype(np.int32)
    )
    after, firsts = (renumbered[links] for links in route_links(line.visits.T[::-1]))
    after = after[::-1].copy()
    setups = [
        np.pad(each, ((0, 0), (0, 1), (0, 0))).astype(np.int64, "C")
        for each in (line.setups, line.setups.transpose(0, 2, 1))
    ]
    return (
        Direction(before, after, firsts, setups[0], np.zeros_like(setups[0])),
        Direction(after, before, lasts, setups[1], np.zeros_like(setups[1])),
    )


@cache
def _tables() -> tuple[Ints, Ints]:
    """TAU * log(1 + exp(-d / TAU)), and 2**30 * exp(d / TAU), by products alone."""
    half_step = 1.0078430972064480  # exp(1 / (2 * TAU))
    rising = np.cumprod(np.full(2 * (BELOW + ABOVE) + 1, half_step))
    softening = np.searchsorted(rising[::2], 1 + half_step / rising[: 2 * FAINT + 1 : 2])
    return softening.astype(np.int64), (2**30 * rising[::2] / rising[2 * BELOW]).astype(np.int64)


@cache
def _moves() -> np.ndarray:
    """Each kind of move fills its share of the rows."""

    def row(first: list[int], second: list[int], crossed: bool = False) -> list[int]:
        jobs = first + second
        taken = sum(job < DEPTH for job in jobs)
        return [taken, len(jobs) - taken, len(first), len(second), crossed, *jobs] + [0] * (
            2 * DEPTH - len(jobs)
        )

    a, b = [0, 1, 2, 3], [4, 5, 6, 7]
    within = [
        row(order, [])
        for order in ([1, 0], [1, 0], [1, 0], [1, 2, 0], [2, 0, 1], [2, 1, 0], [1, 2, 3, 0], [3, 0, 1, 2])
    ]
    tails = [row(a[:i], b[:j], True) for i in (0, 1) for j in (0, 0, 0, 1)]
    stretches = [row(b[:j], a[:i]) for i in range(3) for j in range(3) if i or j]
    swaps = [row([*a[:i], b[j]], [*b[:j], a[i]]) for i in range(2) for j in range(3)]
    shifts, crossed = (
        [row(a[:i], [*b[:j], a[i]], cross) for i in range(2) for j in range(2)] for cross in (False, True)
    )
    tables = []
    for kinds in (
        [within, stretches, stretches, swaps, shifts],
        [within, tails, stretches, swaps, shifts + crossed],
    ):
        tables.append([(kind := kinds[at % len(kinds)])[at // len(kinds) % len(kind)] for at in range(MOVES)])
    return np.array(tables, np.int8)
