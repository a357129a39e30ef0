"""An earlier plan by names, for a shop whose jobs, machines and plant clock may have changed since."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from itertools import repeat
from typing import TypeVar

import numpy as np

from gpusched.model.checking.reported import Operation, ReportedSchedule
from gpusched.model.checking.reported_setups import Setup
from gpusched.model.numbers.units import Exact, Ints
from gpusched.model.operations import NO_MACHINE, Planned
from gpusched.model.plant.calendar import ratio
from gpusched.model.plant.clock import UNIT_SECONDS, PlantClock
from gpusched.model.replanning.record import FirstSetup, Label
from gpusched.model.results.result import Result
from gpusched.model.schedule import Schedule, listed_operations, replanned_of
from gpusched.model.shop import Shop, plant_of, ticks_of

Timed = TypeVar("Timed", Operation, Setup, FirstSetup)


@dataclass(frozen=True, eq=False)
class EarlierPlan:
    """Times are in the user's units."""

    operations: Sequence[Operation] = ()  # in a sequence that every machine keeps
    setups: Sequence[Setup] | None = None  # those that take time; None if the plan has no setups
    first_setups: Sequence[FirstSetup] = ()
    families: Mapping[str, Label] = field(default_factory=dict)  # by job
    shop: Shop | None = None  # that it was made for, which a file does not hold


def named_operations(plan: object) -> list[Operation]:
    """In the user's units, and in a sequence that every machine keeps. A bare order has none."""
    plan = plan.schedule if isinstance(plan, Result) else plan
    if isinstance(plan, ReportedSchedule):
        return sorted(plan.operations, key=lambda each: (each.start, each.end, each.turn))
    if not isinstance(plan, Schedule):
        return []
    shop, table = plan.shop, listed_operations(plan)
    ties = () if table.position is None else (table.position,)
    rank = np.lexsort((*ties, table.end, table.start))
    jobs, machines = _names(shop.jobs, table.job[rank]), _names(shop.machines, table.machine[rank])
    starts, ends = _in_units(shop, table.start[rank]), _in_units(shop, table.end[rank])
    return list(map(Operation, jobs, machines, starts, ends))


def planned_in(shop: Shop, operations: Sequence[Operation]) -> Planned:
    """Those whose jobs the shop has, by its numbers and in its ticks."""
    jobs, machines = ({name: at for at, name in enumerate(names)} for names in (shop.jobs, shop.machines))
    own, unit = [each for each in operations if each.job in jobs], 10 ** ticks_of(shop).decimals
    return Planned(
        np.array([jobs[each.job] for each in own], np.int64),
        np.array([machines.get(each.machine, NO_MACHINE) for each in own], np.int64),
        np.array([each.start * unit // 1 for each in own], object),
    )


def earlier_plan(plan: object, clock: PlantClock | None) -> EarlierPlan:
    """If the plan has dates, its times are moved to that clock. A bare order gives an empty plan."""
    plan, operations = plan.schedule if isinstance(plan, Result) else plan, named_operations(plan)
    if isinstance(plan, ReportedSchedule):
        read = EarlierPlan(operations, plan.setups, plan.first_setups, plan.families)
        return _on_clock(read, plan.clock.unit, None, clock) if clock and plan.clock else read
    if not isinstance(plan, Schedule):
        return EarlierPlan()
    shop, own, replanned = plan.shop, plant_of(plan.shop).clock, replanned_of(plan)
    families = dict(zip(shop.jobs, shop.families or (), strict=False))
    read = EarlierPlan(operations, _setups(plan), replanned.first_setups if replanned else (), families, shop)
    return _on_clock(read, own.unit, own, clock) if clock and own and own != clock else read


def _setups(schedule: Schedule) -> list[Setup] | None:
    """The job before each is left blank, since the operations tell it."""
    shop, table = schedule.shop, listed_operations(schedule)
    if ticks_of(shop).setups is None:
        return None
    at = np.flatnonzero(table.setup_start < table.setup_end)
    spans = _in_units(shop, table.setup_start[at]), _in_units(shop, table.setup_end[at])
    machines, jobs = _names(shop.machines, table.machine[at]), _names(shop.jobs, table.job[at])
    return list(map(Setup, machines, repeat(""), jobs, *spans))


def _names(names: Sequence[str], numbers: Ints) -> list[str]:
    return np.array(names, object)[numbers].tolist()


def _in_units(shop: Shop, times: Ints) -> list[Exact]:
    unit = 10 ** ticks_of(shop).decimals
    return times.tolist() if unit == 1 else [Fraction(time, unit) for time in times.tolist()]


def _on_clock(plan: EarlierPlan, unit: str, old: PlantClock | None, new: PlantClock) -> EarlierPlan:
    """The dates are those of the `old` clock, or else the plan's own."""
    seconds, time_of = (UNIT_SECONDS[unit], UNIT_SECONDS[new.unit]), cache(new.time_of)

    def moved(each: Timed) -> Timed:
        if not (dates := old.period_of(each.start, each.end) if old else each.dates):
            return each
        times = []
        for time, date in zip((each.start * seconds[0], each.end * seconds[0]), dates, strict=True):
            # Dates are rounded to the second, but two clocks differ by whole seconds.
            times.append(ratio(time - round(time) + time_of(date) * seconds[1], seconds[1]))
        return each._replace(start=times[0], end=times[1], dates=dates)

    return replace(
        plan,
        operations=[moved(each) for each in plan.operations],
        setups=plan.setups and [moved(each) for each in plan.setups],
        first_setups=[moved(each) for each in plan.first_setups],
    )
