"""The plan that a run starts from, matched to the shop as it is now."""

import logging
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from gpusched.errors import InputError
from gpusched.model.checking.reported import ReportedSchedule, job_numbers, order_faults
from gpusched.model.numbers.units import Exact, Ints, number_in_units
from gpusched.model.replanning.earlier_plan import named_operations, planned_in
from gpusched.model.results.result import Result
from gpusched.model.schedule import Schedule, replanned_of
from gpusched.model.shop import Shop, axes_of, goes_by_setups, ticks_of
from gpusched.model.variant import with_solutions
from gpusched.support.wording import counted, dashed, listed, quoted

logger = logging.getLogger("gpusched")

GivenOrder = Result | Schedule | ReportedSchedule | Iterable[int] | Iterable[str]


@dataclass(frozen=True, eq=False)
class Start:
    order: Ints  # of all the shop's jobs: the plan's, and then those added since
    planned: int  # how many come from the plan
    kept: int  # so many of the first stay in place
    solution: Ints | None  # of a `DecodedVariant`, if the plan's own operations still make a schedule


def match_start(shop: Shop, plan: GivenOrder, keep: int, *, has_now: bool = False) -> Start:
    """Jobs are matched by name. `keep` counts in the plan, so a kept job that is gone frees no other.

    If the run `has_now`, the shop need not have any of the plan's jobs: the machines' states still count.
    """
    names = _read(shop, plan, "start")
    numbers = {name: number for number, name in enumerate(shop.jobs)}
    for name, uses in Counter(names).most_common(1):
        if uses > 1:
            raise InputError(f"The start holds job {quoted(name)} {uses} times.")
    planned = [numbers[name] for name in names if name in numbers]
    if not planned and not has_now:
        raise InputError(f"The start holds none of this shop's jobs, which are {listed(shop.jobs)}.")
    if keep > len(names):
        raise InputError(f"The start has {counted(len(names), 'job')}, so {keep} cannot be kept.")

    added = np.setdiff1d(np.arange(shop.num_jobs), planned).tolist()
    if gone := [name for name in names if name not in numbers]:
        count = counted(len(gone), "job")
        logger.warning("Dropped %s of the start that the shop does not have: %s.", count, listed(gone))
    if added:
        count, new = counted(len(added), "job"), [shop.jobs[job] for job in added]
        logger.warning("Inserted %s that the start does not have: %s.", count, listed(new))
    _warn_of_lost_rules(shop, plan, "start")
    if now_of(plan) and not has_now:
        logger.warning("The start was planned with --now, and this run is not: what had begun may move.")
    kept = sum(name in numbers for name in names[:keep])
    return Start(np.array(planned + added), max(1, len(planned)), kept, solution_of(shop, plan))


def solution_of(shop: Shop, plan: object) -> Ints | None:
    """For a shop with a `DecodedVariant`, the solution that follows the plan's own operations."""
    variant = with_solutions(ticks_of(shop).variant)
    if variant and (operations := named_operations(plan)):
        return variant.solution_from(shop, planned_in(shop, operations))
    return None


def objective_of(plan: object) -> str | None:
    """What an earlier result was solved for. A run from it keeps that, unless it is given another."""
    return plan.objective if isinstance(plan, Result | ReportedSchedule) else None


def then_of(plan: object) -> str | None:
    """What broke its ties. That goes with its objective."""
    return plan.then if isinstance(plan, Result | ReportedSchedule) else None


def now_of(plan: object) -> Exact | float | None:
    """The time from which a plan was made anew, if it was."""
    if isinstance(plan, Schedule) and (replanned := replanned_of(plan)):
        return number_in_units(replanned.now, ticks_of(plan.shop).decimals)
    return plan.now if isinstance(plan, Result | ReportedSchedule) else None


def whole_order(shop: Shop, plan: GivenOrder) -> Ints:
    """The plan's order, which must hold exactly the shop's jobs."""
    names = _read(shop, plan, "order")
    for fault in order_faults(shop, names):
        raise InputError(fault)
    _warn_of_lost_rules(shop, plan, "order")
    return np.array(job_numbers(shop, names), np.int64)


def _read(shop: Shop, plan: Any, what: str) -> list[str]:
    """The plan's jobs in order."""
    plan = plan.schedule if isinstance(plan, Result) else plan
    if isinstance(plan, Schedule):
        return [plan.shop.jobs[job] for job in plan.order]
    if isinstance(plan, ReportedSchedule):
        return list(plan.order)
    unordered = isinstance(plan, str | bytes | set | frozenset | Mapping)
    if unordered or not isinstance(plan, Iterable) or getattr(plan, "ndim", 1) != 1:
        kind = type(plan).__name__
        advice = " A result file's name ends in .json." if isinstance(plan, str) else ""
        raise InputError(f"The {what} must be a result, or a list of jobs, not {kind}.{advice}")
    given = list(plan)
    names = [_name(shop, job, what) for job in given]
    if axes_of(shop)[0].is_ambiguous(given):
        doubt = f"The {what} is ambiguous: {listed(list(map(str, given)))} could be names or counts from 0"
        # A whole order, or an array, most likely comes from a result's `order`, which counts from 0.
        if len(given) < shop.num_jobs and not isinstance(plan, np.ndarray):
            raise InputError(f"{doubt}. Give names as text, such as '{given[0]}'.")
        logger.warning("%s. They were taken as counts: give names as text, or the result itself.", doubt)
    return names


def _warn_of_lost_rules(shop: Shop, plan: object, what: str) -> None:
    now = _rules_of(shop) | ({"setups": ()} if goes_by_setups(shop) else {})
    for key, machines in sorted(_rules_of(plan).items()):
        lost = [
            machine for machine in machines if machine in shop.machines and machine not in now.get(key, ())
        ]
        if key not in now or lost:
            where = f" on {listed(lost)}" if key in now else ""
            logger.warning("The %s was planned with --%s%s, and this run is not.", what, dashed(key), where)


def _rules_of(plan: object) -> dict[str, Sequence[str]]:
    """The rules that a plan or a shop has, by their keywords, each with the machines that it lists."""
    plan = plan.schedule if isinstance(plan, Result) else plan
    plan = plan.shop if isinstance(plan, Schedule) else plan
    if isinstance(plan, ReportedSchedule):
        return {**plan.rules, **({} if plan.setups is None else {"setups": ()})}
    if not isinstance(plan, Shop):
        return {}
    ticks = ticks_of(plan)
    rules = {rule.key: [plan.machines[k] for k in rule.machines] for rule in ticks.variant.rules}
    return {**rules, **({} if ticks.setups is None else {"setups": ()})}


def _name(shop: Shop, job: Any, what: str) -> str:
    if isinstance(job, str):
        return job
    if isinstance(job, bool) or not isinstance(job, Integral) or not 0 <= int(job) < shop.num_jobs:
        advice = f" Give names as text, such as '{job}'." if str(job) in shop.jobs else ""
        numbers = f"a number from 0 to {shop.num_jobs - 1}"
        raise InputError(f"The {what} holds {job}, which is neither a name nor {numbers}.{advice}")
    return shop.jobs[int(job)]
