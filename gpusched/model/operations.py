"""A schedule as a flat list of operations, which looks the same for every kind of shop."""

from dataclasses import dataclass

import numpy as np

from gpusched.model.routes import NO_MACHINE
from gpusched.model.schedule import Schedule, schedule_ticks
from gpusched.model.shop import ticks_of
from gpusched.model.units import Ints


@dataclass(frozen=True, eq=False)
class Operations:
    """An entry for each operation, by the schedule's order and then by step. Times are in ticks.

    `[job, step]` indexes the schedule's tables, also those of its setups.
    """

    job: Ints
    step: Ints
    machine: Ints
    start: Ints
    end: Ints

    def __len__(self) -> int:
        return len(self.job)


def operations_of(schedule: Schedule) -> Operations:
    routes, (start, end) = ticks_of(schedule.shop).routes, schedule_ticks(schedule)
    machines = np.indices(start.shape)[1] if routes is None else routes.machines
    position, step = np.nonzero(machines[schedule.order] != NO_MACHINE)
    job = schedule.order[position]
    return Operations(job, step, machines[job, step], start[job, step], end[job, step])
