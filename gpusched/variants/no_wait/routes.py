"""The routes of jobs that never wait, and what follows from them for each pair of jobs.

Such a job is fixed by its start t. If jobs i and j use one machine at the offsets a and b, for the times p
and q, then t_j - t_i may not lie strictly between a - b - q and a + p - b. So an operation that takes no time
may touch another, but not lie inside it.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gpusched.model.numbers.units import Ints
from gpusched.model.operations import NO_MACHINE

# The pseudo-active decoders also load the mirrored shop: the first in the same order, the second in reverse.
DECODERS = ("super-active", "pseudo-active", "pseudo-active-reverse")
SUPER_ACTIVE, PSEUDO_ACTIVE, PSEUDO_ACTIVE_REVERSE = DECODERS


@dataclass(frozen=True, eq=False)
class Differences:
    """t_j - t_i may not lie strictly between `low[r]` and `high[r]`, for any r from `first[i * n + j]` up to
    `first[i * n + j + 1]`.

    A pair's ranges are sorted, and each holds an integer. Two may touch, which allows that one difference,
    but they do not overlap. A job has no range with itself.
    """

    first: Ints
    low: Ints
    high: Ints


@dataclass(frozen=True, eq=False)
class Routes:
    machines: Ints  # [job, step]; a short route is padded with NO_MACHINE
    times: Ints  # [job, step]; and with 0
    num_machines: int

    def __reduce__(self) -> tuple[type, tuple[Ints, Ints, int]]:
        """What has been derived can be large, and is not sent to other processes."""
        return Routes, (self.machines, self.times, self.num_machines)

    @cached_property
    def offsets(self) -> Ints:
        """When each operation starts, from the start of its job: [job, step]."""
        return np.cumsum(self.times, axis=1) - self.times

    @cached_property
    def lengths(self) -> Ints:
        return self.times.sum(axis=1)

    @cached_property
    def mirrored(self) -> "Routes":
        """Every route backwards. A schedule of these, read from its end, is one of ours."""
        steps, counts = np.arange(self.times.shape[1]), (self.machines != NO_MACHINE).sum(axis=1)[:, None]
        source = np.where(steps < counts, counts - 1 - steps, steps)
        machines, times = (np.take_along_axis(table, source, axis=1) for table in (self.machines, self.times))
        return Routes(machines, times, self.num_machines)

    @cached_property
    def flow(self) -> bool:
        """Whether all jobs take one route, which visits no machine twice."""
        route = self.machines[0]
        return bool((self.machines == route).all()) and len(set(route.tolist())) == len(route)

    @cached_property
    def chained(self) -> bool:
        """Whether no job can pass another, so that each starts by `delays` after the one before it."""
        return self.flow and bool(self.times.all())

    @cached_property
    def keeps_order(self) -> bool:
        """For a `flow`: whether all machines see the jobs in one order, so the shortest tour is optimal.

        To pass another job between two machines, a job must take no time on either.
        """
        idle = self.times == 0
        return not (idle[:, 1:] & idle[:, :-1]).any()

    @cached_property
    def delays(self) -> Ints:
        """For a `flow`, the least t_j - t_i with which job j comes after job i on every machine: [i, j]."""
        narrow = np.min_scalar_type(-1 - int(self.lengths.max()))
        ends, starts = (self.offsets + self.times).astype(narrow), self.offsets.T.astype(narrow, order="C")
        return np.array([(row[:, None] - starts).max(axis=0) for row in ends], dtype=np.int64)

    @cached_property
    def differences(self) -> Differences:
        return self.work_out_differences()

    def work_out_differences(self, poll: Callable[[], None] = lambda: None) -> Differences:
        """`differences`, uncached. `poll` is called between jobs, and may raise to call the work off."""
        n = len(self.times)
        if self.chained:
            other = ~np.eye(n, dtype=bool)
            return Differences(np.r_[0, other.ravel().cumsum()], -self.delays.T[other], self.delays[other])
        ranges = []
        for job in range(n):
            poll()
            ranges.append(self._ranges_of(job))
        counts, lows, highs = zip(*ranges, strict=True)
        first = np.r_[0, np.concatenate(counts).cumsum()]
        return Differences(first, np.concatenate(lows), np.concatenate(highs))

    def decode(self, order: Iterable[int], decoder: str) -> Ints:
        """Each job's start. The mirrored shop's schedule counts only if it is shorter."""
        jobs = list(order)
        starts = self.super_active(jobs)
        if decoder == SUPER_ACTIVE:
            return starts
        ends = self.mirrored.super_active(jobs if decoder == PSEUDO_ACTIVE else jobs[::-1]) + self.lengths
        return ends.max() - ends if ends.max() < (starts + self.lengths).max() else starts

    def super_active(self, order: Iterable[int]) -> Ints:
        """Each job's start, if the jobs are loaded in that order, each as early as it fits."""
        starts, order = np.zeros(len(self.times), np.int64), np.fromiter(order, np.int64)
        if self.chained:
            ends = self.offsets + self.times
            starts[order[1:]] = (ends[order[:-1]] - self.offsets[order[1:]]).max(axis=1).cumsum()
            return starts
        return self.fitted(starts, order.tolist())

    def fitted(self, starts: Ints, jobs: list[int]) -> Ints:
        """The starts with each of these jobs in turn as early as it fits, and the others where they are."""
        starts, placed = starts.copy(), np.ones(len(starts), bool)
        placed[jobs] = False
        for job in jobs:
            others, low, high = self._clashes(job, placed)
            low, high = starts[others] - high, starts[others] - low  # of the job's own start
            rank = np.argsort(low)
            earliest = np.maximum.accumulate(np.r_[0, high[rank]])
            starts[job], placed[job] = earliest[np.r_[low[rank] >= earliest[:-1], True].argmax()], True
        return starts

    @cached_property
    def _visits(self) -> list[tuple[Ints, Ints, Ints]]:
        """For each machine, the jobs, offsets and times of its operations."""
        flat = self.machines.ravel()
        rank = np.argsort(flat, kind="stable")
        cuts = np.searchsorted(flat[rank], np.arange(self.num_machines))
        return [
            (cells // self.times.shape[1], self.offsets.ravel()[cells], self.times.ravel()[cells])
            for cells in np.split(rank, cuts)[1:]
        ]

    def _clashes(self, i: int, among: NDArray[np.bool_]) -> tuple[Ints, Ints, Ints]:
        """For each pair of operations that job i and another have on one machine: j, and the range."""
        visits = [self._visits[machine] for machine in self.machines[i].tolist() if machine != NO_MACHINE]
        jobs, b, q = map(np.concatenate, zip(*visits, strict=True))
        sizes = [len(visit[0]) for visit in visits]
        a, p = (np.repeat(table[i, : len(visits)], sizes) for table in (self.offsets, self.times))
        kept = among[jobs] & (p + q > 1)
        return jobs[kept], (a - b - q)[kept], (a + p - b)[kept]

    def _ranges_of(self, i: int) -> tuple[Ints, Ints, Ints]:
        """How many merged ranges job i has with each job, and the ranges."""
        n = len(self.times)
        jobs, low, high = self._clashes(i, np.arange(n) != i)
        # Ranges leave a gap wherever the r-th lowest start is not below the (r - 1)-th lowest end.
        low, high, jobs = low[np.lexsort((low, jobs))], high[np.lexsort((high, jobs))], np.sort(jobs)
        gaps = (jobs[1:] != jobs[:-1]) | (low[1:] >= high[:-1])
        opens, closes = np.r_[True, gaps][: len(jobs)], np.r_[gaps, True][: len(jobs)]
        return np.bincount(jobs[opens], minlength=n), low[opens], high[closes]
