"""Whole columns of a schedule's times as real moments, in seconds of wall-clock time from `datetime.min`."""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from gpusched.errors import InputError
from gpusched.model.numbers.units import Ints
from gpusched.model.plant.calendar import second_of
from gpusched.model.plant.clock import UNIT_SECONDS, PlantClock


class Moments:
    """What the clock's `start_at` and `end_at` give, for times from 0 to `last`.

    Times are in ticks of `10**-decimals` of the clock's unit.
    """

    def __init__(self, clock: PlantClock, decimals: int, last: int) -> None:
        self.clock, self._tick = clock, Fraction(UNIT_SECONDS[clock.unit], 10**decimals)
        rests = clock.rests(clock.begin, clock.start_at(Fraction(int(last), 10**decimals)))
        edges = np.array([second_of(edge) for rest in rests for edge in rest], np.int64)
        # The moment of time 0, put off by all the rests before each; and the seconds worked before each.
        self._origins = second_of(clock.begin) + np.r_[0, np.cumsum(edges[1::2] - edges[::2])]
        self._worked = edges[::2] - self._origins[:-1]

    def starts(self, ticks: ArrayLike) -> Ints:
        return self._at(ticks, latest=True)

    def ends(self, ticks: ArrayLike) -> Ints:
        return self._at(ticks, latest=False)

    def spans(self, start: ArrayLike, end: ArrayLike) -> tuple[Ints, Ints]:
        """The starts and the ends. A span of no length lies at its end."""
        last = self.ends(end)
        return np.minimum(self.starts(start), last), last

    def _at(self, ticks: ArrayLike, *, latest: bool) -> Ints:
        parts, per_second = np.asarray(ticks).astype(object) * self._tick.numerator, self._tick.denominator
        whole, rest = (parts // per_second).astype(np.int64), (parts % per_second).astype(np.int64)
        seconds = whole + self._origins[np.searchsorted(self._worked, whole + (latest | (rest > 0)))]
        return seconds + (2 * rest + seconds % 2 > per_second)  # a half goes to the even second


def moments_up_to(clock: PlantClock | None, decimals: int, last: int) -> Moments | None:
    """None without a clock, or if `last` lies past the year 9999. The plan then keeps its numbers."""
    try:
        return None if clock is None else Moments(clock, decimals, last)
    except InputError:
        return None
