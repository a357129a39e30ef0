"""A spreadsheet's dates, times and durations as text: ISO dates, and h:mm:ss with any number of hours.

A spreadsheet stores all three as a count of days. Only the cell's number format tells them apart.
"""

import datetime
import re
from functools import lru_cache

from gpusched.files.tables.sheet import cell_text

MIDNIGHT = " 00:00:00"

_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?!h+\]|m+\]|s+\])[^\]]*\]')
_FIRST_DATE = 10_000  # in 1927. Under a format such as h:mm, fewer days are a duration and more are a date.
_NOISE = 0.05  # seconds. A third of a day that was written with six places is 0.03 s short of 8:00.


class Moment(str):
    """A date whose cell shows a time of day too."""

    __slots__ = ()


def text_of_days(days: float, number_format: str, epoch: datetime.datetime) -> str:
    """The text of a number that has the format of a date or a time. `epoch` is the workbook's day 0."""
    is_elapsed, shows_time, shows_year = _parts_of(number_format)
    try:
        seconds = days * 86_400
        if is_elapsed or (shows_time and (0 <= days < 1 if shows_year else abs(days) < _FIRST_DATE)):
            whole = 60 * round(seconds / 60)
            return cell_text(datetime.timedelta(seconds=whole if abs(seconds - whole) < _NOISE else seconds))
        leap_day = epoch.year < 1900 and 1 <= days < 60  # Excel counts a 29 February 1900
        moment = epoch + datetime.timedelta(days=leap_day, seconds=round(seconds))
    except (OverflowError, ValueError):
        return "#VALUE!"
    return Moment(moment) if shows_time else cell_text(moment)


@lru_cache(maxsize=256)
def _parts_of(number_format: str) -> tuple[bool, bool, bool]:
    """Whether the format counts elapsed time, as `[h]:mm` does, shows a time, and shows a year."""
    codes = _LITERALS.sub("", number_format.lower()).split(";")[0]
    return "[" in codes, "h" in codes or "s" in codes, "y" in codes
