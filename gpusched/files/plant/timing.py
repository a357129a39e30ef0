"""Sets up the plant clock for what a reader has found, and checks that its dates can be meant."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from gpusched.errors import InputError
from gpusched.files.plant.dates import DayEnd, read_moment
from gpusched.files.plant.durations import SAY_UNIT, Duration
from gpusched.files.plant.findings import Findings, Moment
from gpusched.files.plant.shifts import read_shifts
from gpusched.files.plant.shop_unit import ShopUnit
from gpusched.files.plant_options import PlantOptions
from gpusched.model.plant.calendar import DAY, Calendar, Span
from gpusched.model.plant.clock import PlantClock
from gpusched.support.wording import listed, quoted

logger = logging.getLogger("gpusched")

_FARTHEST_YEARS = 100  # from `begin`; a date beyond is a slip, or stands for "never"

_SAY_BEGIN = 'say when the plan starts, as in --begin "2027-01-04 06:00" or --begin today'
_SPREADSHEET_DAY_ZERO = date(1899, 12, 30).toordinal()
_YEAR = 366


def clock_for(found: Findings, options: PlantOptions, unit: ShopUnit) -> PlantClock | None:
    """None if there is neither a date, a shift nor `--begin`."""
    shifts = _shifts(found, options.shifts)
    if options.begin is None:
        for what, job, moment in _dates(found):
            raise InputError(f"{found.cell_name(what, job)} is a date ({moment}): {_SAY_BEGIN}.")
        if any(shifts) or any(found.closed):
            raise InputError(f"Shifts and closed days need the date: {_SAY_BEGIN}.")
        return None
    begin = read_moment(options.begin, "--begin", options.dates)
    if unit.name is None or unit.is_borrowed:
        raise InputError(f"With dates, the unit of the times must be known: {SAY_UNIT} minutes or hours.")
    _check_dates(found, begin)
    _refuse_dates_as_numbers(found, begin)
    _check_long_units(unit, shifts)
    if always := [name for name, own in zip(found.machines, shifts, strict=True) if not own]:
        who = listed(always) if any(shifts) else "any machine"
        logger.warning("No shifts are given for %s, so work goes on day and night; --shifts gives them.", who)
    closed = found.closed or [()] * len(shifts)
    calendars = (
        Calendar(own or Calendar.shifts, tuple(periods)) for own, periods in zip(shifts, closed, strict=True)
    )
    return PlantClock(begin, unit.name, tuple(calendars))


def with_whole_days(found: Findings) -> Findings:
    """A due date at 24:00 is its day. So are those that all lie at 00:00, as a program writes days out."""
    if any(isinstance(at, DayEnd) for at in found.due or ()):
        due = [at.date() - timedelta(days=1) if isinstance(at, DayEnd) else at for at in found.due or ()]
        return replace(found, due=due)
    dates = [moment for moment in found.due or () if isinstance(moment, date)]
    if not dates or not all(isinstance(moment, datetime) and moment.time() == time() for moment in dates):
        return found
    logger.warning("Every due date has the time 00:00, so each was read as the end of its day.")
    return replace(found, due=[at.date() if isinstance(at, datetime) else at for at in found.due or ()])


def _shifts(found: Findings, given: str | None) -> list[tuple[Span, ...] | None]:
    own = found.shifts or [None] * len(found.machines)
    if given is None:
        return list(own)
    try:
        usual = read_shifts(given)
    except ValueError as fault:
        raise InputError(f"--shifts is {quoted(given)}, which {fault}.") from None
    if all(own):
        raise InputError("Every machine has shifts of its own, so --shifts cannot apply.")
    if any(own):
        logger.info("--shifts holds for the machines that have none of their own.")
    return [shifts or usual for shifts in own]


def _moments(found: Findings) -> dict[str, Sequence[Moment]]:
    return {"due": found.due or (), "release": found.release or ()}


def _dates(found: Findings) -> Iterator[tuple[str, int, date]]:
    for what, moments in _moments(found).items():
        yield from ((what, job, moment) for job, moment in enumerate(moments) if isinstance(moment, date))


def _check_dates(found: Findings, begin: datetime) -> None:
    old = []
    for what, job, moment in _dates(found):
        if moment.year > begin.year + _FARTHEST_YEARS:
            raise InputError(
                f"{found.cell_name(what, job)} lies in the year {moment.year}: correct it, or leave the cell "
                f"blank if the job has no {what} date."
            )
        if what == "due" and moment.toordinal() < begin.toordinal() - _YEAR:
            old.append((found.cell_name(what, job), moment))
    if old:
        logger.warning("%s is %s, over a year before the plan begins.", *old[0])


def _refuse_dates_as_numbers(found: Findings, begin: datetime) -> None:
    """A date that lost its format is a count of days since 1900, or digits such as 20270131."""
    today = begin.toordinal() - _SPREADSHEET_DAY_ZERO
    for what, moments in _moments(found).items():
        bare = {
            job: float(moment.amount if isinstance(moment, Duration) else moment)
            for job, moment in enumerate(moments)
            if not isinstance(moment, date | None) and not (isinstance(moment, Duration) and moment.unit)
        }
        near = [
            today - 2 * _YEAR < number < today + 2 * _YEAR or abs(number // 10_000 - begin.year) <= 2
            for number in bare.values()
        ]
        if near and all(near):
            job = next(iter(bare))
            raise InputError(
                f"{found.cell_name(what, job)} seems to be a date as a number ({bare[job]:.10g}): format the "
                "cells as dates, or put a unit in the heading if they count time from the start."
            )


def _check_long_units(unit: ShopUnit, shifts: Sequence[tuple[Span, ...] | None]) -> None:
    """On the clock a day is 24 hours of work, which is not what it means beside a shift of 8."""
    calendars = {Calendar(own) for own in shifts if own} - {Calendar()}
    has_short_days = any((end - start) % DAY for each in calendars for start, end in each.shifts)
    for name, is_open in (("days", has_short_days), ("weeks", bool(calendars))):
        if name in unit.used and is_open:
            raise InputError(
                f"Some times are in {name}, whose length the shifts leave open: give them in hours, or "
                "count in days with shifts of whole days, such as Mon-Fri 00:00-24:00."
            )
