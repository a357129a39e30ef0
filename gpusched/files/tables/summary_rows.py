"""Rows of a table that are no jobs: totals, averages, and those that the user left out."""

import logging
from collections.abc import Callable, Sequence
from statistics import fmean

from gpusched.errors import InputError
from gpusched.files.tables.headings import JOB_DATA, Role, numbered_as, phrase_of, role_of, whole_role
from gpusched.files.tables.numbers import as_float, is_number, is_numeric
from gpusched.files.tables.overrides import flag_name, remedy
from gpusched.files.tables.sheet import capital, stands_apart
from gpusched.files.tables.table import Column, Table

logger = logging.getLogger("gpusched")

Summary = Callable[[Sequence[float]], float]

_OF_A_JOB = (*JOB_DATA, Role.QUANTITY, Role.DOUBTFUL, Role.TIME)
_OF_A_MACHINE = (Role.IGNORED, Role.INDEX, Role.LABEL, Role.STEP)  # as headings of a table that is turned
_SUMMARIES: dict[Role, list[Summary]] = {Role.TOTAL: [sum, fmean, len], Role.LOW: [min], Role.HIGH: [max]}
_SETUP_WORDS = ("setup", "set up", "setup time", "changeover", "changeover time")
_MOST_CHECKED = 8  # columns
_FOOT = 4  # the last rows, any of which may be a total under another name


def drop_non_jobs(table: Table, names: Column | None) -> None:
    times = [column for column in table.having(Role.UNKNOWN, Role.TIME, Role.MACHINE) if column is not names]
    times = [column for column in times if column.heading and column.has_numbers][:_MOST_CHECKED]
    dropped: dict[int, str] = {}
    start = 0  # the first row that a subtotal would cover
    for at, row in enumerate(table.sheet.cells):
        label = names.cells[at] if names else ""
        label = label or next((cell for cell in row[:2] if whole_role(cell) is Role.TOTAL), "")
        given = table.overrides.role_for(table.sheet.row_name(at), label)
        if given not in (None, Role.JOB, Role.IGNORED):
            raise InputError(f"{capital(table.sheet.row_name(at, label))} can only be a job or be ignored.")
        if given is Role.IGNORED:
            dropped[at] = label
        elif given is None and _is_no_job(table, times, at, label, dropped, start, names is not None):
            dropped[at], start = label, at + 1
    odd = None
    if stands_apart(table.sheet.rows) and len(table) - 1 not in dropped:
        odd, how = len(table) - 1, "stands apart"
    elif 1 < start < len(table) and start not in dropped:
        odd, how = start, f"comes after {table.sheet.row_name(start - 1, dropped[start - 1])}"
    if odd is not None:
        name = table.sheet.row_name(odd, names.cells[odd] if names else "")
        logger.warning("%s %s, but was read as a job.", capital(name), how)
    table.drop(dropped)


def _is_no_job(
    table: Table, times: list[Column], at: int, label: str, dropped: dict[int, str], start: int, named: bool
) -> bool:
    """Whether row `at` is surely no job. Raises if in doubt. `named` says whether jobs have names."""
    role = None if len(label) <= 2 or label[-1].isdigit() else whole_role(label)
    if role is None and "total" in label.casefold() and role_of(label) is Role.TOTAL:
        role = Role.TOTAL
    if role is None and phrase_of(label) in _SETUP_WORDS:
        role = Role.DOUBTFUL
    is_foot = at >= len(table) - _FOOT
    if role is None and (not is_foot or numbered_as(label) is Role.JOB):
        return False

    def doubt(complaint: str, more: str = "") -> InputError:
        advice = remedy(flag_name(label, table.sheet.row_name(at)), "job")
        return InputError(f"{capital(table.sheet.row_name(at, label))} {complaint}: {advice}{more}.")

    def matches(summaries: Sequence[Summary]) -> bool:
        spans = range(start, at), range(at), range(len(table))
        groups = ([row for row in span if row != at and row not in dropped] for span in spans)
        return any(_sums_up(times, at, group, summary) for group in groups if group for summary in summaries)

    has_numbers = any(is_number(column.cells[at]) for column in times)
    if role in _SUMMARIES:
        if (role is Role.TOTAL and not has_numbers) or (
            (len(table) > 2 or role is Role.TOTAL) and matches(_SUMMARIES[role])
        ):
            return True
        if role is Role.TOTAL:
            raise doubt("is called a total, but the other times do not add up to it")
    elif role in _OF_A_JOB or (role in _OF_A_MACHINE and table.sheet.is_turned):
        if not any(is_numeric(column.cells[at]) for column in times):
            return True
        may_be_turned = role in JOB_DATA and not table.sheet.is_turned
        raise doubt("may not be a job", ", or --rows machines if the jobs stand across" * may_be_turned)
    if is_foot and at - len(dropped) >= (2 if len(times) > 2 else 3) and len(times) > 1 and matches([sum]):
        if named and not label:
            return True
        raise doubt("is the sum of the other jobs, so it may be a total")
    return False


def _sums_up(times: Sequence[Column], at: int, rows: Sequence[int], summary: Summary) -> bool:
    """Whether each number of the row is that summary of its column, but for rounding."""
    stated = [(column, number) for column in times if (number := as_float(column.cells[at])) is not None]
    for column, number in stated:
        numbers = [min(1e30, abs(as_float(column.cells[row]) or 0)) for row in rows]
        if abs(summary(numbers) - number) > (0.5 if summary is fmean else 1e-9 * number):
            return False
    return any(number for _, number in stated)
