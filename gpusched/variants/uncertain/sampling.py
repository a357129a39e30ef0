"""Draws scenarios: whole tables of times, each time on its own from a normal or a triangular distribution.

A scenario depends on the seed, its `Purpose` and its number alone, and is the same on every machine. NumPy
guarantees the raw bits of PCG64; they pick one of `LEVELS` equally likely quantiles; and that becomes a whole
number of ticks by operations that IEEE 754 fixes. A draw below zero counts as zero.
"""

import logging
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.model.numbers.ticks import Ticks, finer
from gpusched.model.numbers.units import INT64_MAX, Floats, Ints
from gpusched.model.shop import Shop, ticks_of
from gpusched.support.wording import counted
from gpusched.variants.uncertain import resolution, variation
from gpusched.variants.uncertain.resolution import LARGEST, Purpose
from gpusched.variants.uncertain.uncertainty import Uncertainty
from gpusched.variants.uncertain.variant import CHUNK_CELLS

logger = logging.getLogger("gpusched")

LEVELS = 4096
STRATA = 64  # a search's scenarios come in Latin hypercubes of this size


class Sampler:
    """The user's own scenarios, or any number of drawn ones.

    Attributes
    ----------
    ticks
        The shop's numbers, in the same unit as the scenarios.
    fits_64_bits
        False only for an estimate whose times range too widely. Its arrays then hold Python integers, which
        no backend takes.
    """

    def __init__(
        self, shop: Shop, objective: str, uncertainty: Uncertainty, seed: int, purpose: Purpose
    ) -> None:
        ticks, own = ticks_of(shop), uncertainty.own
        self._own, self._seed, self._purpose = None if own is None else own.times, seed, purpose
        summed = uncertainty.count if purpose == Purpose.SEARCH and uncertainty.quantile is None else 1
        if own is not None:
            extra = own.decimals - ticks.decimals
            longest = replace(ticks, times=np.maximum(ticks.times, -(-own.times.max(axis=0) // 10**extra)))
            if extra and purpose != Purpose.ESTIMATE:
                largest = resolution.largest_number(longest, objective, summed)
                room = resolution.decimals_until(lambda scale: largest * 10 * scale >= LARGEST, extra)
                if room < extra:
                    places = counted(ticks.decimals + room, "decimal place")
                    logger.warning("To fit in 64 bits, the search rounds the scenarios to %s.", places)
                    self._own, extra = variation.without_decimals(own.times, extra - room), room
        else:
            normal = uncertainty.distribution == "normal"
            self._shift = (_normal_shift if normal else _triangular_shift)(shop, uncertainty.spread, purpose)
            highest = self._shift(np.full(ticks.times.shape, LEVELS - 1))
            longest = replace(ticks, times=variation.as_ticks(ticks.times + highest))
            deviations = variation.deviations if normal else variation.triangle_deviations
            widths = deviations(shop, uncertainty.spread)
            if purpose == Purpose.ESTIMATE:
                extra = resolution.estimate_decimals(widths)
            else:
                extra = resolution.search_decimals(longest, objective, widths, purpose, summed)
        self._scale = float(10**extra)
        self.fits_64_bits = (
            purpose != Purpose.ESTIMATE
            or resolution.largest_number(longest, "makespan", 1) * 10**extra < LARGEST
        )
        if extra and self.fits_64_bits and ticks.due is not None:
            # No end comes near so late a date, which would not fit when scaled.
            ticks = replace(ticks, due=np.minimum(ticks.due, INT64_MAX // 10**extra))
        self.ticks: Ticks = finer(ticks, extra, unbounded=not self.fits_64_bits)

    def chunks(self, count: int, size: int | None = None) -> Iterator[Ints]:
        """The first `count` scenarios as [scenario, job, machine], in chunks of `size` at most.

        The size changes no scenario. By default a chunk stays in a cache.
        """
        size = size or max(1, CHUNK_CELLS // self.ticks.times.size)
        if self._own is not None:
            for first in range(0, count, size):
                yield self._own[first : first + size].astype(self.ticks.times.dtype, copy=False)
            return
        bits, nominal = np.random.PCG64([int(self._purpose), self._seed]), self.ticks.times
        stratified = self._purpose == Purpose.SEARCH
        draw, block = (_stratified_levels, STRATA) if stratified else (_independent_levels, size)
        for first in range(0, count, block):
            levels = draw(bits, min(block, count - first), nominal.size).reshape(-1, *nominal.shape)
            for row in range(0, len(levels), size):
                shifts = np.rint(self._shift(levels[row : row + size]) * self._scale)
                whole = shifts.astype(np.int64) if self.fits_64_bits else np.frompyfunc(int, 1, 1)(shifts)
                times = whole + nominal
                yield np.maximum(times, 0, out=times)


def _words(bits: "np.random.PCG64", rows: int, columns: int, width: int) -> NDArray[Any]:
    """Random words of so many bytes, whatever the machine's byte order. No two rows share a raw draw."""
    raw = bits.random_raw((rows, -(-columns * width // 8)))
    return np.asarray(raw, "<u8").view(f"<u{width}")[:, :columns]


def _independent_levels(bits: "np.random.PCG64", rows: int, cells: int) -> NDArray[Any]:
    return _words(bits, rows, cells, 2) & (LEVELS - 1)


def _stratified_levels(bits: "np.random.PCG64", rows: int, cells: int) -> NDArray[Any]:
    """A Latin hypercube (McKay, Beckman and Conover 1979).

    A word's low bits become a level within its stratum, and sorting by its high bits shuffles the strata.
    """
    words = _words(bits, cells, rows, 4)
    jitter = words & (LEVELS - 1)
    words = words - jitter + (np.arange(rows, dtype=np.uint32) * LEVELS + jitter) // rows
    words.sort()
    return (words & (LEVELS - 1)).T.astype(np.uint16, order="C")


# Maps quantile levels to the drawn times minus the shop's times, in the shop's ticks.
Shift = Callable[[NDArray[Any]], Floats]


def _normal_shift(shop: Shop, spread: Fraction | None, _: Purpose) -> Shift:
    widths, lean = variation.deviations(shop, spread), variation.mean_shifts(shop, spread)
    return lambda levels: normal_quantiles().take(levels) * widths + lean


def _triangular_shift(shop: Shop, spread: Fraction | None, purpose: Purpose) -> Shift:
    below, above = variation.sides(shop, spread, rounded=purpose == Purpose.SEARCH)
    width = below + above

    def shift(levels: NDArray[Any]) -> Floats:
        along = (levels + 0.5) / LEVELS * width
        # Up to the peak the first root grows and the second stands still, and beyond it the reverse.
        rising = np.sqrt(np.minimum(along, below) * below) - below
        return rising + (above - np.sqrt(np.minimum(width - along, above) * above))

    return shift


@cache
def normal_quantiles() -> Floats:
    """Rounded so far that the last digits of a machine's logarithm cannot show."""
    from statistics import NormalDist

    quantile = NormalDist().inv_cdf
    return np.rint([2**16 * quantile((level + 0.5) / LEVELS) for level in range(LEVELS)]) / 2**16
