"""A hybrid flow shop as integers, and the earliest timetable of given machine sequences.

A *solution* is an array [2, job, stage]. It holds each operation's machine, or `NO_MACHINE` where the job
skips the stage, and a number by which the operations of one machine sort into their sequence.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gpusched.model.numbers.units import INT64_MAX, Ints
from gpusched.model.operations import NO_MACHINE
from gpusched.variants.hybrid.downtime import Downtime

NO_TIME = -1  # of a job on a machine that it cannot use
MAX_HORIZON = 2**60  # searches add a few times, each of which can be as late as the horizon
NO_FAMILY = -1  # that of a machine which has had no job yet


class Timetable(NamedTuple):
    """Tables [job, stage], which mean nothing where a job skips the stage."""

    start: Ints
    end: Ints
    setup_start: Ints
    setup_end: Ints
    position: Ints  # in the machine's sequence, from 0


@dataclass(frozen=True, eq=False)
class Line:
    times: Ints  # [job, machine], or `NO_TIME`
    stages: Ints  # each machine's, counted from 0 and never falling
    release: Ints
    families: Ints  # each job's row and column in the setups; all 0 if there are none
    setups: Ints  # [machine, previous family, next family]
    downtime: tuple[Downtime, ...]  # by machine
    # Work that is under way leaves each machine busy until some time, and set up for some family.
    available: Ints
    prepared: Ints  # or `NO_FAMILY`

    @property
    def num_jobs(self) -> int:
        return self.times.shape[0]

    @property
    def num_machines(self) -> int:
        return self.times.shape[1]

    @property
    def num_stages(self) -> int:
        return int(self.stages[-1]) + 1

    @cached_property
    def firsts(self) -> Ints:
        """Each stage's first machine, and then the number of machines."""
        return np.searchsorted(self.stages, np.arange(self.num_stages + 1))

    @cached_property
    def visits(self) -> np.ndarray:
        """[job, stage]: whether the job has a time there."""
        return np.logical_or.reduceat(self.times != NO_TIME, self.firsts[:-1], axis=1)

    @cached_property
    def least_times(self) -> Ints:
        """[job, stage]: the time on the job's fastest machine, and 0 where it skips the stage."""
        usable = np.where(self.times == NO_TIME, INT64_MAX, self.times)
        return np.minimum.reduceat(usable, self.firsts[:-1], axis=1) * self.visits

    @cached_property
    def typical_time(self) -> float:
        """Of an operation on its fastest machine, or the median setup if that is longer; at least 1."""
        time = sum(self.least_times.ravel().tolist()) / int(self.visits.sum())
        kinds = np.unique(self.families)[:32]  # a median ignores the huge setups that forbid a change
        return max(1.0, time, float(np.median(self.setups[:, kinds[:, None], kinds])))

    @cached_property
    def padded_setups(self) -> Ints:
        """The setups, with a last row of zeros for a machine that has had no job. Threads share them."""
        return np.pad(self.setups, ((0, 0), (0, 1), (0, 0))).astype(np.int64, "C")

    @cached_property
    def has_setups(self) -> bool:
        return bool(self.setups.any())

    @cached_property
    def has_downtime(self) -> bool:
        return any(self.downtime)

    @property
    def is_reversible(self) -> bool:
        """Whether the machines would look the same if time ran backward."""
        return not (self.has_downtime or self.available.any() or (self.prepared != NO_FAMILY).any())

    def mirrored(self) -> "Line":
        """A reversible line with its machines, its setups and time reversed. It must have no releases."""
        times, setups = self.times[:, ::-1].copy(), self.setups[::-1].transpose(0, 2, 1).copy()
        return replace(self, times=times, stages=self.stages[-1] - self.stages[::-1], setups=setups)

    @cached_property
    def horizon(self) -> int:
        """Until all is done, some operation or setup is under way whenever no machine is down."""
        steps = np.maximum.reduceat(self._with_setups * (self.times != NO_TIME), self.firsts[:-1], axis=1)
        return self._end_of(sum(steps.ravel().tolist()))

    @cached_property
    def decoded_horizon(self) -> int:
        """No decoder ends an operation later than this.

        A job ends no later than it would on its fastest machine once its whole stage is free. So an end is
        at most a path through those times, as in a flow shop: each step enters a new job or a new stage.
        """
        usable = np.where(self.times == NO_TIME, np.iinfo(np.uint64).max, self._with_setups)
        steps = np.minimum.reduceat(usable, self.firsts[:-1], axis=1) * self.visits
        return min(self.horizon, self._end_of(sum(steps.max(axis=1).tolist() + steps.max(axis=0).tolist())))

    @property
    def _with_setups(self) -> np.ndarray:
        """[job, machine]: the time with the longest setup."""
        return self.times.astype(np.uint64) + self.setups.max(axis=1).T[self.families].astype(np.uint64)

    def _end_of(self, work: int) -> int:
        """When that much work is done, if it waits for every release and pauses while any machine is down."""
        start = int(max(self.release.max(), self.available.max()))
        if not self.has_downtime:
            return start + work
        somewhere = Downtime.merged(np.concatenate([each.stops for each in self.downtime]))
        if (latest := max(start, int(somewhere.ends[-1])) + work) >= INT64_MAX:
            return latest
        return int(somewhere.start_at(somewhere.working_time(start) + work))

    def solution_in_turn(self, jobs: Any, stages: Any, machines: Any) -> Ints:
        """From all the operations, listed so that each machine's are in sequence."""
        solution = np.full((2, *self.visits.shape), NO_MACHINE, np.int64)
        solution[:, jobs, stages] = machines, np.arange(len(jobs))
        return solution

    def sequences(self, solution: Ints) -> Iterator[tuple[int, Ints]]:
        """Each machine that has any jobs, with those in sequence."""
        for machine, stage in enumerate(self.stages.tolist()):
            jobs = np.flatnonzero(solution[0, :, stage] == machine)
            if len(jobs):
                yield machine, jobs[np.argsort(solution[1, jobs, stage], kind="stable")]

    def setups_before(self, machine: int, jobs: Ints) -> Ints:
        families = np.r_[self.prepared[machine], self.families[jobs]]
        return self.setups[machine, families[:-1], families[1:]] * (families[:-1] != NO_FAMILY)

    def timetable(self, solution: Ints) -> Timetable:
        """Every operation starts as early as it can, and every setup as its machine falls free."""
        assert np.array_equal(solution[0] != NO_MACHINE, self.visits)
        tables, ready = np.zeros((len(Timetable._fields), *self.visits.shape), np.int64), self.release.copy()
        for machine, jobs in self.sequences(solution):
            down, times, setups = (
                self.downtime[machine],
                self.times[jobs, machine],
                self.setups_before(machine, jobs),
            )
            arrivals = np.maximum(ready[jobs], self.available[machine])
            begun = down.working_time(self.available[machine])
            done, end = down.worked_off(begun, arrivals, setups, times)
            start = np.where(times > 0, down.start_at(done - times), end)
            free, idle = np.r_[begun, done[:-1]], np.r_[start[0], end[:-1]]
            setup = np.where(setups > 0, [down.start_at(free), down.end_at(free + setups)], idle)
            tables[:, jobs, self.stages[machine]] = start, end, *setup, np.arange(len(jobs))
            ready[jobs] = end
        return Timetable(*tables)
