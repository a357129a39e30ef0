"""A schedule as a result file reports it, by names and in the user's units, and its check."""

from collections import Counter
from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gpusched.model.checking.checker import find_faults, words_for
from gpusched.model.checking.reported_dates import ReportedClock, clock_faults, date_faults
from gpusched.model.checking.reported_setups import Setup, setup_faults
from gpusched.model.numbers.units import Exact, exact_text
from gpusched.model.operations import Listing, Operations
from gpusched.model.plant.calendar import Period
from gpusched.model.problem import make_problem
from gpusched.model.replanning.record import FirstSetup, Label
from gpusched.model.replanning.timescale import LATEST, edges_of, shop_from
from gpusched.model.results.estimate import Estimate
from gpusched.model.shop import Shop, plant_of, ticks_of
from gpusched.support.wording import dashed, quoted


class Operation(NamedTuple):
    job: str
    machine: str
    start: Exact
    end: Exact
    turn: int = 0  # orders those that take no time on one machine at one instant
    dates: Period | None = None


@dataclass(frozen=True)
class ReportedSchedule:
    objective: str
    value: Exact
    lower_bound: Exact | None
    optimal: bool | None
    order: Sequence[str]
    operations: Sequence[Operation]
    setups: Sequence[Setup] | None = None  # if they are not listed, it is enough that there is time for them
    rules: Mapping[str, Sequence[str]] = field(default_factory=dict)  # by key, with any machines
    uncertain: Estimate | None = None  # it is not checked, but says how uncertain the times were taken to be
    then: str | None = None  # what broke the objective's ties
    then_value: Exact | None = None
    then_lower_bound: Exact | None = None  # for the schedules whose value is no worse
    clock: ReportedClock | None = None
    # What the next plan needs to know. None of it is checked against the plan before, which is not at hand.
    now: Exact | None = None
    first_setups: Sequence[FirstSetup] = ()
    families: Mapping[str, Label] = field(default_factory=dict)  # by job


def reported_faults(shop: Shop, reported: ReportedSchedule) -> Iterator[str]:
    """Yields a sentence for each fault. A schedule without one may still overstate its lower bound."""
    # Times are judged only once each is known to belong to one operation, and the bound only once they hold.
    shop = reported_shop(shop, reported)
    for faults in (clock_faults(plant_of(shop).clock, reported.clock), _listing_faults(shop, reported)):
        if (yield from _any(faults)):
            return
    table = reported_operations(shop, reported)
    for stage in (
        _schedule_faults,
        _start_order_faults,
        _setup_faults,
        _first_setup_faults,
        _date_faults,
        _bound_faults,
    ):
        if (yield from _any(stage(shop, reported, table))):
            return


def _any(faults: Iterator[str]) -> Generator[str, None, bool]:
    """Yields the faults, and returns whether there were any."""
    faulty = False
    for fault in faults:
        faulty = True
        yield fault
    return faulty


def reported_shop(shop: Shop, reported: ReportedSchedule) -> Shop:
    """The shop with the rules that the result adds to it, such as machines that do not stand idle."""
    shop = shop._with_rules(reported.rules) if reported.rules else shop
    if reported.now is None:
        return shop
    return shop_from(
        shop, reported.now, edges_of(reported.operations, reported.setups or (), reported.first_setups)
    )


def stated_values(reported: ReportedSchedule) -> Iterator[tuple[str, Exact, Exact | None]]:
    """The name, value and lower bound of the objective, and then of what broke its ties."""
    yield reported.objective, reported.value, reported.lower_bound
    if reported.then is not None and reported.then_value is not None:
        yield reported.then, reported.then_value, reported.then_lower_bound


def order_faults(shop: Shop, order: Sequence[str]) -> Iterator[str]:
    """Yields a sentence for each name that keeps `order` from listing every job once."""
    uses, jobs = Counter(order), set(shop.jobs)
    for job, count in uses.items():
        if job not in jobs:
            yield f"The order holds {quoted(job)}, which is no job of this shop."
        elif count > 1:
            yield f"The order holds job {job} {'twice' if count == 2 else f'{count} times'}."
    for job in shop.jobs:
        if job not in uses:
            yield f"The order lacks job {job}."


def job_numbers(shop: Shop, order: Sequence[str]) -> list[int]:
    numbers = _numbering(shop.jobs)
    return [numbers[job] for job in order]


def _numbering(names: Sequence[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}


def _listing_faults(shop: Shop, reported: ReportedSchedule) -> Iterator[str]:
    yield from order_faults(shop, reported.order)
    jobs, machines = _numbering(shop.jobs), _numbering(shop.machines)
    for key, named in reported.rules.items():
        for machine in (machine for machine in named if machine not in machines):
            yield f"The {dashed(key)} machine {quoted(machine)} is no machine of this shop."
    visits = []
    strangers = set(reported.order) - jobs.keys()  # each is named once
    for at, (job, machine, *_) in enumerate(reported.operations, start=1):
        if job in strangers:
            continue
        if job not in jobs:
            strangers.add(job)
            yield f"Operation {at} is for {quoted(job)}, which is no job of this shop."
        elif machine not in machines:
            yield f"Operation {at} is on {quoted(machine)}, which is no machine of this shop."
        else:
            visits.append((jobs[job], machines[machine]))
    yield from ticks_of(shop).variant.visit_faults(shop, *np.array(visits, np.int64).reshape(-1, 2).T)


def reported_operations(shop: Shop, reported: ReportedSchedule) -> Operations:
    """In exact ticks. The reported schedule must list each operation once."""
    ticks, machine_numbers = ticks_of(shop), _numbering(shop.machines)
    jobs, machines, start, end, turns, _ = zip(*reported.operations, strict=True)
    listing = Listing(
        np.array(job_numbers(shop, jobs)),
        np.array([machine_numbers[machine] for machine in machines]),
        np.array(start, object) * 10**ticks.decimals,
        np.array(end, object) * 10**ticks.decimals,
        np.array(turns),
    )
    return ticks.variant.from_listing(ticks, np.array(job_numbers(shop, reported.order)), listing)


def _schedule_faults(shop: Shop, reported: ReportedSchedule, table: Operations) -> Iterator[str]:
    for objective, value, _ in stated_values(reported):
        faults = list(
            find_faults(shop, objective, table, value * 10 ** ticks_of(shop).value_decimals(objective))
        )
        yield from faults
        if faults:
            return


def _start_order_faults(shop: Shop, reported: ReportedSchedule, table: Operations) -> Iterator[str]:
    """Where each machine has a sequence of its own, the order is that of the jobs' first starts."""
    if table.position is not None:
        for at in np.flatnonzero(np.diff(table.start[table.firsts]) < 0)[:1]:
            (one, _, late, _), (other, _, early, _) = (
                words_for(shop, table, k) for k in table.firsts[at : at + 2]
            )
            yield (
                f"The order must list the jobs as they start, but has job {one}, which starts at {late}, "
                f"before job {other}, which starts at {early}."
            )


def _setup_faults(shop: Shop, reported: ReportedSchedule, table: Operations) -> Iterator[str]:
    if reported.setups and ticks_of(shop).variant.has_rule("no_wait"):
        yield "The result lists setups, but a no-wait shop has none."
    elif ticks_of(shop).setups is None and any(setup.start != setup.end for setup in reported.setups or ()):
        yield "The result lists setups, but the shop has none: give --setups as for solve."
    elif reported.setups is not None:
        yield from setup_faults(shop, table, reported.setups)


def _first_setup_faults(shop: Shop, reported: ReportedSchedule, table: Operations) -> Iterator[str]:
    """What they follow may have left the shop, so only their places can be checked."""
    starts = {(each.job, each.machine): each.start for each in reported.operations if reported.first_setups}
    for machine, _, _, job, start, end, _ in reported.first_setups:
        latest = end if job is None else starts.get((job, machine))
        if latest is None or not -LATEST <= start <= end <= min(latest, LATEST):
            yield f"The first setup of machine {quoted(machine)} does not lie before an operation of its job."


def _date_faults(shop: Shop, reported: ReportedSchedule, table: Operations) -> Iterator[str]:
    if clock := plant_of(shop).clock:
        for what, entries in (("Operation", reported.operations), ("Setup", reported.setups or ())):
            yield from date_faults(clock, what, ((each.start, each.end, each.dates) for each in entries))


def _bound_faults(shop: Shop, reported: ReportedSchedule, table: Operations) -> Iterator[str]:
    stated = list(stated_values(reported))
    if reported.optimal is False and all(bound == value for _, value, bound in stated):
        value = exact_text(reported.value, 0)
        yield f"The result is called not optimal, but its lower bound equals its value {value}."
    for each, prefix in zip(stated, ("", f"{reported.then} "), strict=False):
        yield from _faults_of_bound(shop, reported, table, prefix, *each)


def _faults_of_bound(
    shop: Shop,
    reported: ReportedSchedule,
    table: Operations,
    whose: str,
    objective: str,
    value: Exact,
    bound: Exact | None,
) -> Iterator[str]:
    if bound is None:
        if reported.optimal:
            yield f"The result is called optimal, but gives no {whose}lower bound."
        return
    said, own = f"{whose}lower bound {exact_text(bound, 0)}", exact_text(value, 0)
    if bound > value:
        yield f"The {said} is above the value {own}."
        return
    if reported.optimal and bound < value:
        yield f"The result is called optimal, but its {said} is below its value {own}."
    problem = make_problem(shop, objective)
    unhindered = problem.value_of(problem.variant.without_waits(problem.ticks, table))
    if unhindered < bound * 10**problem.decimals:
        found = exact_text(unhindered, problem.decimals)
        yield f"The {said} is false: without needless waits, the same order gives {found}."
