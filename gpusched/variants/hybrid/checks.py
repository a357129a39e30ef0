"""The hybrid flow shop's part of the checker. It shares no code with what makes timetables."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from gpusched.model.checking.checker import time_text, words_for
from gpusched.model.numbers.units import Ints
from gpusched.model.operations import Operations, Times
from gpusched.model.shop import Shop, plant_of, ticks_of
from gpusched.variants.hybrid.line import NO_TIME, Line


def duration_faults(shop: Shop, line: Line, table: Operations) -> Iterator[str]:
    times = line.times[table.job, table.machine]
    worked = working_between(line, table.machine, table.start, table.end)
    for at in np.flatnonzero((times != NO_TIME) & ((table.end < table.start) | (worked != times))):
        job, machine, begun, done = words_for(shop, table, at)
        paused = 0 <= worked[at] < table.end[at] - table.start[at]
        span = f"from {begun} to {done}" + (
            f", of which it works {time_text(shop, worked[at])}" if paused else ""
        )
        yield f"Job {job} is on machine {machine} {span}, but its time there is {time_text(shop, times[at])}."
    for at in np.flatnonzero(times == 0):
        stops = line.downtime[table.machine[at]]
        if np.searchsorted(stops.starts, table.end[at]) > np.searchsorted(stops.ends, table.end[at], "right"):
            job, machine, _, done = words_for(shop, table, at)
            yield f"Job {job} is on machine {machine} at {done}, when that is down."
    yield from _calendar_faults(shop, line, table)


def _calendar_faults(shop: Shop, line: Line, table: Operations) -> Iterator[str]:
    """A plant's shifts go on for ever, but a shop lists their downtime only up to a horizon."""
    plant, unit = plant_of(shop), 10 ** ticks_of(shop).decimals
    if plant.clock is None or plant.horizon is None:
        return
    listed = max(plant.horizon, *(Fraction(int(each.ends.max(initial=0)), unit) for each in line.downtime))
    if (end := Fraction(max(table.end.tolist())) / unit) > listed:
        for k, stops in enumerate(plant.clock.downtime(end)):
            last = table.end[table.machine == k].max(initial=0)
            if any(max(start, listed) * unit + 1 < min(stop * unit, last) for start, stop in stops):
                yield f"Machine {shop.machines[k]} works beyond the last of its listed shifts."


def visit_faults(shop: Shop, line: Line, jobs: Ints, used: Ints) -> Iterator[str]:
    """Each job has one operation at each stage where it has any time, on a machine that it can use."""
    for at in np.flatnonzero(line.times[jobs, used] == NO_TIME):
        yield f"Job {shop.jobs[jobs[at]]} is on machine {shop.machines[used[at]]}, which it cannot use."
    counts = np.zeros((line.num_jobs, line.num_stages), int)
    np.add.at(counts, (jobs, line.stages[used]), 1)
    for stage in range(line.num_stages):
        machines = np.flatnonzero(line.stages == stage)
        needed = (line.times[:, machines] != NO_TIME).any(axis=1)
        for job in np.flatnonzero(needed & (counts[:, stage] != 1)):
            where = " or ".join(shop.machines[k] for k in machines if line.times[job, k] != NO_TIME)
            count = counts[job, stage]
            yield f"Job {shop.jobs[job]} needs one operation on machine {where}, but has {count or 'none'}."


def route_faults(shop: Shop, line: Line, table: Operations) -> Iterator[str]:
    yield from visit_faults(shop, line, table.job, table.machine)
    for at in np.flatnonzero((np.diff(table.job) == 0) & (np.diff(line.stages[table.machine]) < 0)):
        yield f"Job {shop.jobs[table.job[at]]} does not take the stages in sequence."


def working_between(line: Line, machines: Ints, early: Times, late: Times) -> Times:
    """For each of the machines, how much of the time from `early` to `late` it is not down."""
    worked = late - early
    for machine, down in enumerate(line.downtime):
        if len(down):
            own, lengths = machines == machine, down.ends - down.starts
            for sign, moments in ((1, early[own]), (-1, late[own])):
                # All the stops up to the last that has begun, less what is still to come of that one.
                last = np.maximum(np.searchsorted(down.starts, moments) - 1, 0)
                to_come = np.minimum(np.maximum(down.ends[last] - moments, 0), lengths[last])
                worked[own] += sign * (np.cumsum(lengths)[last] - to_come)
    return worked
