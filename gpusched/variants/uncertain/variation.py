"""How far each time varies, in the form that a model needs, from whichever form the user gave.

A triangle and a deviation stand for each other if their variances are equal. The triangle for a deviation is
symmetric.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpusched.errors import InputError
from gpusched.model.numbers.units import MAX_DECIMALS, Floats, Ints
from gpusched.model.shop import Shop, ticks_of
from gpusched.variants.flow_shop import spreads_of
from gpusched.variants.uncertain.resolution import decimals_until

# For the normal ranking, widths lose decimals until they are below this, so that their squares can be summed.
WIDEST = 10**6
# The triangle for a deviation is rounded to at least so many more decimals than the shop has, and to enough
# for its narrowest side to span so many ticks.
TRIANGLE_DECIMALS, TRIANGLE_TICKS = 2, 8


class Variances(NamedTuple):
    """The standard deviation of each time, in the shop's ticks, is `share * sqrt(squares)`."""

    squares: Ints
    share: Fraction


class Triangles(NamedTuple):
    """How far each time may lie below and above the shop's, in ticks that have `extra` more decimals."""

    below: Ints
    above: Ints
    extra: int


def variances(shop: Shop, spread: Fraction | None, most: int) -> Variances:
    """For the normal ranking, from spreads with at `most` so many more decimals than the shop has."""
    ticks, own = ticks_of(shop), spreads_of(shop)
    if spread is not None:
        share = spread.limit_denominator(WIDEST)
        return Variances(_squarable(ticks.times if share else np.zeros_like(ticks.times)) ** 2, share)
    assert own is not None
    if own.deviations is not None:
        whole, extra = _shortened(own.deviations, own.decimals - ticks.decimals, most, WIDEST)
        return Variances(_squarable(whole) ** 2, Fraction(1, 10**extra))
    below, above, extra = triangles(shop, None, most)
    (below, above), extra = _shortened(np.stack([below, above]), extra, most, WIDEST)
    return Variances(_triangle_squares(_squarable(below), _squarable(above)), Fraction(1, 6 * 10**extra))


def deviations(shop: Shop, spread: Fraction | None) -> Floats:
    """Each time's standard deviation, in the shop's ticks."""
    if (given := _given_deviations(shop, spread)) is not None:
        return given
    return triangle_deviations(shop, None)


def triangle_deviations(shop: Shop, spread: Fraction | None) -> Floats:
    """The same for triangular times. It differs if the shop has both deviations and low and high times."""
    if _given_triangles(shop, spread) is None:
        return deviations(shop, spread)
    return np.sqrt(_triangle_squares(*sides(shop, None))) / 6


def mean_shifts(shop: Shop, spread: Fraction | None) -> Floats | float:
    """How far each time's mean lies above the shop's time, in its ticks. Only a lopsided triangle's does."""
    if _given_deviations(shop, spread) is not None:
        return 0
    below, above = sides(shop, None)
    return (above - below) / 3


def sides(shop: Shop, spread: Fraction | None, *, rounded: bool = False) -> tuple[Floats, Floats]:
    """How far each triangle reaches below and above the shop's time, in its ticks.

    `rounded` gives the triangle for a deviation the decimals that it has in `triangles`.
    """
    if (given := _given_triangles(shop, spread)) is not None:
        return given.below / float(10**given.extra), given.above / float(10**given.extra)
    half = math.sqrt(6) * deviations(shop, spread)
    if rounded:
        scaled, extra = _half_widths(shop, spread, MAX_DECIMALS)
        half = np.rint(scaled) / float(10**extra)
    return half, half


def triangles(shop: Shop, spread: Fraction | None, most: int) -> Triangles:
    """In whole numbers, with at `most` so many more decimals than the shop has."""
    if (given := _given_triangles(shop, spread)) is not None:
        (below, above), extra = _shortened(np.stack([given.below, given.above]), given.extra, most, math.inf)
        return Triangles(below, above, extra)
    scaled, extra = _half_widths(shop, spread, most)
    half = as_ticks(scaled)
    return Triangles(half, half, extra if half.any() else 0)


def without_decimals(numbers: Ints, dropped: int) -> Ints:
    """Divided by 10**dropped, with halves rounded up."""
    unit = 10**dropped
    return numbers // unit + (2 * (numbers % unit) >= unit)


def as_ticks(numbers: Floats) -> Ints:
    """Rounded, and so small that the sum of two fits in 64 bits."""
    if numbers.max() >= 2.0**62:
        raise too_large()
    return np.rint(numbers).astype(np.int64)


def too_large() -> InputError:
    return InputError("The uncertain times may not fit in 64 bits: round the numbers or use a larger unit.")


def _given_deviations(shop: Shop, spread: Fraction | None) -> Floats | None:
    """In the shop's ticks. None if the times vary by triangles alone."""
    ticks, own = ticks_of(shop), spreads_of(shop)
    if spread is not None:
        return ticks.times.astype(np.float64) * float(spread)
    if own is None or own.deviations is None:
        return None
    return own.deviations / float(10 ** (own.decimals - ticks.decimals))


def _given_triangles(shop: Shop, spread: Fraction | None) -> Triangles | None:
    """Exactly. None if the times vary by deviations alone."""
    ticks, own = ticks_of(shop), spreads_of(shop)
    if spread is None and own is None:  # the paper's p - p/6 and p + p/3, both rounded up
        return Triangles(ticks.times // 6, -(-ticks.times // 3), 0)
    if spread is None and own is not None and own.low is not None and own.high is not None:
        return Triangles(own.likely - own.low, own.high - own.likely, own.decimals - ticks.decimals)
    return None


def _half_widths(shop: Shop, spread: Fraction | None, most: int) -> tuple[Floats, int]:
    """Of the triangles for the deviations, times 10**extra; and that number of extra decimals."""
    widths = deviations(shop, spread)
    narrowest = math.sqrt(6) * widths[widths > 0].min(initial=np.inf)
    needed = decimals_until(lambda scale: narrowest * scale >= TRIANGLE_TICKS, most)
    extra = min(most, max(TRIANGLE_DECIMALS, needed))
    return math.sqrt(6) * 10**extra * widths, extra


def _triangle_squares(below: NDArray, above: NDArray) -> NDArray:
    """36 times the variance."""
    return 2 * (below * below + below * above + above * above)


def _shortened(widths: Ints, extra: int, most: int, widest: float) -> tuple[Ints, int]:
    """Drops those of the `extra` decimals that are zeros, or beyond the `most`, or make a width `widest`."""
    dropped = max(0, extra - most)
    while dropped < extra and (
        widths.max() // 10**dropped >= widest or not (widths % 10 ** (dropped + 1)).any()
    ):
        dropped += 1
    return without_decimals(widths, dropped), extra - dropped


def _squarable(widths: Ints) -> Ints:
    if widths.max() >= 2**30:
        raise too_large()
    return widths
