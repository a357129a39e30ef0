"""A schedule as a table of operations, which looks the same for every kind of shop."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpusched.model.numbers.units import Ints

NO_MACHINE = -1  # in a table [job, stage] of machines, a stage that the job does not have

Times = NDArray[Any]  # in ticks: int64, or in a schedule from a file, Python integers and fractions


@dataclass(frozen=True, eq=False)
class Operations:
    """Columns with an entry for each operation, by the schedule's order of jobs and then by stage."""

    job: Ints
    stage: Ints  # its place in the job's route, in which any stages that the job skips count too
    machine: Ints
    start: Times
    end: Times
    departure: Times  # when the job leaves the machine: later than `end` only while it is blocked
    setup_start: Times  # of the setup before it; equal to `setup_end` if there is none
    setup_end: Times
    # Where jobs overtake each other, its place in its machine's sequence. The times alone leave that open
    # among operations that take no time.
    position: Ints | None = None

    def __len__(self) -> int:
        return len(self.job)

    @cached_property
    def firsts(self) -> Ints:
        """The entry of each job's first operation."""
        return np.flatnonzero(np.diff(self.job, prepend=-1))

    @cached_property
    def lasts(self) -> Ints:
        return np.flatnonzero(np.diff(self.job, append=-1))

    def in_64_bits(self) -> "Operations":
        """The same with no Python integers. All times must be whole, and fit."""
        columns = (getattr(self, each.name) for each in fields(self))
        return Operations(*(column.astype(np.int64) for column in columns if column is not None))

    def by_job(self, column: Times, stages: int = 0) -> Times:
        """A column of times as [job, stage]. A stage that a job lacks has the time at which it passes."""
        entries = np.full((len(self.lasts), max(stages, self.stage.max() + 1)), -1)
        entries[self.job, self.stage] = np.arange(len(self))
        latest = np.maximum.accumulate(entries, axis=1)
        first_starts = self.start[self.firsts[np.argsort(self.job[self.firsts])], None]
        return np.where(entries >= 0, column[entries], np.where(latest >= 0, self.end[latest], first_starts))


class Listing(NamedTuple):
    """Operations as a file lists them, in any sequence."""

    job: Ints
    machine: Ints
    start: Times
    end: Times
    turn: Times  # among those that take no time on one machine at one instant, the least comes first


class Planned(NamedTuple):
    """Columns for the operations that an earlier plan gives a shop's jobs, sorted by their starts."""

    job: Ints
    machine: Ints  # `NO_MACHINE` for one that the shop does not have
    start: Times  # Python integers, rounded down


def operations_in(order: Ints, machines: Ints, *times: Times) -> Operations:
    """From tables [job, stage]: the machines, and one for each further column."""
    position, stage = np.nonzero(machines[order] != NO_MACHINE)
    job = order[position]
    return Operations(job, stage, *(table[job, stage] for table in (machines, *times)))
