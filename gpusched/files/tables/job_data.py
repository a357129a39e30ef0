"""What a table says of each job beside its times: its name, due date, weight and release."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gpusched.files.lines import Number
from gpusched.files.tables.headings import Role, words_of
from gpusched.files.tables.numbers import as_float, is_date, is_missing, is_number, is_numeric
from gpusched.files.tables.overrides import remedy
from gpusched.files.tables.sheet import capital
from gpusched.files.tables.table import Column, Table

logger = logging.getLogger("gpusched")

_DATE_NUMBERS = ((40_000, 60_000), (2000_01_01, 2099_12_31))  # a spreadsheet's count of days, and YYYYMMDD


@dataclass(frozen=True)
class JobData:
    table: Table
    due: Column | None
    weights: Column | None
    release: Column | None

    @property
    def uses(self) -> dict[str, Column | None]:
        return {"due dates": self.due, "weights": self.weights, "releases": self.release}

    def read(self, rows_by_job: Sequence[Sequence[int]] | None, work: Number) -> dict[str, Any]:
        """Keywords for the shop, whose times add up to `work`. Without `rows_by_job`, each row is a job."""
        found = {}
        for keyword in ("due", "weights", "release"):
            if column := getattr(self, keyword):
                found[keyword] = self._per_job(column, rows_by_job)
                if keyword != "weights" and not self.table.is_exact:
                    _refuse_date_numbers(column, found[keyword], work)
        if self.weights and self.weights.role is Role.PRIORITY:
            logger.warning(
                "%s was read as weights, so a larger number counts more. If 1 comes first, %s.",
                capital(self.weights.name),
                remedy(self.weights.flag_name),
            )
        return found

    def _per_job(self, column: Column, rows_by_job: Sequence[Sequence[int]] | None) -> list[Number]:
        """A number for each job. It stands in one of the job's rows, or is the same in several."""
        seems_numeric = all(map(is_number, filter(None, column.cells[:5])))
        advice = "" if seems_numeric else f", or {remedy(column.flag_name)}"
        if rows_by_job is None:
            return self.table.numbers(column, advice=advice)
        per_job = []
        for rows in rows_by_job:
            stated = [at for at in rows if column.cells[at]] or [rows[0]]
            numbers = self.table.numbers(column, stated, advice=advice)
            for at, number in zip(stated, numbers, strict=True):
                if number != numbers[0]:
                    other = f"{numbers[0]} in {self.table.sheet.row_name(stated[0])}"
                    raise self.table.fault(at, column, f"holds {number}, but the same job has {other}")
            per_job.append(numbers[0])
        return per_job


def find_job_data(table: Table) -> JobData:
    for column in table.having(Role.PRIORITY):
        if not column.has_numbers:
            column.role = Role.IGNORED
    for column in table.having(Role.QUANTITY):
        if any(is_number(cell) and cell != "1" for cell in column.cells):
            logger.warning("The times were not multiplied by %s: each is for a whole job.", column.name)
    return JobData(
        table, table.single(Role.DUE), table.single(Role.WEIGHT, Role.PRIORITY), table.single(Role.RELEASE)
    )


def find_names(table: Table, *, distinct: bool) -> Column | None:
    """The column that names the jobs best. `distinct` says whether each job has one row only."""

    def is_words(column: Column) -> bool:
        return 2 * sum(not is_numeric(cell) and not is_missing(cell) for cell in column.cells) > len(table)

    def rank(column: Column) -> tuple[bool, ...]:
        filled = [cell for cell in column.cells if cell]
        repeats = distinct and len(set(filled)) < len(filled)
        plain = column.role is Role.JOB and words_of(column.heading) in (["job"], ["name"], ["job", "name"])
        return (
            not column.is_given,
            counts_up(filled) and distinct,
            repeats and not plain,
            column.role is not Role.JOB,
            2 * len(filled) <= len(table),
        )

    named = [column for column in table.having(Role.JOB, Role.LABEL) if any(column.cells)]
    best = min(named, key=rank, default=None)
    if best and (best.is_given or not distinct or not counts_up(best.cells)):
        return best
    for column in table.having(Role.UNKNOWN, Role.INDEX):
        if is_words(column) and not any(map(is_date, column.cells)):
            return best if best and len(set(column.cells)) < len(table) else column
        if column.role is Role.UNKNOWN and column.heading and not counts_up(column.cells):
            break  # names stand before the times
    return best


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells count up from 0 or from 1, as far as they are numbers."""
    numbers = [number for number in map(as_float, cells) if number is not None]
    return 2 * len(numbers) > len(cells) and any(
        all(number == count for count, number in enumerate(numbers, start)) for start in (0, 1)
    )


def _refuse_date_numbers(column: Column, dates: Sequence[Number], work: Number) -> None:
    earliest, latest = min(dates), max(dates)
    in_range = any(first <= earliest and latest <= last for first, last in _DATE_NUMBERS)
    if in_range and earliest > work and not column.is_given:
        raise column.doubt(
            f"seems to hold calendar dates as numbers ({dates[0]}), not time from the start of the plan",
            column.role,
        )
