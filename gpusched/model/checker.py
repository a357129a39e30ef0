"""The schedule checker.

It builds no schedule and shares no code with the backends. It holds given starts and ends against the
rules of the shop, so it accepts any feasible schedule, also one with needless waits.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.model.shop import FlowShop, ticks_of
from gpusched.model.units import exact_text


def find_faults(
    shop: FlowShop,
    objective: str,
    order: Sequence[int],
    start: NDArray[Any],
    end: NDArray[Any],
    value: int | Fraction,
) -> Iterator[str]:
    """Yields a sentence for each broken rule.

    `start` and `end` are `[job][machine]`. They and `value` are in ticks. The arrays hold int64, or Python
    integers and fractions.
    """
    if sorted(order) != list(range(shop.num_jobs)):
        yield "The order does not hold every job exactly once."
        return
    yield from _job_faults(shop, start, end)
    yield from _machine_faults(shop, list(order), start, end)
    yield from _gap_faults(shop, list(order), start, end)
    yield from _value_faults(shop, objective, end[:, -1].tolist(), value)


def _job_faults(shop: FlowShop, start: NDArray[Any], end: NDArray[Any]) -> Iterator[str]:
    ticks, jobs, machines = ticks_of(shop), shop.jobs, shop.machines
    for j, k in np.argwhere((end < start) | (end - start != ticks.times)):
        yield (
            f"Job {jobs[j]} is on machine {machines[k]} from {_time(shop, start[j, k])} to "
            f"{_time(shop, end[j, k])}, but its time there is {_time(shop, ticks.times[j, k])}."
        )
    for j in np.flatnonzero(start[:, 0] < ticks.release):
        yield (
            f"Job {jobs[j]} starts at {_time(shop, start[j, 0])}, "
            f"before its release at {_time(shop, ticks.release[j])}."
        )
    for j, k in np.argwhere(start[:, 1:] < end[:, :-1]):
        yield (
            f"Job {jobs[j]} starts on machine {machines[k + 1]} at {_time(shop, start[j, k + 1])}, "
            f"before it leaves machine {machines[k]} at {_time(shop, end[j, k])}."
        )


def _machine_faults(
    shop: FlowShop, order: list[int], start: NDArray[Any], end: NDArray[Any]
) -> Iterator[str]:
    for position, k in np.argwhere(start[order[1:]] < end[order[:-1]]):
        before, after = order[position], order[position + 1]
        yield (
            f"Machine {shop.machines[k]} starts job {shop.jobs[after]} at {_time(shop, start[after, k])}, "
            f"before it ends job {shop.jobs[before]} at {_time(shop, end[before, k])}."
        )


def _gap_faults(shop: FlowShop, order: list[int], start: NDArray[Any], end: NDArray[Any]) -> Iterator[str]:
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


def _value_faults(shop: FlowShop, objective: str, ends: list[int], claimed: int | Fraction) -> Iterator[str]:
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


def _time(shop: FlowShop, ticks: int | Fraction) -> str:
    return exact_text(ticks, ticks_of(shop).decimals)
