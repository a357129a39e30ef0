"""Scenarios that the user supplies: a whole table of times for each."""

from typing import Any, NamedTuple

from gpusched.errors import InputError
from gpusched.model.arguments.cells import cells_of, shape_text
from gpusched.model.arguments.labels import aligned
from gpusched.model.numbers.units import Ints, read_exactly
from gpusched.model.shop import Shop, axes_of, ticks_of
from gpusched.support.wording import counted
from gpusched.variants.uncertain.floats import read_floats

MAX_SCENARIOS = 16_384
MAX_CELLS = 32_000_000  # scenarios x jobs x machines


class OwnScenarios(NamedTuple):
    times: Ints  # [scenario, job, machine]
    decimals: int  # no fewer than the shop's


def read_scenarios(shop: Shop, scenarios: Any) -> OwnScenarios:
    n, m = ticks_of(shop).times.shape
    cells = cells_of(aligned(scenarios, "scenarios", None, *axes_of(shop)))
    if cells.shape[1:] != (n, m) or not len(cells):
        shape = shape_text(cells) or "rows of different lengths"
        raise InputError(
            f"The scenarios must be a whole number, or times as [scenario][job][machine] with {n} x {m} in "
            f"each scenario, but got {shape if cells.ndim else repr(scenarios)[:40]}."
        )
    require_room(shop, len(cells))

    def name(s: int, j: int, k: int) -> str:
        return f"The time of job {shop.jobs[j]} on machine {shop.machines[k]} in scenario {s + 1}"

    least = ticks_of(shop).decimals
    numbers = read_floats(cells, ticks_of(shop), name, are_times=True) or read_exactly(cells, name)
    decimals = max(least, numbers.decimals)
    return OwnScenarios(numbers.ticks(decimals), decimals)


def require_room(shop: Shop, count: int) -> None:
    most = max(1, min(MAX_SCENARIOS, MAX_CELLS // ticks_of(shop).times.size))
    if count > most:
        raise InputError(f"This shop may have {counted(most, 'scenario')} at most, not {count:,}.")
