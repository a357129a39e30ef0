"""The schedule checker: the rules of all shops, and the tools with which each variant checks its own.

It builds no schedule and shares no code with the backends. It holds given starts and ends against the
rules of the shop, so it accepts any feasible schedule, also one with needless waits.
"""

from collections.abc import Iterator

import numpy as np

from gpusched.model.numbers.units import Exact, Ints, exact_text
from gpusched.model.operations import Operations
from gpusched.model.shop import Shop, ticks_of


def find_faults(shop: Shop, objective: str, table: Operations, value: Exact) -> Iterator[str]:
    """Yields a sentence for each broken rule. `value` is in ticks."""
    jobs = table.job[table.lasts]
    if sorted(jobs.tolist()) != list(range(shop.num_jobs)):
        yield "The order does not hold every job exactly once."
        return
    yield from _job_faults(shop, table)
    yield from ticks_of(shop).variant.faults(shop, table)
    yield from _value_faults(shop, objective, table.end[table.lasts][np.argsort(jobs)].tolist(), value)


def handovers(table: Operations) -> tuple[Ints, Ints]:
    """The table's indices of each pair of consecutive operations of a job: the earlier and the later."""
    before = np.flatnonzero(table.job[:-1] == table.job[1:])
    return before, before + 1


def successions(table: Operations, *, by_time: bool = False) -> tuple[Ints, Ints]:
    """The indices of each pair of consecutive operations on a machine.

    They follow the order of the jobs, unless the table has positions or `by_time` is set.
    """
    ties = () if table.position is None else (table.position,)
    rank = np.lexsort((*ties, table.end, table.start, table.machine) if by_time or ties else (table.machine,))
    pairs = np.flatnonzero(table.machine[rank[:-1]] == table.machine[rank[1:]])
    pairs = pairs[np.argsort(rank[pairs])]
    return rank[pairs], rank[pairs + 1]


def setup_times(shop: Shop, table: Operations, before: Ints, after: Ints) -> Ints:
    """How long the setups between those operations take."""
    ticks = ticks_of(shop)
    if ticks.setups is None:
        return np.zeros_like(before)
    kinds = table.job if ticks.families is None else ticks.families[table.job]
    return ticks.setups[table.machine[before], kinds[before], kinds[after]]


def words_for(shop: Shop, table: Operations, at: int | np.integer) -> tuple[str, str, str, str]:
    """An operation's job, machine, start and end, as text."""
    start, end = time_text(shop, table.start[at]), time_text(shop, table.end[at])
    return shop.jobs[table.job[at]], shop.machines[table.machine[at]], start, end


def time_text(shop: Shop, ticks: Exact) -> str:
    return exact_text(ticks, ticks_of(shop).decimals)


def _duration_faults(shop: Shop, table: Operations) -> Iterator[str]:
    start, end, times = table.start, table.end, ticks_of(shop).times[table.job, table.stage]
    for at in np.flatnonzero((end < start) | (end - start != times)):
        job, machine, begun, done = words_for(shop, table, at)
        time = time_text(shop, times[at])
        yield f"Job {job} is on machine {machine} from {begun} to {done}, but its time there is {time}."


def _job_faults(shop: Shop, table: Operations) -> Iterator[str]:
    ticks, start, end = ticks_of(shop), table.start, table.end
    yield from ticks.variant.duration_faults(shop, table) or _duration_faults(shop, table)
    release = ticks.release[table.job]
    for at in table.firsts[(start < release)[table.firsts]]:
        job, _, begun, _ = words_for(shop, table, at)
        yield f"Job {job} starts at {begun}, before its release at {time_text(shop, release[at])}."
    before, after = handovers(table)
    for at in before[start[after] < end[before]]:
        (job, old, _, done), (_, new, begun, _) = words_for(shop, table, at), words_for(shop, table, at + 1)
        yield f"Job {job} starts on machine {new} at {begun}, before it leaves machine {old} at {done}."


def machine_faults(
    shop: Shop, table: Operations, before: Ints, after: Ints, has: str = "has"
) -> Iterator[str]:
    """An operation of no time may touch another, but not lie inside it.

    Only working time counts between two jobs, and `has` is the verb by which a message gives it.
    """
    freed, taken = table.end[before], table.start[after]
    gaps = ticks_of(shop).variant.working_between(table.machine[before], freed, taken)
    needed, clashes = setup_times(shop, table, before, after), taken < freed
    for at in np.flatnonzero(clashes | (gaps < needed)):
        old, machine, _, done = words_for(shop, table, before[at])
        new, _, begun, _ = words_for(shop, table, after[at])
        if clashes[at]:
            yield f"Machine {machine} starts job {new} at {begun}, before it ends job {old} at {done}."
        else:
            gap, setup = time_text(shop, gaps[at]), time_text(shop, needed[at])
            yield f"Machine {machine} {has} {gap} between jobs {old} and {new}, but the setup takes {setup}."


def _value_faults(shop: Shop, objective: str, ends: list[int], stated: Exact) -> Iterator[str]:
    ticks = ticks_of(shop)
    weights, decimals = ticks.weights.tolist(), ticks.value_decimals(objective)
    dates = ends if ticks.due is None else ticks.due.tolist()
    late = [(w, end - due) for w, end, due in zip(weights, ends, dates, strict=True) if end > due]
    if objective == "makespan":
        value = max(ends)
    elif objective == "flowtime":
        value = sum(w * (end - r) for w, end, r in zip(weights, ends, ticks.release.tolist(), strict=True))
    elif objective == "tardiness" and ticks.due is not None:
        value = sum(w * delay for w, delay in late)
    elif objective == "max-tardiness" and ticks.due is not None:
        value = max((w * delay for w, delay in late), default=0)
    elif objective == "late-jobs" and ticks.due is not None:
        value = sum(w for w, _ in late)
    else:
        yield f"This shop has no objective {objective!r}."
        return
    if value != stated:
        found, said = exact_text(value, decimals), exact_text(stated, decimals)
        yield f"The schedule's {objective} is {found}, not {said}."
