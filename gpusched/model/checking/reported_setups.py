"""Whether a list of setups is the one that a feasible schedule needs."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from gpusched.model.numbers.units import Exact, exact_text
from gpusched.model.shop import Shop, ticks_of
from gpusched.support.wording import quoted


class Setup(NamedTuple):
    machine: str
    previous: str
    next: str
    start: Exact
    end: Exact


def setup_faults(
    shop: Shop,
    order: Sequence[int],
    spans: Mapping[tuple[str, str], tuple[Exact, Exact]],
    setups: Sequence[Setup],
) -> Iterator[str]:
    """`spans` holds each operation's start and departure by job and machine.

    A setup may lie anywhere between its two jobs, and one that takes no time need not be listed.
    """
    needed = _needed(shop, order)
    unlisted = dict(needed)
    for at, (machine, previous, job, start, end) in enumerate(setups, start=1):
        key = machine, previous, job
        if key not in needed:
            change = f"from {quoted(previous)} to {quoted(job)} on {quoted(machine)}"
            yield f"Setup {at} is {change}, but the schedule has no such change."
            continue
        span = f"runs from {exact_text(start, 0)} to {exact_text(end, 0)}"
        freed, taken = spans[previous, machine][1], spans[job, machine][0]
        if unlisted.pop(key, None) is None:
            yield f"{_words(*key)} is listed more than once."
        elif end - start != needed[key]:
            yield f"{_words(*key)} {span}, but takes {exact_text(needed[key], 0)}."
        elif start < freed or end > taken:
            free = f"from {exact_text(freed, 0)} to {exact_text(taken, 0)}"
            yield f"{_words(*key)} {span}, but the machine is free only {free}."
    for key, time in unlisted.items():
        if time:
            yield f"{_words(*key)} is not listed."


def _needed(shop: Shop, order: Sequence[int]) -> dict[tuple[str, str, str], Exact]:
    """The time of each change of job, in the user's units."""
    ticks = ticks_of(shop)
    return {
        (machine, shop.jobs[previous], shop.jobs[job]): (
            0 if ticks.setups is None else Fraction(ticks.setups.item(k, previous, job), 10**ticks.decimals)
        )
        for previous, job in pairwise(order)
        for k, machine in enumerate(shop.machines)
    }


def _words(machine: str, previous: str, job: str) -> str:
    return f"The setup from job {previous} to job {job} on machine {machine}"
