"""Whole columns of a schedule's times as real moments, in seconds of wall-clock time from `datetime.min`."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from gpusched.errors import InputError
from gpusched.model.numbers.units import Exact, Ints
from gpusched.model.plant.calendar import second_of
from gpusched.model.plant.clock import PlantClock


@dataclass(frozen=True)
class Moments:
    """Times are given in ticks of `10**-decimals` of the clock's unit."""

    clock: PlantClock
    decimals: int

    def starts(self, ticks: ArrayLike) -> Ints:
        return self._each(self.clock.start_at, ticks)

    def ends(self, ticks: ArrayLike) -> Ints:
        return self._each(self.clock.end_at, ticks)

    def spans(self, start: ArrayLike, end: ArrayLike) -> tuple[Ints, Ints]:
        """The starts and the ends. A span of no length lies at its end."""
        last = self.ends(end)
        return np.minimum(self.starts(start), last), last

    def _each(self, moment_of: Callable[[Exact], datetime], ticks: ArrayLike) -> Ints:
        distinct, where = np.unique(np.asarray(ticks, np.int64), return_inverse=True)
        times = (Fraction(each, 10**self.decimals) if self.decimals else each for each in distinct.tolist())
        return np.array([second_of(moment_of(time)) for time in times], np.int64)[where]


def moments_up_to(clock: PlantClock | None, decimals: int, last: int) -> Moments | None:
    """None without a clock, or if `last` lies past the year 9999. The plan then keeps its numbers."""
    if clock is None:
        return None
    try:
        (moments := Moments(clock, decimals)).starts([last])
    except InputError:
        return None
    return moments
