"""A no-wait shop whose jobs have their own routes, from a table of operations.

Its units and dates are settled as those of a flow shop whose machines are the routes' first steps, second
steps and so on.
"""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from gpusched.errors import InputError
from gpusched.files.plant.findings import Length
from gpusched.files.tables.routes import Routes
from gpusched.model.numbers.units import Ints, exact_text
from gpusched.model.shop import Shop, plant_of, ticks_of, with_plant
from gpusched.variants.no_wait.shop import NoWaitJobShop


def by_steps(routes: Routes, times: Sequence[Length | None]) -> tuple[list[str], list[list[Length | None]]]:
    """The machines and the times of that flow shop. A short route is filled with zeros."""
    longest = max(map(len, routes.values()))
    rows = [[*(times[at] for at in rows), *[0] * (longest - len(rows))] for rows in routes.values()]
    return [str(step + 1) for step in range(longest)], rows


def as_job_shop(routes: Sequence[Sequence[str]], machines: Sequence[str], steps: Shop) -> Shop:
    """`routes` has each job's machines, and `steps` is the flow shop that was made from `by_steps`."""
    ticks, plant = ticks_of(steps), plant_of(steps)
    if ticks.release.any():
        raise InputError("A no-wait shop cannot have release dates: give --ignore with their heading.")

    def exact(numbers: Ints, decimals: int = ticks.decimals) -> list[Decimal]:
        return [Decimal(exact_text(number, decimals)) if decimals else number for number in numbers.tolist()]

    shop = NoWaitJobShop(
        [list(zip(route, exact(row), strict=False)) for route, row in zip(routes, ticks.times, strict=True)],
        due=None if ticks.due is None else exact(ticks.due),
        weights=exact(ticks.weights, ticks.weight_decimals),
        jobs=steps.jobs,
        machines=machines,
        name=steps.name,
    )
    clock = plant.clock and replace(plant.clock, calendars=plant.clock.calendars[:1] * len(machines))
    return with_plant(shop, replace(plant, clock=clock))
