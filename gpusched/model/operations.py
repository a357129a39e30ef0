"""A schedule as a table of operations, which looks the same for every kind of shop."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.model.numbers.units import Ints

NO_MACHINE = -1  # in a table [job, stage] of machines, a stage that the job does not have

Times = NDArray[Any]  # in ticks: int64, or in a schedule from a file, Python integers and fractions


@dataclass(frozen=True, eq=False)
class Operations:
    """Columns with an entry for each operation, by the schedule's order of jobs and then by stage."""

    job: Ints
    stage: Ints  # its place in the job's route
    machine: Ints
    start: Times
    end: Times
    departure: Times  # when the job leaves the machine: later than `end` only while it is blocked
    setup_start: Times  # of the setup before it; equal to `setup_end` if there is none
    setup_end: Times

    def __len__(self) -> int:
        return len(self.job)

    @cached_property
    def firsts(self) -> Ints:
        """The entry of each job's first operation."""
        return np.flatnonzero(np.diff(self.job, prepend=-1))

    @cached_property
    def lasts(self) -> Ints:
        return np.flatnonzero(np.diff(self.job, append=-1))

    def by_job(self, column: Times) -> Times:
        """A column of times as [job, stage], with a job's end at the stages that its route lacks."""
        table = np.empty((len(self.lasts), self.stage.max() + 1), column.dtype)
        table[self.job[self.lasts]] = self.end[self.lasts, None]
        table[self.job, self.stage] = column
        return table


def operations_in(order: Ints, machines: Ints, *times: Times) -> Operations:
    """From tables [job, stage]: the machines, and one for each column of times."""
    position, stage = np.nonzero(machines[order] != NO_MACHINE)
    job = order[position]
    return Operations(job, stage, *(table[job, stage] for table in (machines, *times)))
