"""How each machine spends its time, and which stage has the least to spare. Times are in ticks."""

from typing import NamedTuple

import numpy as np

from gpusched.report.plan import Plan


class MachineUse(NamedTuple):
    work: int
    taken: list[int]  # by each of the plan's kinds of period
    # These two lie between its first start and the departure of its last job.
    idle: int
    down: int
    available: int  # its working time from the plan's first start to its last end


def machine_uses(plan: Plan) -> list[MachineUse]:
    work, machines = plan.operations, np.arange(len(plan.machines))
    # Work that was under way can leave a setup before a machine's first job.
    begun = np.minimum(work.start, work.setup_start)
    spans = [(begun[own[0]], work.departure[own].max()) if own.size else (0, 0) for own in plan.sequences]
    first, last = np.array(spans).T
    whole = (np.full(len(machines), time) for time in (begun.min(), max(plan.end)))
    up, available = plan.working_between(machines, first, last), plan.working_between(machines, *whole)
    uses = []
    for k, own in enumerate(plan.sequences):
        busy, taken = int(plan.durations[own].sum()), [int(each.lengths[own].sum()) for each in plan.periods]
        idle, down = int(up[k]) - busy - sum(taken), int(last[k] - first[k] - up[k])
        uses.append(MachineUse(busy, taken, idle, down, int(available[k])))
    return uses


def stage_loads(plan: Plan) -> list[tuple[str, float]]:
    """Each stage's work and setups as a percentage of its machines' working time, the highest first."""
    uses, loads = machine_uses(plan), []
    for name, machines in plan.groups:
        own = [uses[k] for k in machines]
        setups = (
            time for use in own for time, kind in zip(use.taken, plan.periods, strict=True) if kind.is_load
        )
        busy = sum(use.work for use in own) + sum(setups)
        loads.append((name, 100 * busy / (sum(use.available for use in own) or 1)))
    return sorted(loads, key=lambda load: -load[1])
