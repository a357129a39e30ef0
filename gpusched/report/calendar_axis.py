"""A time axis of real dates. Places are seconds from `datetime.min`, which is a Monday's midnight."""

from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gpusched.model.numbers.units import Floats
from gpusched.model.plant.calendar import DAY, WEEK, moment_at, second_of
from gpusched.report.timeline import Spans

_HOUR, _MONTH = 3600, 30 * DAY
_CLOCK_STEPS = (1, 5, 15, 60, 300, 900, 1800, _HOUR, 2 * _HOUR, 3 * _HOUR)
_MONTHS = (1, 3, 6, 12, 60, 240, 1200, 12_000)
_NARROWING = 12


class Mark(NamedTuple):
    place: int
    label: str
    lasts: int = 0  # a label that names a whole day stands in its middle
    below: str = ""  # a second line, on the first mark and wherever it changes


class CalendarAxis:
    """Nights and weekends would take most of a chart, so a rest of the whole plant is drawn narrow.

    A rest's first hour keeps its width. A *distance* is the seconds of working time that would be as wide.
    """

    def __init__(self, first: int, last: int, rests: Spans) -> None:
        self.places = np.r_[first, np.column_stack(rests).ravel(), last]
        widths = np.diff(self.places).astype(np.float64)
        widths[1::2] = np.minimum(widths[1::2], _HOUR + (widths[1::2] - _HOUR) / _NARROWING)
        self.distances = np.r_[0, np.cumsum(widths)]
        self._first, self._last, self._rests = first, last, rests

    def shares(self, places: ArrayLike) -> Floats:
        """How far along the axis each place lies, from 0 to 1."""
        return np.interp(np.asarray(places, np.float64), self.places, self.distances) / self.distances[-1]

    def marks(self, share: float) -> list[Mark]:
        """Marks for labels that need so much of the axis. The first may lie before it, if it names a day."""
        first, last = self._first, self._last
        least, lasts = share * (last - first), 0
        if step := next((step for step in _CLOCK_STEPS if step >= share * self.distances[-1]), None):
            places = np.arange(-(-first // step) * step, last + 1, step)
            resting = np.searchsorted(self._rests.start, places, "right") > np.searchsorted(
                self._rests.end, places, "right"
            )
            moments = list(map(moment_at, places[~resting].tolist()))
            label, below = "{0:%H:%M}" if step >= 60 else "{0:%H:%M:%S}", "{0:%a} {0.day} {0:%b}"
        elif least <= 2.2 * DAY:
            moments, lasts = list(map(moment_at, range(first // DAY * DAY, last, DAY))), DAY
            label, below = "{0:%a} {0.day}" if least <= DAY else "{0.day}", "{0:%b} {0.year}"
        elif least <= 2 * WEEK:
            step = WEEK if least <= WEEK else 2 * WEEK
            moments = list(map(moment_at, range(-(-first // step) * step, last + 1, step)))
            label, below = "{0:%a} {0.day}", "{0:%b} {0.year}"
        else:
            moments, label, below = self._months(least), "{0:%b}", "{0.year}"
        marks, said = [], ""
        for moment in moments:
            second = below.format(moment)
            marks.append(Mark(second_of(moment), label.format(moment), lasts, second * (second != said)))
            said = second
        return marks

    def _months(self, least: float) -> list[datetime]:
        step = next((months for months in _MONTHS if months * _MONTH >= least), _MONTHS[-1])
        first, last = moment_at(self._first), moment_at(self._last)
        numbers = range(first.year * 12 // step * step, last.year * 12 + 12, step)
        moments = (datetime(number // 12, number % 12 + 1, 1) for number in numbers if number >= 12)
        return [moment for moment in moments if first <= moment <= last]
