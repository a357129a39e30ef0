"""Reads due dates and releases: calendar dates, or lengths of time from the start of the plan.

What only looks like a number is refused: a week number, a day and month such as `24.12`, a spreadsheet's
count of days, and a bare time of day. With `--begin`, digits such as `20270131` are a date.
"""

import re
from collections.abc import Iterable, Sequence
from datetime import date

from gpusched.errors import InputError
from gpusched.files.plant.dates import DateReader
from gpusched.files.plant.durations import Duration, Measure, measure_of
from gpusched.files.plant.findings import Length, Moment
from gpusched.files.plant.shop_unit import read_unit
from gpusched.files.plant_options import PlantOptions
from gpusched.files.tables.headings import Role, words_of
from gpusched.files.tables.lengths import read_lengths, states_unit
from gpusched.files.tables.numbers import (
    holds_dates,
    is_clock,
    is_date,
    is_missing,
    is_number,
    is_numeric,
    is_skip,
)
from gpusched.files.tables.overrides import remedy
from gpusched.files.tables.sheet import capital
from gpusched.files.tables.table import Column, Table
from gpusched.model.plant.clock import UNIT_SECONDS
from gpusched.support.wording import quoted

_DATE_NUMBERS = ((40_000, 60_000), (2000_01_01, 2099_12_31))  # a spreadsheet's count of days, and YYYYMMDD
_DAY_AND_MONTH = re.compile(r"([0-9]{1,2})[.,]([0-9]{1,2})")
_PERIODS = {
    word: period
    for period, words in {
        "week": "week wk kw cw woche kalenderwoche tydzien semaine semana",
        "month": "month monat miesiac",
        "day": "day",
    }.items()
    for word in words.split()
}
_WRITE_DATES = "write whole dates such as 2027-01-31, and give --begin"


class MomentReader:
    """Reads the `columns` of due dates and releases of a table whose `times` stand in those columns."""

    def __init__(
        self, table: Table, columns: Sequence[Column], times: Sequence[Column], plant: PlantOptions
    ) -> None:
        self._table, self._times, self._plant = table, times, plant
        self._dated = [
            column
            for column in columns
            if (holds_dates(column.cells) if plant.begin else any(map(is_date, column.cells)))
        ]
        # Any column of dates may show whether the day or the month comes first.
        others = (each for each in table.columns if self._dated and any(map(is_date, each.cells[:9])))
        cells = (cell for column in (*self._dated, *others) for cell in column.cells)
        self._dates = DateReader(cells, plant.dates)
        self._has_unit = bool(plant.unit) or (bool(columns) and states_unit(table, times))

    def require_clock(self) -> None:
        """Asks for all that dates need at once."""
        needs = ['--begin "YYYY-MM-DD HH:MM" for the start of the plan'] * (self._plant.begin is None)
        needs += ["--unit minutes, hours or days for the times"] * (not self._has_unit)
        if self._dated and self._is_unclear():
            needs.append("--dates day-first or --dates month-first")
        if self._dated and needs:
            raise InputError(f"{capital(self._dated[0].name)} holds dates: give {', and '.join(needs)}.")

    def _is_unclear(self) -> bool:
        """Whether nothing says which of day and month comes first."""
        for cell in {cell for column in self._dated for cell in column.cells if is_date(cell)}:
            try:
                self._dates.read(cell)
            except ValueError as fault:
                if "--dates" in str(fault):
                    return True
        return False

    def read(self, column: Column) -> list[Moment]:
        """One for each row. It is None where the cell is blank, or says that there is none."""
        cells = column.cells
        rows = [at for at, cell in enumerate(cells) if not (is_missing(cell) or is_skip(cell))]
        moments: dict[int, Moment] = {}
        if column in self._dated or not any(is_numeric(cells[at]) for at in rows):
            for at in rows:
                try:
                    moments[at] = self._dates.read(cells[at])
                except ValueError as fault:
                    is_words = not re.search("[0-9]", "".join(cells))
                    advice = f", or {remedy(column.flag_name)}" * is_words
                    raise self._table.fault(
                        at, column, f"holds {quoted(cells[at])}, which {fault}{advice}"
                    ) from None
        else:
            self._refuse_look_alikes(column, rows)
            moments.update(
                zip(rows, read_lengths(self._table, column, rows, measure=_measure(column)), strict=True)
            )
        return list(map(moments.get, range(len(cells))))

    def check(
        self, column: Column, moments: Sequence[Moment], work: Iterable[Iterable[Length | None]]
    ) -> None:
        """Refuses numbers that cannot count what the times do. `work` has the times of each job."""
        numbers = {job: _amount(at) for job, at in enumerate(moments) if not isinstance(at, date | None)}
        if self._table.is_exact or not numbers:
            return
        unit = _measure(column).unit
        period = next(filter(None, map(_PERIODS.get, words_of(column.heading))), None)
        earliest, latest = min(numbers.values()), max(numbers.values())
        as_dates = not (column.is_given or unit) and any(
            a <= earliest and latest <= b for a, b in _DATE_NUMBERS
        )
        if not (unit or period or as_dates):
            return
        sums = [sum(_amount(time) for time in row if time is not None) for row in work]
        if as_dates and earliest > sum(sums):
            raise InputError(
                f"{capital(column.name)} seems to hold calendar dates as numbers ({earliest:.10g}): "
                "format the cells as dates, or put a unit in the heading if they count from the start."
            )
        too_early = sum(0 <= number < sums[job] for job, number in numbers.items())
        share = 1 if unit in ("seconds", "minutes") else 0.51
        is_unfit = column.role is Role.DUE and not self._has_unit and too_early >= share * len(numbers)
        units = {measure_of(each.heading).unit or read_unit(self._plant.unit) for each in self._times}
        if period and (is_unfit or (self._has_unit and units != {f"{period}s"})):
            raise InputError(
                f"{capital(column.name)} holds {period} numbers, which are not in the unit of the times: "
                f"{_WRITE_DATES}."
            )
        if unit and is_unfit:
            jobs = "every job is" if too_early == len(numbers) else "most jobs are"
            raise InputError(
                f"{capital(column.name)} is in {unit}, and if the times are too, {jobs} due before its own "
                "work could end: give the unit of the times, as in --unit minutes."
            )

    def _refuse_look_alikes(self, column: Column, rows: Sequence[int]) -> None:
        """Refuses days with months that pass for decimals, and times of day that pass for lengths."""
        cells = [column.cells[at] for at in rows]
        if self._table.is_exact or _measure(column).unit:
            return
        if all(map(is_clock, cells)) and all(re.match("[01]?[0-9]:|2[0-3]:", cell) for cell in cells):
            raise self._table.fault(
                rows[0],
                column,
                f"holds {quoted(cells[0])}, which may be a time of day or a length: write its date before "
                "it, or put (h:mm) in the heading if it counts from the start of the plan",
            )
        pairs = [found.groups() for cell in cells if (found := _DAY_AND_MONTH.fullmatch(cell))]
        if column.is_given or len(pairs) < len(cells):
            return
        sides = [[int(pair[side]) for pair in pairs] for side in (0, 1)]
        fit = min(map(min, sides)) >= 1 and min(map(max, sides)) <= 12 and max(map(max, sides)) <= 31
        has_hundredths = any(
            re.search("[.,][0-9]{2}", cell) and is_number(cell) for each in self._times for cell in each.cells
        )
        telling = [
            cell
            for cell, (first, second) in zip(cells, pairs, strict=True)
            if first[0] == "0" or (second[1:] and second != "25" and not has_hundredths)
        ]
        if fit and telling:
            raise InputError(
                f"{capital(column.name)} holds days and months such as {telling[0]}, not decimals: "
                f"{_WRITE_DATES}. If they are decimals, put their unit in the heading."
            )


def _measure(column: Column) -> Measure:
    """The unit may stand anywhere in the heading, as in `Days until due`."""
    measure = measure_of(column.heading)
    anywhere = next((word for word in words_of(column.heading) if word in UNIT_SECONDS), None)
    return Measure(unit=measure.unit or anywhere, clock=measure.clock)


def _amount(length: Length) -> float:
    return float(length.amount if isinstance(length, Duration) else length)
