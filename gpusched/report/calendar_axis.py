"""The marks on a time axis of real dates. Places are seconds from `datetime.min`, a Monday's midnight."""

from datetime import datetime
from typing import NamedTuple

from gpusched.model.plant.calendar import DAY, WEEK, moment_at, second_of

_HOUR, _MONTH = 3600, 30 * DAY
_STEPS = (1, 5, 15, 60, 300, 900, 1800, *(hours * _HOUR for hours in (1, 2, 3, 6, 12)), DAY, WEEK, 2 * WEEK)
_MONTHS = (1, 3, 6, 12, 60, 240, 1200, 12_000)


class Mark(NamedTuple):
    place: int
    label: str
    lasts: int = 0  # a label that names a whole day stands in its middle
    below: str = ""  # a second line, on the first mark and wherever it changes


def calendar_marks(first: int, last: int, least: float) -> list[Mark]:
    """Marks at least `least` apart. The first may lie before the axis, if it names a day."""
    if (step := next((step for step in _STEPS if step >= least), None)) is None:
        months = next((months for months in _MONTHS if months * _MONTH >= least), _MONTHS[-1])
        numbers = range(moment_at(first).year * 12 // months * months, moment_at(last).year * 12 + 12, months)
        moments = [datetime(number // 12, number % 12 + 1, 1) for number in numbers if number >= 12]
        moments = [moment for moment in moments if first <= second_of(moment) <= last]
        label, below = "{0:%b}", "{0.year}"
    else:
        begin = first // DAY * DAY if step == DAY else -(-first // step) * step
        moments = [moment_at(place) for place in range(begin, last + (step != DAY), step)]
        if step >= DAY:
            label, below = "{0:%a} {0.day}", "{0:%b} {0.year}"
        else:
            label, below = "{0:%H:%M}" if step >= 60 else "{0:%H:%M:%S}", "{0:%a} {0.day} {0:%b} {0.year}"
    marks, said = [], ""
    for moment in moments:
        second = below.format(moment)
        marks.append(
            Mark(second_of(moment), label.format(moment), DAY * (step == DAY), second * (second != said))
        )
        said = second
    return marks
