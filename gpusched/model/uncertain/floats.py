"""Reads spreads and scenarios that come from a calculation.

Such floats have 17 digits, as in 3 * 0.1, and sums of those would not fit in 64 bits.
"""

import logging
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.model.units import MAX_DECIMALS, Decimals, Namer
from gpusched.model.wording import counted

logger = logging.getLogger("gpusched")

DIGITS = 7
_NOISE = 1e-14  # a float that is so close to a short decimal is taken to mean it


def read_floats(cells: NDArray[Any], least: int, name: Namer) -> Decimals | None:
    """Floats with `least` decimals or more, rounded where they go beyond `DIGITS` digits of the largest.

    None leaves anything else to the exact reader, which also names what is wrong.
    """
    kinds = set(map(type, cells.flat)) if cells.dtype == object else {cells.dtype.type}
    floats = {kind for kind in kinds if issubclass(kind, float | np.floating)}
    if not floats or kinds - floats - {int}:
        return None
    with np.errstate(invalid="ignore"):
        if not ((cells >= 0) & (cells < 2**53 / 10**least)).all():
            return None
    numbers, decimals = cells.astype(np.float64), least
    while True:
        scaled = numbers * float(10**decimals)
        whole = np.rint(scaled)
        if (abs(whole - scaled) <= _NOISE * scaled).all():
            break
        if 10 * scaled.max() >= 10**DIGITS or decimals == MAX_DECIMALS:
            logger.info("Spreads and scenarios are rounded to %s.", counted(decimals, "decimal place"))
            break
        decimals += 1
    return Decimals(whole.astype(np.int64), decimals, name)
