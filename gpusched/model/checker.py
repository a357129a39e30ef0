"""The schedule checker.

It builds no schedule and shares no code with the backends. It holds given starts and ends against the
rules of the shop, so it accepts any feasible schedule, also one with needless waits.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.model.shop import Shop, ticks_of
from gpusched.model.units import Exact, exact_text


def find_faults(
    shop: Shop,
    objective: str,
    order: Sequence[int],
    start: NDArray[Any],
    end: NDArray[Any],
    value: int | Fraction,
) -> Iterator[str]:
    """Yields a sentence for each broken rule.

    `start` and `end` are laid out as in a `Schedule`. They and `value` are in ticks. The arrays hold int64,
    or Python integers and fractions.
    """
    if sorted(order) != list(range(shop.num_jobs)):
        yield "The order does not hold every job exactly once."
        return
    routes = ticks_of(shop).routes
    yield from _job_faults(shop, start, end)
    if routes is None:
        yield from _machine_faults(shop, list(order), start, end)
        yield from _gap_faults(shop, list(order), start, end)
    else:
        yield from _wait_faults(shop, start, end)
        yield from _overlap_faults(shop, routes.machines, start, end)
    yield from _value_faults(shop, objective, end[:, -1].tolist(), value)


def _job_faults(shop: Shop, start: NDArray[Any], end: NDArray[Any]) -> Iterator[str]:
    ticks, jobs = ticks_of(shop), shop.jobs
    for j, k in np.argwhere((end < start) | (end - start != ticks.times)):
        yield (
            f"Job {jobs[j]} is on machine {_machine(shop, j, k)} from {_time(shop, start[j, k])} to "
            f"{_time(shop, end[j, k])}, but its time there is {_time(shop, ticks.times[j, k])}."
        )
    for j in np.flatnonzero(start[:, 0] < ticks.release):
        yield (
            f"Job {jobs[j]} starts at {_time(shop, start[j, 0])}, "
            f"before its release at {_time(shop, ticks.release[j])}."
        )
    for j, k in np.argwhere(start[:, 1:] < end[:, :-1]):
        yield (
            f"Job {jobs[j]} starts on machine {_machine(shop, j, k + 1)} at {_time(shop, start[j, k + 1])}, "
            f"before it leaves machine {_machine(shop, j, k)} at {_time(shop, end[j, k])}."
        )


def _machine_faults(shop: Shop, order: list[int], start: NDArray[Any], end: NDArray[Any]) -> Iterator[str]:
    for position, k in np.argwhere(start[order[1:]] < end[order[:-1]]):
        before, after = order[position], order[position + 1]
        yield _clash(shop, k, before, end[before, k], after, start[after, k])


def _gap_faults(shop: Shop, order: list[int], start: NDArray[Any], end: NDArray[Any]) -> Iterator[str]:
    """Between two jobs a machine needs time for the setup, and a no-idle machine may take no more."""
    ticks = ticks_of(shop)
    freed, taken = end[order[:-1]], start[order[1:]]
    gaps = taken - freed
    needed = np.zeros(gaps.shape, int) if ticks.setups is None else ticks.setups[:, order[:-1], order[1:]].T
    for position, k in np.argwhere((taken >= freed) & ((gaps < needed) | (ticks.no_idle & (gaps > needed)))):
        gap, setup = gaps[position, k], needed.item(position, k)
        between = f"between jobs {shop.jobs[order[position]]} and {shop.jobs[order[position + 1]]}"
        if gap < setup:
            yield (
                f"Machine {shop.machines[k]} has {_time(shop, gap)} {between}, "
                f"but the setup takes {_time(shop, setup)}."
            )
        else:
            yield (
                f"Machine {shop.machines[k]} may not stand idle, "
                f"but does for {_time(shop, gap - setup)} {between}."
            )


def _wait_faults(shop: Shop, start: NDArray[Any], end: NDArray[Any]) -> Iterator[str]:
    for j, k in np.argwhere(start[:, 1:] > end[:, :-1]):
        yield (
            f"Job {shop.jobs[j]} may not wait, but leaves machine {_machine(shop, j, k)} at "
            f"{_time(shop, end[j, k])} and starts on machine {_machine(shop, j, k + 1)} at "
            f"{_time(shop, start[j, k + 1])}."
        )


def _overlap_faults(
    shop: Shop, machines: NDArray[Any], start: NDArray[Any], end: NDArray[Any]
) -> Iterator[str]:
    """Each machine may take the jobs in any order. An operation of no time may not lie inside another."""
    real = machines >= 0
    job, machine, start, end = np.nonzero(real)[0], machines[real], start[real], end[real]
    rank = np.lexsort((end, start, machine))
    before, after = rank[:-1], rank[1:]
    for at in np.flatnonzero((machine[before] == machine[after]) & (start[after] < end[before])):
        a, b = before[at], after[at]
        yield _clash(shop, machine[a], job[a], end[a], job[b], start[b])


def _clash(shop: Shop, machine: int, before: int, end: Exact, after: int, start: Exact) -> str:
    return (
        f"Machine {shop.machines[machine]} starts job {shop.jobs[after]} at {_time(shop, start)}, "
        f"before it ends job {shop.jobs[before]} at {_time(shop, end)}."
    )


def _value_faults(shop: Shop, objective: str, ends: list[int], claimed: int | Fraction) -> Iterator[str]:
    ticks = ticks_of(shop)
    weights, decimals = ticks.weights.tolist(), ticks.value_decimals(objective)
    if objective == "makespan":
        value = max(ends)
    elif objective == "flowtime":
        value = sum(w * (end - r) for w, end, r in zip(weights, ends, ticks.release.tolist(), strict=True))
    elif objective == "tardiness" and ticks.due is not None:
        value = sum(
            w * (end - d) for w, end, d in zip(weights, ends, ticks.due.tolist(), strict=True) if end > d
        )
    else:
        yield f"This shop has no objective {objective!r}."
        return
    if value != claimed:
        found, said = exact_text(value, decimals), exact_text(claimed, decimals)
        yield f"The schedule's {objective} is {found}, not {said}."


def _machine(shop: Shop, job: int, step: int) -> str:
    routes = ticks_of(shop).routes
    return shop.machines[step if routes is None else routes.machines[job, step]]


def _time(shop: Shop, ticks: int | Fraction) -> str:
    return exact_text(ticks, ticks_of(shop).decimals)
