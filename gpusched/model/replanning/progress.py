"""How far an earlier plan has got by `now`, in the numbers and the ticks of the shop as it is now."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from functools import cached_property
from itertools import takewhile
from math import ceil

import numpy as np

from gpusched.errors import InputError
from gpusched.model.checking.checker import time_text
from gpusched.model.checking.reported import Operation
from gpusched.model.checking.reported_setups import Setup
from gpusched.model.numbers.units import Exact, Ints, exact_text
from gpusched.model.operations import Listing, Planned
from gpusched.model.replanning.earlier_plan import earlier_plan, planned_in
from gpusched.model.replanning.machine_states import MachineState, machine_states
from gpusched.model.replanning.record import FirstSetup
from gpusched.model.replanning.timescale import LATEST, edges_of, shop_from
from gpusched.model.shop import Shop, plant_of, ticks_of
from gpusched.support.wording import counted, listed

logger = logging.getLogger("gpusched")

Now = Exact | datetime


@dataclass(frozen=True, eq=False)
class Progress:
    shop: Shop  # with ticks that are fine enough for the times here
    now: int
    begun: Listing  # the operations that began before now, in a sequence that every machine keeps
    machines: Sequence[MachineState]
    planned: Planned
    setup_starts: dict[tuple[int, int], int]  # as planned for the begun operations, by job and machine

    @cached_property
    def steps(self) -> Ints:
        """How many operations each job has begun."""
        return np.bincount(self.begun.job, minlength=self.shop.num_jobs)

    @cached_property
    def ends(self) -> Ints:
        """When each job's begun operations end, or 0."""
        ends = np.zeros(self.shop.num_jobs, np.int64)
        np.maximum.at(ends, self.begun.job, self.begun.end)
        return ends

    @cached_property
    def first_setups(self) -> Ints:
        """[machine, job]: the working time that the machine needs, once it is free, if the job comes next."""
        return np.array([np.maximum(each.setups, each.least_gaps) for each in self.machines])

    @property
    def holds_nothing(self) -> bool:
        return not self.now and not self.first_setups.any()


def progress_at(now: Now, shop: Shop, start: object) -> Progress:
    """`start` is the earlier plan, or None."""
    plan, time = earlier_plan(start, plant_of(shop).clock), _time_of(now, shop)
    if start is not None and not plan.operations:
        raise InputError(
            "With --now the start must say when its operations begin, and an order does not: give a result, "
            "such as the file that solve or evaluate writes with -o plan.json."
        )
    past, jobs = [each for each in plan.operations if each.start < time], set(shop.jobs)
    every: list[Setup | FirstSetup] = [*(plan.setups or ()), *plan.first_setups]
    setups = [each for each in every if each.start < time]
    own = [each for each in past if each.job in jobs]
    shop = shop_from(shop, time, edges_of(own, setups))
    unit = 10 ** ticks_of(shop).decimals
    edges = edges_of(plan.operations, every)
    if edges and max(max(edges), -min(edges)) * unit > LATEST:
        raise InputError("The times of the start do not fit in 64 bits.")
    for each in own[:1]:
        _require_on_clock(shop, each)

    held = _still_in_the_shop(shop, own, plan.operations)
    _warn_of_work_cut_short(shop, time, past, held)
    planned = planned_in(shop, [each for each, _ in held])
    spans = [(ceil(each.start * unit), ceil(each.end * unit)) for each, _ in held]
    starts, ends = np.array(spans, np.int64).reshape(-1, 2).T
    begun = Listing(planned.job, planned.machine, starts, ends, np.arange(len(held)))
    begun = _with_times(shop, begun, np.array([work for _, work in held], np.int64))
    wishes = {(each.next, each.machine): ceil(each.start * unit) for each in setups}
    pairs = zip(begun.job.tolist(), begun.machine.tolist(), strict=True)
    setup_starts = {
        (j, k): wishes[key] for j, k in pairs if (key := (shop.jobs[j], shop.machines[k])) in wishes
    }
    states = machine_states(shop, time, plan, begun)
    return Progress(shop, ceil(time * unit), begun, states, planned_in(shop, plan.operations), setup_starts)


def _time_of(now: Now, shop: Shop) -> Exact:
    if not isinstance(now, datetime):
        if now < 0:
            raise InputError(f"--now is {exact_text(now, 0)}, but a plan begins at 0.")
        return now
    if (clock := plant_of(shop).clock) is None:
        raise InputError(
            "--now is a date, but the shop has no plant clock: give --begin, or --now as a number in the "
            "unit of the shop's times."
        )
    if (time := clock.time_of(now)) < 0:
        raise InputError(f"--now is {now}, which lies before the plan begins on {clock.begin}.")
    return time


def _require_on_clock(shop: Shop, first: Operation) -> None:
    if first.start < 0 and first.dates and (clock := plant_of(shop).clock):
        began = first.dates[0]
        raise InputError(
            f"Job {first.job} began on {began}, before this plan begins on {clock.begin}: give "
            f'--begin "{began:%Y-%m-%d %H:%M}" or earlier.'
        )


def _still_in_the_shop(
    shop: Shop, begun: Sequence[Operation], planned: Sequence[Operation]
) -> list[tuple[Operation, int]]:
    """Those that their jobs still need, each with its time."""
    ticks, used, entries = ticks_of(shop), defaultdict(set), defaultdict(list)
    for each in planned:
        used[each.job].add(each.machine)
    for at, each in enumerate(begun):
        entries[each.job].append((at, each))
    times: dict[int, int] = {}
    for job, name in enumerate(shop.jobs):
        if name in entries:
            steps = [
                {shop.machines[k]: time for k, time in step.items()}
                for step in ticks.variant.steps(ticks, job)
            ]
            times |= _matched(shop, entries[name], steps, used[name])
    return [(begun[at], times[at]) for at in sorted(times)]


def _matched(
    shop: Shop, begun: list[tuple[int, Operation]], steps: list[dict[str, int]], used: set[str]
) -> Iterator[tuple[int, int]]:
    """One job's numbered operations must be its first steps. `used` has all its machines in the plan."""
    while begun:
        first = 0
        if (
            steps and begun[0][1].machine not in steps[0]
        ):  # those of no time at one instant are in any sequence
            tied = takewhile(lambda entry: entry[1].end == begun[0][1].start, begun)
            first = next((place for place, (_, each) in enumerate(tied) if each.machine in steps[0]), 0)
        at, each = begun.pop(first)
        if steps and each.machine in steps[0]:
            yield at, steps.pop(0)[each.machine]
        elif any(each.machine in step for step in steps):
            raise InputError(
                f"Job {each.job} began on machine {each.machine} before --now, but in the shop it needs "
                f"machine {' or '.join(steps[0])} before that."
            )
        elif steps and used.isdisjoint(steps[0]):  # so the step would be done a second time
            lacks = "gives it no time there" if each.machine in shop.machines else "has no such machine"
            raise InputError(
                f"Job {each.job} began on machine {each.machine} before --now, but the shop {lacks}: keep "
                "that time in the table, and close the machine if it is out of use."
            )


def _warn_of_work_cut_short(
    shop: Shop, now: Exact, past: Sequence[Operation], held: Sequence[tuple[Operation, int]]
) -> None:
    kept = {each for each, _ in held if each.end > now}
    if cut := [
        each for each in past if each.end > now and each not in kept and each.machine in shop.machines
    ]:
        logger.warning(
            "The start has %s under way at --now that the shop lacks: %s. The machines count as free.",
            counted(len(cut), "operation"),
            listed([f"{each.job} on {each.machine}" for each in cut]),
        )


def _with_times(shop: Shop, begun: Listing, times: Ints) -> Listing:
    """An operation whose time or downtime has changed keeps its start, and ends as it now must."""
    variant, end = ticks_of(shop).variant, begun.end.copy()
    changed = np.flatnonzero(variant.working_between(begun.machine, begun.start, begun.end) != times)
    words = []
    for at in changed:
        end[at] = variant.span_of(begun.machine.item(at), begun.start.item(at), times.item(at))[1]
        old, new = (moment_text(shop, each.item(at), is_end=True) for each in (begun.end, end))
        job, machine = shop.jobs[begun.job[at]], shop.machines[begun.machine[at]]
        words.append(f"job {job} on machine {machine} ends at {new}, not {old}")
    if words:
        logger.warning(
            "The time or the downtime has changed for %s that began before --now. Each keeps its start: %s.",
            counted(len(words), "operation"),
            "; ".join(words[:4] + ["..."] * (len(words) > 4)),
        )
    return begun._replace(end=end)


def moment_text(shop: Shop, tick: int, *, is_end: bool = False) -> str:
    """As a date, if the shop has a plant clock."""
    clock, text = plant_of(shop).clock, time_text(shop, tick)
    if clock is None:
        return text
    time = Fraction(text)
    return f"{clock.end_at(time) if is_end else clock.start_at(time):%Y-%m-%d %H:%M}"
