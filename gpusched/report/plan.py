"""A schedule of any kind of shop in the one form that tables and charts read."""

from dataclasses import dataclass

import numpy as np

from gpusched.model.operations import Operations, operations_of
from gpusched.model.schedule import Schedule, schedule_ticks, setup_ticks
from gpusched.model.shop import ticks_of
from gpusched.model.units import Ints, exact_text
from gpusched.report.text import visible


@dataclass(frozen=True, eq=False)
class Work(Operations):
    """The operations, each with its setup."""

    position: Ints  # of its job in the order
    setup_start: Ints  # of the setup before it; equal to `setup_end` if there is none
    setup_end: Ints


class Plan:
    """Jobs are listed in the order in which they run. Times are in ticks, and names are safe to show."""

    def __init__(self, schedule: Schedule) -> None:
        shop, order = schedule.shop, schedule.order
        ticks, (start, end) = ticks_of(shop), schedule_ticks(schedule)
        self.name = visible(shop.name)
        self.jobs = [visible(shop.jobs[job]) for job in order]
        self.machines = [visible(name) for name in shop.machines]
        self.operations = _operations(schedule)
        self.has_setups = ticks.setups is not None
        self.decimals = ticks.decimals
        # Python's integers, since an end less a due date may not fit in 64 bits.
        self.start: list[int] = start[order, 0].tolist()
        self.end: list[int] = end[order, -1].tolist()
        self.release: list[int] | None = ticks.release[order].tolist() if ticks.release.any() else None
        self.due: list[int] | None = None if ticks.due is None else ticks.due[order].tolist()
        self.late = [max(0, end - due) for end, due in zip(self.end, self.due or self.end, strict=True)]
        weights = [exact_text(weight, ticks.weight_decimals) for weight in ticks.weights[order].tolist()]
        self.weights = None if set(weights) == {"1"} else weights

    def text(self, ticks: int) -> str:
        """A time in the user's units, with every digit."""
        return exact_text(ticks, self.decimals)


def _operations(schedule: Schedule) -> Work:
    each = operations_of(schedule)
    setup_start, setup_end = (times[each.job, each.step] for times in setup_ticks(schedule))
    position = np.argsort(schedule.order)[each.job]
    return Work(**vars(each), position=position, setup_start=setup_start, setup_end=setup_end)
