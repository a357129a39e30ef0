"""What somebody says about a schedule, by names and in the user's units, and whether it holds."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpusched.model.checker import find_faults
from gpusched.model.problem import make_problem
from gpusched.model.schedule import earliest_schedule, schedule_value
from gpusched.model.setup_claims import Setup, setup_faults
from gpusched.model.shop import FlowShop, ticks_of, with_no_idle
from gpusched.model.units import Exact, exact_text
from gpusched.model.wording import quoted


class Operation(NamedTuple):
    job: str
    machine: str
    start: Exact
    end: Exact


@dataclass(frozen=True)
class Claim:
    objective: str
    value: Exact
    lower_bound: Exact | None
    optimal: bool | None
    order: Sequence[str]
    operations: Sequence[Operation]
    setups: Sequence[Setup] | None = None  # if they are not listed, it is enough that there is time for them
    no_idle: Sequence[str] = ()


def claim_faults(shop: FlowShop, claim: Claim) -> Iterator[str]:
    """Yields a sentence for each fault. A claim without one may still overstate its lower bound."""
    # Times are judged only once each is known to belong to one operation, and the bound only once they hold.
    shop = claimed_shop(shop, claim)
    for stage in (_listing_faults, _schedule_faults, _setup_faults, _bound_faults):
        faulty = False
        for fault in stage(shop, claim):
            faulty = True
            yield fault
        if faulty:
            return


def claimed_shop(shop: FlowShop, claim: Claim) -> FlowShop:
    """The shop in which the machines that the claim calls no-idle are so too."""
    named = {k for k, machine in enumerate(shop.machines) if machine in claim.no_idle}
    return with_no_idle(shop, named.union(shop.no_idle)) if named else shop


def order_faults(shop: FlowShop, order: Sequence[str]) -> Iterator[str]:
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


def job_numbers(shop: FlowShop, order: Sequence[str]) -> list[int]:
    numbers = _numbering(shop.jobs)
    return [numbers[job] for job in order]


def _numbering(names: Sequence[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}


def _listing_faults(shop: FlowShop, claim: Claim) -> Iterator[str]:
    yield from order_faults(shop, claim.order)
    jobs, machines = _numbering(shop.jobs), _numbering(shop.machines)
    for machine in claim.no_idle:
        if machine not in machines:
            yield f"The no-idle machine {quoted(machine)} is no machine of this shop."
    uses = [[0] * shop.num_machines for _ in shop.jobs]
    for at, (job, machine, _, _) in enumerate(claim.operations, start=1):
        if job not in jobs:
            yield f"Operation {at} is for {quoted(job)}, which is no job of this shop."
        elif machine not in machines:
            yield f"Operation {at} is on {quoted(machine)}, which is no machine of this shop."
        else:
            uses[jobs[job]][machines[machine]] += 1
    for j, k in np.argwhere(np.array(uses) != 1):
        count = f"{uses[j][k]} operations" if uses[j][k] else "no operation"
        yield f"Job {shop.jobs[j]} has {count} on machine {shop.machines[k]}."


def _schedule_faults(shop: FlowShop, claim: Claim) -> Iterator[str]:
    ticks = ticks_of(shop)
    jobs, machines, scale = _numbering(shop.jobs), _numbering(shop.machines), 10**ticks.decimals
    start, end = np.empty((2, *ticks.times.shape), dtype=object)
    for operation in claim.operations:
        cell = jobs[operation.job], machines[operation.machine]
        start[cell], end[cell] = operation.start * scale, operation.end * scale
    value = claim.value * 10 ** ticks.value_decimals(claim.objective)
    yield from find_faults(shop, claim.objective, job_numbers(shop, claim.order), start, end, value)


def _setup_faults(shop: FlowShop, claim: Claim) -> Iterator[str]:
    if claim.setups is not None:
        spans = {(job, machine): (start, end) for job, machine, start, end in claim.operations}
        yield from setup_faults(shop, job_numbers(shop, claim.order), spans, claim.setups)


def _bound_faults(shop: FlowShop, claim: Claim) -> Iterator[str]:
    if claim.lower_bound is None:
        if claim.optimal:
            yield "The result is called optimal, but gives no lower bound."
        return
    bound, value = exact_text(claim.lower_bound, 0), exact_text(claim.value, 0)
    if claim.lower_bound > claim.value:
        yield f"The lower bound {bound} is above the value {value}."
        return
    if claim.optimal and claim.lower_bound < claim.value:
        yield f"The result is called optimal, but its lower bound {bound} is below its value {value}."
    if claim.optimal is False and claim.lower_bound == claim.value:
        yield f"The result is called not optimal, but its lower bound equals its value {value}."
    problem = make_problem(shop, claim.objective)
    unhindered = schedule_value(earliest_schedule(shop, job_numbers(shop, claim.order)), problem)
    if unhindered < claim.lower_bound * 10**problem.decimals:
        yield (
            f"The lower bound {bound} is false: without needless waits, "
            f"the same order gives {exact_text(unhindered, problem.decimals)}."
        )
