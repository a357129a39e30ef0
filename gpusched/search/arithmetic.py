"""Arithmetic that gives the same bits on every machine.

IEEE 754 fixes the result of one addition, multiplication, division or square root. It does not fix `exp`,
`log` or the order in which NumPy sums floats. What a search derives from floats uses only the first kind, and
is rounded to integers before any decision depends on it.

A temperature becomes a table of integer thresholds, the quantiles of the exponential distribution, and a step
draws one. With 1,024 of them, a rise of more than 7.6 times the temperature is never accepted.
"""

from decimal import Context, Decimal
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.interface import THRESHOLDS
from gpusched.model.numbers.units import Ints

Floats = NDArray[np.float64]

_SQUARINGS = 10
_DIGITS = Context(prec=20)


def exp(exponent: Any) -> Any:
    """Close to e ** exponent for exponents from -20 to 20, and level beyond them."""
    power = 1 + np.clip(exponent, -20, 20) / 2**_SQUARINGS
    for _ in range(_SQUARINGS):
        power = power * power
    return power


def total(numbers: Any, axis: int = -1) -> Any:
    """The sum along an axis, taken from first to last."""
    return np.cumsum(numbers, axis=axis, dtype=np.float64).take(-1, axis=axis)


def mean(numbers: Any, axis: int = -1) -> Any:
    return total(numbers, axis) / np.shape(numbers)[axis]


def thresholds(temperature: float) -> Ints:
    """Boltzmann acceptance as a table: a share exp(-d / temperature) of its entries is d or more."""
    return np.minimum(temperature * _exponential_quantiles(), 2.0**62).astype(np.int64)


@cache
def _exponential_quantiles() -> Floats:
    shares = (_DIGITS.divide(Decimal(2 * entry + 1), 2 * THRESHOLDS) for entry in range(THRESHOLDS))
    return -np.array([float(_DIGITS.ln(share)) for share in shares])
