"""What a table says of each job beside its times: its due date, weight, release and other columns."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from gpusched.files.plant.findings import Findings
from gpusched.files.plant_options import PlantOptions
from gpusched.files.tables.headings import Role
from gpusched.files.tables.job_names import counts_up
from gpusched.files.tables.meanings import means
from gpusched.files.tables.moments import MomentReader
from gpusched.files.tables.numbers import holds_dates, is_clock, is_date, is_number
from gpusched.files.tables.overrides import remedy
from gpusched.files.tables.sheet import capital
from gpusched.files.tables.table import Column, Table
from gpusched.files.tables.unread import warn_of_unread

logger = logging.getLogger("gpusched")


class JobData:
    """Finds the columns in a table whose `times` stand in those others. Doubts are left in the table."""

    def __init__(self, table: Table, times: Sequence[Column], plant: PlantOptions) -> None:
        self._table = table
        self.copied: list[Column] = []  # those that `read` passed on to the outputs
        for column in table.having(Role.PRIORITY):
            if not column.has_numbers:
                column.role = Role.IGNORED
        if plant.begin is not None and not table.having(Role.DUE):
            _mark_delivery_dates(table)
        for role in (Role.DUE, Role.RELEASE):
            _join_times_of_day(table, role)
        self._due = self._single(Role.DUE)
        self._weights = self._single(Role.WEIGHT, Role.PRIORITY)
        self._release = self._single(Role.RELEASE)
        self._moments = MomentReader(table, list(filter(None, [self._due, self._release])), times, plant)
        if times:
            with table.doubting():
                self._moments.require_clock()

    @property
    def uses(self) -> dict[str, Column | None]:
        return {"due dates": self._due, "weights": self._weights, "releases": self._release}

    def read(self, found: Findings, rows_by_job: Sequence[Sequence[int]], used: Iterable[Column]) -> Findings:
        """The findings with the jobs' data, and with every column that is not otherwise `used`."""
        table, moments = self._table, {}
        columns = {"due": self._due, "release": self._release}
        for key, column in columns.items():
            if column:
                with table.doubting():
                    moments[key] = self._read_moments(column, rows_by_job, found)
        table.refuse_doubts()
        taken = {*used, *self.uses.values()}
        unread = [column for column in table.columns if column not in taken and not column.is_given]
        lacks = [Role(key) for key, column in columns.items() if not column]
        warn_of_unread(unread, dict(zip(found.jobs, rows_by_job, strict=True)), lacks)

        def place(key: str, job: int) -> str:
            column = columns[key]
            assert column
            return table.cell_name(_stated(column, rows_by_job[job])[0], column)

        return replace(
            found,
            due=moments.get("due"),
            release=moments.get("release"),
            weights=self._read_weights(self._weights, rows_by_job) if self._weights else None,
            columns=self._others(rows_by_job, taken),
            place=place,
        )

    def _single(self, *roles: Role) -> Column | None:
        with self._table.doubting():
            return self._table.single(*roles)
        return None

    def _read_moments(
        self, column: Column, rows_by_job: Sequence[Sequence[int]], found: Findings
    ) -> list[Any]:
        moments = self._per_job(column, self._moments.read(column), rows_by_job)
        if column is self._release and None in moments and not any(map(is_date, column.cells)):
            at = rows_by_job[moments.index(None)][0]
            raise self._table.fault(
                at, column, "holds no number: write 0 for a job that is ready at the start"
            )
        if self._table.sheet.is_turned and not column.cells[-1] and column.has_numbers:
            advice = "write - if the job has no date, since a lost cell would shift the others"
            raise self._table.fault(len(column.cells) - 1, column, f"is blank: {advice}")
        self._moments.check(column, moments, found.times)
        return moments

    def _read_weights(self, column: Column, rows_by_job: Sequence[Sequence[int]]) -> list[Any]:
        rows = sorted(at for own in rows_by_job for at in _stated(column, own))
        advice = "" if any(map(is_number, column.cells)) else f", or {remedy(column.flag_name)}"
        numbers = dict(zip(rows, self._table.numbers(column, rows, advice=advice), strict=True))
        if column.role is Role.PRIORITY:
            logger.warning(
                "%s was read as weights, so a larger number counts more. If 1 comes first, %s.",
                capital(column.name),
                remedy(column.flag_name),
            )
        return self._per_job(column, numbers, rows_by_job)

    def _per_job(self, column: Column, by_row: Any, rows_by_job: Sequence[Sequence[int]]) -> list[Any]:
        """A job's fact stands in one of its rows, or is the same in several."""
        facts = []
        for first, *rest in (_stated(column, rows) for rows in rows_by_job):
            for at in rest:
                if by_row[at] != by_row[first]:
                    other = f"{column.cells[first]} in {self._table.sheet.row_name(first)}"
                    complaint = f"holds {column.cells[at]}, but the same job has {other}"
                    raise self._table.fault(at, column, complaint)
            facts.append(by_row[first])
        return facts

    def _others(
        self, rows_by_job: Sequence[Sequence[int]], used: set[Column | None]
    ) -> list[tuple[str, list[str]]]:
        """The headed columns that say one thing of each job, but for running numbers and totals."""
        others: dict[str, list[str]] = {}
        for column in self._table.columns:
            is_ignored = column.role is Role.TOTAL or (column.role is Role.IGNORED and column.is_given)
            is_ignored |= column.role is Role.INDEX and counts_up(column.cells)
            if column.heading and column not in used and not is_ignored and any(column.cells):
                texts = [{column.cells[at] for at in _stated(column, rows)} for rows in rows_by_job]
                if all(len(text) == 1 for text in texts):
                    heading = column.heading if column.heading not in others else capital(column.name)
                    others[heading] = [str(text.pop()) for text in texts]
                    self.copied.append(column)
        return list(others.items())


def _mark_delivery_dates(table: Table) -> None:
    """`Delivery` may be a step or a charge, but over dates it is the due date."""
    found = [each for each in table.columns if not each.is_given and means(each.heading, "due")]
    if len(found := [column for column in found if holds_dates(column.cells)]) == 1:
        found[0].role = Role.DUE


def _join_times_of_day(table: Table, role: Role) -> None:
    """Makes one column of two such as `Due date` and `Due time`."""
    pair = sorted(table.having(role), key=lambda column: not any(map(is_date, column.cells)))
    if len(pair) == 2 and not any(column.is_given for column in pair):
        days, hours = pair
        cells = list(zip(days.cells, hours.cells, strict=True))
        if any(hours.cells) and all(is_date(day) and is_clock(hour) for day, hour in cells if hour):
            days.cells, hours.role = [f"{day} {hour}".strip() for day, hour in cells], Role.LABEL
            logger.info("%s gives the time of day for %s.", capital(hours.name), days.name)


def _stated(column: Column, rows: Sequence[int]) -> list[int]:
    """Those of a job's rows that hold something, or else its first."""
    return [at for at in rows if column.cells[at]] or [rows[0]]
