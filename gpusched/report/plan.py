"""A schedule with what tables and charts show beside it: names, dates, weights and tardiness."""

import numpy as np

from gpusched.model.numbers.units import exact_text
from gpusched.model.schedule import Schedule, operations_of
from gpusched.model.shop import ticks_of
from gpusched.report.periods import periods_of
from gpusched.report.text import visible


class Plan:
    """Lists of jobs are by position in the order. Times are in ticks, the shop's integer unit of time."""

    def __init__(self, schedule: Schedule) -> None:
        shop, order = schedule.shop, schedule.order
        ticks, table = ticks_of(shop), operations_of(schedule)
        self.name = visible(shop.name)
        self.jobs = [visible(shop.jobs[job]) for job in order]
        self.machines = [visible(name) for name in shop.machines]
        self.operations = table
        self.positions = np.argsort(order)[table.job]  # of each operation's job in the order
        self.periods = periods_of(ticks, table)
        self.decimals = ticks.decimals
        # Python's integers, since an end less a due date may not fit in 64 bits.
        self.start: list[int] = table.start[table.firsts].tolist()
        self.end: list[int] = table.end[table.lasts].tolist()
        self.release: list[int] | None = ticks.release[order].tolist() if ticks.release.any() else None
        self.due: list[int] | None = None if ticks.due is None else ticks.due[order].tolist()
        self.late = [max(0, end - due) for end, due in zip(self.end, self.due or self.end, strict=True)]
        weights = [exact_text(weight, ticks.weight_decimals) for weight in ticks.weights[order].tolist()]
        self.weights = None if set(weights) == {"1"} else weights

    def text(self, ticks: int) -> str:
        """A time in the user's units, with every digit."""
        return exact_text(int(ticks), self.decimals)
