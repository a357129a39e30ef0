"""Whether a list of setups is the one that a feasible schedule needs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gpusched.model.checking.checker import setup_times, successions, time_text
from gpusched.model.numbers.units import Exact, exact_text
from gpusched.model.operations import Operations
from gpusched.model.plant.calendar import Period
from gpusched.model.shop import Shop, ticks_of
from gpusched.support.wording import quoted


class Setup(NamedTuple):
    machine: str
    previous: str
    next: str
    start: Exact
    end: Exact
    dates: Period | None = None


def setup_faults(shop: Shop, table: Operations, setups: Sequence[Setup]) -> Iterator[str]:
    """A setup may lie anywhere between its two jobs, and one that takes no time need not be listed."""
    ticks, changes = ticks_of(shop), _changes(shop, table)
    numbers = {machine: number for number, machine in enumerate(shop.machines)}
    spans = (
        np.array([(setup.start, setup.end) for setup in setups], object).reshape(-1, 2).T * 10**ticks.decimals
    )
    machines = np.array([numbers.get(setup.machine, 0) for setup in setups], np.int64)
    measured = zip(setups, *spans, ticks.variant.working_between(machines, *spans), strict=True)
    unlisted = dict(changes)
    for at, (setup, start, end, worked) in enumerate(measured, start=1):
        machine, previous, job = key = setup[:3]
        if key not in changes:
            change = f"from {quoted(previous)} to {quoted(job)} on {quoted(machine)}"
            yield f"Setup {at} is {change}, but the schedule has no such change."
            continue
        span = f"runs from {exact_text(setup.start, 0)} to {exact_text(setup.end, 0)}"
        needed, freed, taken = changes[key]
        if unlisted.pop(key, None) is None:
            yield f"{_words(*key)} is listed more than once."
        elif end < start or worked != needed:
            paused = f", of which the machine works {time_text(shop, worked)}" * (0 <= worked < end - start)
            yield f"{_words(*key)} {span}{paused}, but takes {time_text(shop, needed)}."
        elif start < freed or end > taken:
            free = f"from {time_text(shop, freed)} to {time_text(shop, taken)}"
            yield f"{_words(*key)} {span}, but the machine is free only {free}."
    for key, (needed, _, _) in unlisted.items():
        if needed:
            yield f"{_words(*key)} is not listed."


def _changes(shop: Shop, table: Operations) -> dict[tuple[str, str, str], tuple[Exact, ...]]:
    """By machine, previous job and next job: the setup's time, and the ends of the gap between the jobs."""
    before, after = successions(table)
    keys = np.column_stack([table.machine[after], table.job[before], table.job[after]]).tolist()
    times = setup_times(shop, table, before, after), table.departure[before], table.start[after]
    rows = zip(keys, *(column.tolist() for column in times), strict=True)
    return {(shop.machines[k], shop.jobs[i], shop.jobs[j]): tuple(own) for (k, i, j), *own in rows}


def _words(machine: str, previous: str, job: str) -> str:
    return f"The setup from job {previous} to job {job} on machine {machine}"
