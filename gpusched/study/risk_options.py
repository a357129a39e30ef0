"""Checks the options of a risk analysis. Those left out are taken from the result that it is given."""

import logging
from collections.abc import Iterable
from datetime import date
from fractions import Fraction

from gpusched.errors import InputError
from gpusched.files.plant.dates import DateReader, looks_like_date
from gpusched.model.checking.reported import ReportedSchedule
from gpusched.model.numbers.units import Ints, exact_text, read_number
from gpusched.model.objectives import objective_named
from gpusched.model.problem import make_problem
from gpusched.model.results.result import Result, score_of
from gpusched.model.schedule import (
    Schedule,
    earliest_schedule,
    schedule_of_solution,
    schedule_value,
)
from gpusched.model.shop import Shop, plant_of, ticks_of, with_room
from gpusched.model.start import GivenOrder, now_of, solution_of, whole_order
from gpusched.search.parameters import whole
from gpusched.support.wording import quoted
from gpusched.variants.uncertain.estimation import affordable_samples
from gpusched.variants.uncertain.uncertainty import Uncertainty, choose_uncertainty

logger = logging.getLogger("gpusched")

MAX_SAMPLES = 10**6
DEFAULT_CELLS = 100_000_000  # a shop with more than 10,000 operations gets fewer samples, to stay within this


def read_plan(shop: Shop, plan: GivenOrder) -> tuple[Ints, Ints | None]:
    """The plan's order of jobs and, where jobs may overtake, its solution.

    It warns if the plan is a result whose value does not fit this shop.
    """
    if now_of(plan):
        raise InputError(
            "A risk analysis plays a plan from time 0, so it cannot honour the --now that this one was made "
            "with: give the plan from before that."
        )
    if not isinstance(plan, Result | ReportedSchedule):
        return whole_order(shop, plan), solution_of(shop, plan)
    try:
        jobs, solution = whole_order(shop, plan), solution_of(shop, plan)
    except InputError as fault:
        raise InputError(f"The result is for other jobs: solve again with it as the start. {fault}") from None
    if objective_named(plan.objective).target == "due" and shop.due is None:
        return jobs, solution
    shop = with_room(shop, plan.objective, plan.uncertain and plan.uncertain.model, plan.then)
    problem = make_problem(shop, plan.objective)
    now, then = Fraction(schedule_value(schedule_of(shop, jobs, solution), problem), problem.unit), plan.value
    if isinstance(plan, Result):
        then = score_of(plan).exact
    if now != then:
        stated, found = exact_text(Fraction(then), 0), exact_text(now, 0)
        message = "The result's %s is %s, but here its %s gives %s: it was made with other times or setups."
        logger.warning(message, plan.objective, stated, "order" if solution is None else "plan", found)
    return jobs, solution


def schedule_of(shop: Shop, jobs: Ints, solution: Ints | None) -> Schedule:
    return earliest_schedule(shop, jobs) if solution is None else schedule_of_solution(shop, solution)


def read_times(
    shop: Shop,
    objective: str,
    plan: GivenOrder,
    model: object,
    spread: object,
    distribution: object,
    own: object,
) -> Uncertainty:
    if own is not None and not isinstance(own, Iterable):
        raise InputError("For a risk analysis, scenarios are times of your own: to draw some, give samples.")
    made_for = plan.uncertain if isinstance(plan, Result | ReportedSchedule) else None
    if made_for is not None and model is None and own is None:
        spread = made_for.spread if spread is None else spread
        if made_for.model == "fuzzy" and spread is None and distribution is None:
            model, objective = "fuzzy", "makespan"  # for its triangles, which suit any objective
        # A ranking converts the shop's own spreads to its distribution. Draws should use them as given.
        elif distribution is None and (made_for.model == "scenarios" or made_for.spread is not None):
            distribution = made_for.distribution
    model = "scenarios" if model is None else model
    times = choose_uncertainty(
        shop, objective, uncertainty=model, spread=spread, distribution=distribution, scenarios=own
    )
    assert times is not None
    return times


def read_samples(shop: Shop, times: Uncertainty, given: object) -> int:
    if times.own is not None:
        if given is not None:
            raise InputError("The option samples does not apply to scenarios of your own.")
        return times.count
    if given is None:
        return affordable_samples(ticks_of(shop).times.size, DEFAULT_CELLS)
    return whole(1, MAX_SAMPLES).checked("The number of samples", given)


def read_deadline(shop: Shop, given: object, dates: str | None = None) -> Fraction | None:
    """On the plant clock. A bare date is the end of that day, and `dates` says how to read 03/04/2027."""
    if given is None or (isinstance(given, Fraction) and given >= 0):
        return given
    if isinstance(given, str) and looks_like_date(given):
        try:
            given = DateReader([given], dates).read(given)
        except ValueError as fault:
            raise InputError(f"The deadline is {quoted(str(given))}, which {fault}.") from None
    if isinstance(given, date) and given == given:  # pandas' NaT is a date too
        if (clock := plant_of(shop).clock) is None:
            raise InputError("The deadline is a date, but the shop has no plant clock: give --begin.")
        if (time := clock.time_of(given, end_of_day=True)) < 0:
            raise InputError(f"The deadline {given} is before the plan begins, at {clock.begin}.")
        return Fraction(time)
    try:
        deadline = read_number(given)
    except ValueError as fault:
        raise InputError(f"The deadline {fault}.") from None
    if deadline < 0:
        raise InputError(f"The deadline is negative ({given}).")
    return deadline
