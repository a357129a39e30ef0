"""Scenarios that the user supplies: a whole table of times for each."""

import logging
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpusched.errors import InputError
from gpusched.model.cells import cells_of, is_row
from gpusched.model.shop import Shop, ticks_of
from gpusched.model.units import MAX_DECIMALS, Decimals, Ints, read_exactly
from gpusched.model.wording import counted

logger = logging.getLogger("gpusched")

MAX_SCENARIOS = 16_384
MAX_CELLS = 32_000_000  # scenarios x jobs x machines
# Floats from a simulation have 17 digits, and sums of those would not fit in 64 bits.
FLOAT_DIGITS = 7


class OwnScenarios(NamedTuple):
    times: Ints  # [scenario, job, machine]
    decimals: int  # no fewer than the shop's


def read_scenarios(shop: Shop, scenarios: Any) -> OwnScenarios:
    cells, (n, m) = cells_of(scenarios), ticks_of(shop).times.shape
    if cells.shape[1:] != (n, m) or not len(cells):
        even = cells.ndim and not (cells.size and is_row(cells.flat[0]))
        shape = " x ".join(map(str, cells.shape)) if even else "rows of different lengths"
        raise InputError(
            f"The scenarios must be a whole number, or times as [scenario][job][machine] with {n} x {m} in "
            f"each scenario, but got {shape if cells.ndim else repr(scenarios)[:40]}."
        )
    require_room(shop, len(cells))

    def name(s: int, j: int, k: int) -> str:
        return f"The time of job {shop.jobs[j]} on machine {shop.machines[k]} in scenario {s + 1}"

    least = ticks_of(shop).decimals
    numbers = _read_floats(cells, least, name) or read_exactly(cells, name)
    decimals = max(least, numbers.decimals)
    return OwnScenarios(numbers.ticks(decimals), decimals)


def require_room(shop: Shop, count: int) -> None:
    most = max(1, min(MAX_SCENARIOS, MAX_CELLS // ticks_of(shop).times.size))
    if count > most:
        raise InputError(f"This shop may have {counted(most, 'scenario')} at most, not {count:,}.")


def _read_floats(cells: NDArray[Any], least: int, name: Callable[..., str]) -> Decimals | None:
    """Floats, rounded if they are finer than both the shop and `FLOAT_DIGITS` digits of the longest.

    Anything else is left to the exact reader, which also names what is wrong.
    """
    kinds = set(map(type, cells.flat)) if cells.dtype == object else {cells.dtype.type}
    floats = {kind for kind in kinds if issubclass(kind, float | np.floating)}
    if not floats or kinds - floats - {int} or not ((cells >= 0) & (cells < 2**53 / 10**least)).all():
        return None
    times = cells.astype(np.float64)
    longest, decimals = times.max(), least
    while True:
        whole = np.rint(times * 10**decimals)
        if (whole / 10**decimals == times).all():
            break
        if longest * 10 ** (decimals + 1) >= 10**FLOAT_DIGITS or decimals == MAX_DECIMALS:
            logger.info("The scenarios' times are rounded to %s.", counted(decimals, "decimal place"))
            break
        decimals += 1
    return Decimals(whole.astype(np.int64), decimals, name)
