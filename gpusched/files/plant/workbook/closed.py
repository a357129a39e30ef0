"""The Closed sheet: holidays and repairs."""

import logging
from datetime import date, datetime, time, timedelta

from gpusched.files.plant.dates import DateReader, DayEnd, looks_like_date
from gpusched.files.plant.workbook.machines import Line
from gpusched.files.plant.workbook.page import Page
from gpusched.files.tables.headings import Role
from gpusched.files.tables.meanings import means
from gpusched.files.tables.numbers import is_clock
from gpusched.files.tables.table import Column
from gpusched.model.plant.calendar import Period

logger = logging.getLogger("gpusched")

_MOST_YEARS = 10  # a longer period stands for ever
_DAY = timedelta(days=1)


def read_closed(page: Page, line: Line, dates: DateReader, closed: list[list[Period]]) -> None:
    """Adds the sheet's periods to each machine's. Whole dates include both ends."""
    place = page.take(page.with_role(Role.MACHINE, Role.STAGE)[:1] or line.named_in(page.free), "machine")
    place = place or next(
        (each for each in page.having(Role.MACHINE) if not each.is_given), None
    )  # all blank
    starts, ends = page.headed("from") + page.headed("date"), page.headed("to")
    if not starts:
        raise page.refusal("No column gives the first day: head it From")
    page.taken.update(starts + ends)
    for column in page.free:
        if (column.has_numbers and column.role is not Role.INDEX) or any(map(looks_like_date, column.cells)):
            raise page.doubt(column, "is not understood: give each period as From and To. If it is a remark")
    page.warn_of_unused(lambda column: not means(column.heading, "status"))
    if place and "" in place.cells:
        logger.warning(
            "%s is blank, so every machine is closed then.", page.cell_name(place.cells.index(""), place)
        )
    for row in range(len(page)):
        period = _period(page, row, starts, ends, dates)
        for k in line.target(page, row, place).machines:
            closed[k].append(period)


def _period(page: Page, row: int, starts: list[Column], ends: list[Column], dates: DateReader) -> Period:
    day, hours = _cells(page, row, starts)
    if day is None:
        raise page.fault(row, starts[0], "gives no date: write one as 2027-01-31 or 2027-01-31 14:00")
    first = page.moment(row, day, hours, dates)
    last_day, last_hours = _cells(page, row, ends)
    blamed = last_day or last_hours or day
    if last_day:
        last = page.moment(row, last_day, last_hours, dates)
    elif last_hours:
        last = page.parsed(row, last_hours, lambda cell: dates.read(f"{first:%Y-%m-%d} {cell}"))
    elif _has_time(first):
        raise page.holds(row, hours or day, "starts a period that has no end: fill in To")
    else:
        last = first
    if last.year > min(first.year + _MOST_YEARS, date.max.year - 1):
        raise page.holds(
            row, blamed, "means that the machine never works: correct it, or take the machine out"
        )
    start, end = _as_moment(first), _as_moment(last)
    if (
        not isinstance(last, datetime)
        or (start == end and not _has_time(last))
        or (not last_day and end < start)
    ):
        end += _DAY
    elif last_day and not _has_time(first) and not _has_time(last):
        logger.warning(
            "%s has the time 00:00, so that day itself is not closed.", page.cell_name(row, blamed)
        )
    if end <= start:
        raise page.holds(row, blamed, f"is not after the period's start, {start:%Y-%m-%d %H:%M}")
    if end - start > 366 * _DAY:
        logger.warning("%s ends a closed period of over a year.", page.cell_name(row, blamed))
    return start, end


def _cells(page: Page, row: int, columns: list[Column]) -> tuple[Column | None, Column | None]:
    """Of the columns for one end of a period, that with the date and that with the time of day."""
    filled = [column for column in columns if column.cells[row]]
    hours = [column for column in filled if is_clock(column.cells[row])]
    days = [column for column in filled if column not in hours]
    days = [column for column in days if looks_like_date(column.cells[row])] or days
    return page.take(days, "date"), page.take(hours, "time of day")


def _has_time(moment: date) -> bool:
    return isinstance(moment, DayEnd) or (isinstance(moment, datetime) and moment.time() != time())


def _as_moment(moment: date) -> datetime:
    return moment if isinstance(moment, datetime) else datetime.combine(moment, time())
