"""Lays a shop out for the kernel in `sweeps`, and sets its softness and temperature turn by turn."""

import math
from functools import cache

import numpy as np

from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.search.arithmetic import exp, thresholds
from gpusched.variants.hybrid.line import Line
from gpusched.variants.hybrid.search.chains import Call, Chain, Found
from gpusched.variants.hybrid.search.sequences import route_links
from gpusched.variants.hybrid.search.sweeps import (
    ABOVE,
    BELOW,
    DEPTH,
    END,
    FAINT,
    MOVES,
    TAU,
    Direction,
    Sweep,
    sweep,
)
from gpusched.variants.hybrid.variant import hybrid_of

SOFTNESS = 0.24  # tau at first, in typical times
HARDENING = 1.1  # it falls by the factor e to this power
COOLING = 0.9  # and so does the temperature, which is in units of tau
TEMPERATURE, COLDEST, HOTTEST = 0.045, 0.02, 0.125  # at first: see `Sweeps.call`
LONGEST = 5  # the sweeps of a cooling, for each pair of jobs
MOST_SETUPS = 2**18  # each turn scales them all
OPERATION_WORK = 24  # of placing one and trying a move before it


def can_sweep(problem: Problem) -> bool:
    line = hybrid_of(problem).line
    fits = line.horizon < 2**40 * line.typical_time and line.setups.size <= MOST_SETUPS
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
        firsts: dict[object, int] = {}
        self._shop = Sweep(
            jobs=n,
            stages=stages,
            kinds=line.setups.shape[1],
            has_setups=line.has_setups,
            firsts=line.firsts.astype(np.int64),
            twins=np.array([firsts.setdefault(key, machine) for machine, key in enumerate(keys)]),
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
            way.soft_setups[:] = np.rint(np.minimum(way.setups, line.horizon) * (TAU / tau))
        # Heat undoes the start's order of jobs, which pays only if there are sweeps enough to find a better.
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
