"""Reads spreads and scenarios that come from a calculation.

Such floats have 17 digits, as in 3 * 0.1, and sums of those would not fit in 64 bits.
"""

import logging
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.model.numbers.ticks import Ticks
from gpusched.model.numbers.units import MAX_DECIMALS, Decimals, Namer
from gpusched.support.wording import counted

logger = logging.getLogger("gpusched")

# Rounding keeps so many digits of the largest number, and so many of the smallest variation of a time.
DIGITS, VARIATION_DIGITS = 7, 4
_NOISE = 1e-14  # a float that is so close to a short decimal is taken to mean it


def read_floats(cells: NDArray[Any], shop: Ticks, name: Namer, *, are_times: bool) -> Decimals | None:
    """Floats as [..., job, machine], with at least the shop's decimals.

    They are times, which vary by their distance from the shop's, or else deviations.
    None leaves anything else to the exact reader, which also names what is wrong.
    """
    least = shop.decimals
    kinds = set(map(type, cells.flat)) if cells.dtype == object else {cells.dtype.type}
    floats = {kind for kind in kinds if issubclass(kind, float | np.floating)}
    if not floats or kinds - floats - {int}:
        return None
    with np.errstate(invalid="ignore"):
        if not ((cells >= 0) & (cells < 2**53 / 10**least)).all():
            return None
    numbers, decimals = cells.astype(np.float64), least
    nominal = shop.times / float(10**least)
    distances = abs(numbers - nominal) if are_times else numbers
    variations = distances.reshape(-1, *nominal.shape).max(axis=0)
    smallest = variations[variations > _NOISE * nominal].min(initial=np.inf)
    largest = max(numbers.max(), nominal.max())
    while True:
        scaled = numbers * float(10**decimals)
        whole = np.rint(scaled)
        if (abs(whole - scaled) <= _NOISE * scaled).all():
            break
        finer = 10 ** (decimals + 1)
        fine_enough = smallest * finer >= 10**VARIATION_DIGITS or largest * finer >= 2**60
        if (10 * scaled.max() >= 10**DIGITS and fine_enough) or decimals == MAX_DECIMALS:
            logger.info("Spreads and scenarios are rounded to %s.", counted(decimals, "decimal place"))
            break
        decimals += 1
    return Decimals(whole.astype(np.int64), decimals, name)
