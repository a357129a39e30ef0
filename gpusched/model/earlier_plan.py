"""The operations of an earlier plan, for a shop that may have changed since."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from gpusched.model.checking.reported import Operation, ReportedSchedule
from gpusched.model.numbers.units import Exact, Ints
from gpusched.model.operations import NO_MACHINE, Planned
from gpusched.model.results.result import Result
from gpusched.model.schedule import Schedule, operations_of
from gpusched.model.shop import Shop, ticks_of


def named_operations(plan: object) -> list[Operation]:
    """In the user's units, and in a sequence that every machine keeps. A bare order has none."""
    plan = plan.schedule if isinstance(plan, Result) else plan
    if isinstance(plan, ReportedSchedule):
        return sorted(plan.operations, key=lambda each: (each.start, each.end, each.turn))
    if not isinstance(plan, Schedule):
        return []
    shop, table = plan.shop, operations_of(plan)
    ties = () if table.position is None else (table.position,)
    rank, unit = np.lexsort((*ties, table.end, table.start)), 10 ** ticks_of(shop).decimals

    def exact(times: Ints) -> list[Exact]:
        return [time if unit == 1 else Fraction(time, unit) for time in times[rank].tolist()]

    jobs, machines = [shop.jobs[j] for j in table.job[rank]], [shop.machines[k] for k in table.machine[rank]]
    return list(map(Operation, jobs, machines, exact(table.start), exact(table.end)))


def planned_in(shop: Shop, operations: Sequence[Operation]) -> Planned:
    """Those whose jobs the shop has, by its numbers and in its ticks."""
    jobs, machines = ({name: at for at, name in enumerate(names)} for names in (shop.jobs, shop.machines))
    own, unit = [each for each in operations if each.job in jobs], 10 ** ticks_of(shop).decimals
    return Planned(
        np.array([jobs[each.job] for each in own], np.int64),
        np.array([machines.get(each.machine, NO_MACHINE) for each in own], np.int64),
        np.array([each.start * unit // 1 for each in own], object),
    )
