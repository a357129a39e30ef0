"""A schedule with what tables and charts show beside it: names, dates, weights and tardiness."""

from collections.abc import Callable, Iterator
from datetime import date
from functools import cached_property

import numpy as np

from gpusched.model.checking.checker import successions
from gpusched.model.numbers.units import Ints, exact_text
from gpusched.model.schedule import Schedule, moments_of, operations_of, replanned_of
from gpusched.model.shop import plant_of, ticks_of
from gpusched.report.periods import periods_of
from gpusched.report.text import visible
from gpusched.report.timeline import DatedTimeline, Timeline
from gpusched.variants.hybrid.shop import HybridFlowShop, line_of

_SHORT_UNITS = {"seconds": "s", "minutes": "min", "hours": "h"}


class Plan:
    """Lists of jobs are by position in the order. Times are in ticks, the shop's integer unit of time.

    `shown` is applied to all the user's text.
    """

    def __init__(self, schedule: Schedule, shown: Callable[[str], str] = visible) -> None:
        shop, order = schedule.shop, schedule.order.tolist()
        ticks, table, plant = ticks_of(shop), operations_of(schedule), plant_of(shop)
        self.name = shown(shop.name)
        self.jobs = [shown(shop.jobs[job]) for job in order]
        self.machines = [shown(name) for name in shop.machines]
        self.families = [shown(str(shop.families[job])) for job in order] if shop.families else None
        self.columns = [(shown(key), [shown(cells[job]) for job in order]) for key, cells in plant.columns]
        self.operations = table
        self.positions = np.argsort(order)[table.job]  # of each operation's job in the order
        self.working_between = ticks.variant.working_between
        self.periods = periods_of(ticks, table)
        self.decimals = ticks.decimals
        # Python's integers, since an end less a due date may not fit in 64 bits.
        self.start: list[int] = table.start[table.firsts].tolist()
        self.end: list[int] = table.end[table.lasts].tolist()
        self.release: list[int] | None = ticks.release[order].tolist() if ticks.release.any() else None
        self.due: list[int | None] | None = None
        if ticks.due is not None:
            self.due = [None if job in plant.undated else ticks.due.item(job) for job in order]
        dates = zip(self.end, self.due or self.end, strict=True)
        self.late = [0 if due is None else max(0, end - due) for end, due in dates]
        weights = [exact_text(weight, ticks.weight_decimals) for weight in ticks.weights[order].tolist()]
        self.weights = None if set(weights) == {"1"} else weights

        self.now = replanned.now if (replanned := replanned_of(schedule)) else None
        self.is_hybrid = isinstance(shop, HybridFlowShop)
        self.stages: list[str] | None = None  # by machine, unless each machine is a stage by its own name
        self.stops: list[Ints] = []  # by machine, rows of a start and an end; empty if none is ever down
        if isinstance(shop, HybridFlowShop):
            if shop.stages != shop.machines:
                self.stages = [shown(s) if isinstance(s, str) else f"Stage {s}" for s in shop.stages]
            if (line := line_of(shop)).has_downtime:
                self.stops = [each.stops for each in line.downtime]

        moments = moments_of(schedule)
        self.clock = moments.clock if moments else None
        self.unit = _SHORT_UNITS.get(self.clock.unit, self.clock.unit) if self.clock else None
        # With no dates and one order for all machines, the table of jobs says as much.
        self.has_dispatch_lists = self.is_hybrid or self.clock is not None
        self.promised: list[date | None] = [plant.promised[job] if plant.promised else None for job in order]
        self.timeline = DatedTimeline(self, moments) if moments else Timeline(self)

    def texts(self) -> Iterator[str]:
        """All the user's text that a table of operations shows."""
        yield from (*self.jobs, *self.machines, *(self.stages or ()), *(self.families or ()))
        for heading, cells in self.columns:
            yield from (heading, *cells)

    def text(self, ticks: int) -> str:
        """A time in the user's units, with every digit."""
        return exact_text(int(ticks), self.decimals)

    def length(self, ticks: int) -> str:
        """Likewise with the plant clock's unit, if there is one."""
        return f"{self.text(ticks)} {self.unit}" if self.unit else self.text(ticks)

    @cached_property
    def durations(self) -> Ints:
        """Of the operations, less their pauses."""
        return self.working_between(self.operations.machine, self.operations.start, self.operations.end)

    @cached_property
    def sequences(self) -> list[Ints]:
        """For each machine, the entries of its operations as it takes them."""
        work = self.operations
        ties = self.positions if work.position is None else work.position
        entries = np.lexsort((ties, work.end, work.start, work.machine))
        return np.split(entries, np.searchsorted(work.machine[entries], range(1, len(self.machines))))

    @cached_property
    def previous(self) -> Ints:
        """For each operation, the position of the job before it on its machine, or -1."""
        before, after = successions(self.operations)
        previous = np.full(len(self.operations), -1)
        previous[after] = self.positions[before]
        return previous

    @cached_property
    def groups(self) -> list[tuple[str, range]]:
        """Each stage's name and machines."""
        names = self.stages or self.machines
        firsts = [k for k, name in enumerate(names) if not (k and self.stages and name == names[k - 1])]
        return [(names[k], range(k, stop)) for k, stop in zip(firsts, [*firsts[1:], len(names)], strict=True)]
