"""Draws scenarios: whole tables of times, each time on its own from a normal or a triangular distribution.

A scenario depends on the seed, its purpose and its number alone, and is the same on every machine. NumPy
guarantees the raw bits of PCG64; they pick one of `LEVELS` equally likely quantiles; and that becomes a whole
number of ticks by operations that IEEE 754 fixes. A draw below zero counts as zero.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from enum import IntEnum
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.model.problem import problem_of
from gpusched.model.shop import Shop, ticks_of
from gpusched.model.ticks import Ticks
from gpusched.model.uncertain.uncertainty import Uncertainty
from gpusched.model.uncertain.variation import Floats, as_ticks, deviations, finer, mean_shifts, triangles
from gpusched.model.units import INT64_MAX, MAX_DECIMALS, Ints

LEVELS = 4096
CHUNK_CELLS = 1 << 17
STRATA = 64  # in each block of so many scenarios for a search, every time visits as many strata

# How many ticks the median deviation should span. Rounding adds 1/12 to a variance, counted in ticks.
COARSEST, FINE_FOR_A_SEARCH, FINE_FOR_AN_ESTIMATE = 1, 8, 64
NARROW_LANES = 2**16 - 1


class Purpose(IntEnum):
    """Each has draws of its own."""

    SEARCH = 0  # stratified, and on ticks that keep the lanes narrow
    ESTIMATE = 1  # independent, and on fine ticks
    COPIES = 2  # independent, and each to be searched


class Scenarios:
    """The user's own scenarios, or any number of drawn ones, with the shop's `ticks` on their scale."""

    def __init__(
        self, shop: Shop, objective: str, uncertainty: Uncertainty, seed: int, purpose: Purpose
    ) -> None:
        ticks = ticks_of(shop)
        self._own, self._seed, self._purpose = uncertainty.own, seed, purpose
        if self._own is not None:
            self.ticks = finer(ticks, self._own.decimals - ticks.decimals)
            return
        make_shift = _normal_shift if uncertainty.distribution == "normal" else _triangular_shift
        self._shift = make_shift(shop, uncertainty)
        longest = as_ticks(ticks.times + self._shift(np.full(ticks.times.shape, LEVELS - 1)))
        typical = _median_above_zero(deviations(shop, uncertainty.spread))
        extra = _extra_decimals(replace(ticks, times=longest), objective, typical, purpose, uncertainty.count)
        self.ticks, self._scale = finer(ticks, extra), float(10**extra)

    def chunks(self, count: int, size: int | None = None) -> Iterator[Ints]:
        """The first `count` scenarios as [scenario, job, machine], in chunks of `size` at most.

        The size changes no scenario. By default a chunk stays in a cache.
        """
        size = size or max(1, CHUNK_CELLS // self.ticks.times.size)
        if self._own is not None:
            yield from (self._own.times[first : first + size] for first in range(0, count, size))
            return
        bits, nominal = np.random.PCG64([int(self._purpose), self._seed]), self.ticks.times
        stratified = self._purpose == Purpose.SEARCH
        draw, block = (_stratified_levels, STRATA) if stratified else (_independent_levels, size)
        for first in range(0, count, block):
            levels = draw(bits, min(block, count - first), nominal.size).reshape(-1, *nominal.shape)
            for row in range(0, len(levels), size):
                shifts = self._shift(levels[row : row + size]) * self._scale
                times = np.rint(shifts).astype(np.int64) + nominal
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


Shift = Callable[[NDArray[Any]], Floats]  # from levels to distances from the shop's times, in its ticks


def _normal_shift(shop: Shop, uncertainty: Uncertainty) -> Shift:
    widths, lean = deviations(shop, uncertainty.spread), mean_shifts(shop, uncertainty.spread)
    return lambda levels: normal_quantiles().take(levels) * widths + lean


def _triangular_shift(shop: Shop, uncertainty: Uncertainty) -> Shift:
    sides = triangles(shop, uncertainty.spread)
    below, above = sides.below / float(10**sides.extra), sides.above / float(10**sides.extra)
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


def _median_above_zero(widths: Floats) -> float:
    positive = widths[widths > 0]
    return float(np.partition(positive, len(positive) // 2)[len(positive) // 2]) if len(positive) else np.inf


def _extra_decimals(longest: Ticks, objective: str, typical: float, purpose: Purpose, count: int) -> int:
    """How much finer than the shop's the ticks are. `longest` is the shop with every time at its longest."""
    problem = problem_of(longest, objective)
    dates = 0 if longest.due is None else int(np.abs(longest.due).max())
    largest = max(problem.ceiling * max(1, count), problem.horizon, dates)
    steps = sum(longest.times.shape)  # of a path, each of which may round up at a finer scale

    def wanted(scale: int) -> bool:
        """Whether to go from this scale to the next."""
        if purpose == Purpose.ESTIMATE:
            return typical * scale < FINE_FOR_AN_ESTIMATE
        widens = problem.horizon * scale < NARROW_LANES <= (problem.horizon + steps) * 10 * scale
        return typical * scale < (COARSEST if widens else FINE_FOR_A_SEARCH)

    extra = 0
    while wanted(10**extra) and largest * 10 ** (extra + 1) < INT64_MAX // 2 and extra < MAX_DECIMALS:
        extra += 1
    return extra
