"""How far each time varies, in the form that a model needs, from whichever form the user gave.

A triangle and a deviation stand for each other if their variances are equal. The triangle for a deviation is
symmetric.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpusched.errors import InputError
from gpusched.model.shop import Shop, spreads_of, ticks_of
from gpusched.model.ticks import Ticks
from gpusched.model.units import Decimals, Floats, Ints

# Widths lose their last decimals until they are below this, so that sums of their squares fit in 64 bits.
WIDEST = 10**6
# The triangle for a deviation is rounded to so many more decimals than the shop has.
TRIANGLE_DECIMALS = 2


class Variances(NamedTuple):
    """The standard deviation of each time, in the shop's ticks, is `share * sqrt(squares)`."""

    squares: Ints
    share: Fraction


class Triangles(NamedTuple):
    """How far each time may lie below and above the shop's, in ticks that have `extra` more decimals."""

    below: Ints
    above: Ints
    extra: int


def variances(shop: Shop, spread: Fraction | None) -> Variances:
    """Exactly, for the normal ranking."""
    if (given := _given_deviations(shop, spread)) is not None:
        return Variances(_squarable(given[0]) ** 2, given[1])
    below, above, extra = triangles(shop, None)
    return Variances(_triangle_squares(_squarable(below), _squarable(above)), Fraction(1, 6 * 10**extra))


def deviations(shop: Shop, spread: Fraction | None) -> Floats:
    """In the shop's ticks."""
    if (given := _given_deviations(shop, spread)) is not None:
        return given[0].astype(np.float64) * float(given[1])
    below, above, extra = triangles(shop, None)
    return np.sqrt(_triangle_squares(below.astype(np.float64), above.astype(np.float64))) / (6 * 10**extra)


def mean_shifts(shop: Shop, spread: Fraction | None) -> Floats | float:
    """How far the means that go with the `deviations` lie above the shop's times, in its ticks."""
    if _given_deviations(shop, spread) is not None:
        return 0
    below, above, extra = triangles(shop, None)
    return (above - below) / float(3 * 10**extra)


def triangles(shop: Shop, spread: Fraction | None) -> Triangles:
    times, own = ticks_of(shop).times, spreads_of(shop)
    if spread is None and own is None:  # the paper's p - p/6 and p + p/3, both rounded up
        return Triangles(times // 6, -(-times // 3), 0)
    if spread is None and own is not None and own.low is not None and own.high is not None:
        widths = np.stack([own.likely - own.low, own.high - own.likely])
        (below, above), extra = _shortened(widths, own.decimals - ticks_of(shop).decimals)
        return Triangles(below, above, extra)
    half = as_ticks(math.sqrt(6) * 10**TRIANGLE_DECIMALS * deviations(shop, spread))
    return Triangles(half, half, TRIANGLE_DECIMALS if half.any() else 0)


def finer(ticks: Ticks, extra: int) -> Ticks:
    """The same numbers with so many more decimals."""

    def scaled(numbers: Ints) -> Ints:
        return Decimals(numbers, ticks.decimals, lambda *_: "A time or a date").ticks(ticks.decimals + extra)

    if not extra:
        return ticks
    return replace(
        ticks,
        times=scaled(ticks.times),
        release=scaled(ticks.release),
        due=None if ticks.due is None else scaled(ticks.due),
        setups=None if ticks.setups is None else scaled(ticks.setups),
        decimals=ticks.decimals + extra,
    )


def as_ticks(numbers: Floats) -> Ints:
    """Rounded, and so small that the sum of two fits in 64 bits."""
    if numbers.max() >= 2.0**62:
        raise too_large()
    return np.rint(numbers).astype(np.int64)


def too_large() -> InputError:
    return InputError("The uncertain times may not fit in 64 bits: round the numbers or use a larger unit.")


def _given_deviations(shop: Shop, spread: Fraction | None) -> tuple[Ints, Fraction] | None:
    """Whole numbers, and the factor that makes them deviations in the shop's ticks."""
    ticks, own = ticks_of(shop), spreads_of(shop)
    if spread is not None:
        return (ticks.times if spread else np.zeros_like(ticks.times)), spread
    if own is None or own.deviations is None:
        return None
    whole, extra = _shortened(own.deviations, own.decimals - ticks.decimals)
    return whole, Fraction(1, 10**extra)


def _triangle_squares(below: NDArray, above: NDArray) -> NDArray:
    """36 times the variance."""
    return 2 * (below * below + below * above + above * above)


def _shortened(widths: Ints, extra: int) -> tuple[Ints, int]:
    dropped = 0
    while dropped < extra and (
        widths.max() // 10**dropped >= WIDEST or not (widths % 10 ** (dropped + 1)).any()
    ):
        dropped += 1
    unit = 10**dropped
    return widths // unit + (2 * (widths % unit) >= unit), extra - dropped


def _squarable(widths: Ints) -> Ints:
    if widths.max() >= 2**30:
        raise too_large()
    return widths
