"""Rows of a table that are no jobs: totals, facts of the machines, and those that the user left out."""

import logging
from collections.abc import Callable, Sequence
from statistics import fmean

from gpusched.errors import InputError
from gpusched.files.tables.headings import (
    JOB_DATA,
    Role,
    counts_machines,
    numbered_as,
    role_of,
    whole_role,
    words_of,
)
from gpusched.files.tables.numbers import as_float, is_number, is_numeric
from gpusched.files.tables.overrides import flag_name, list_flag, remedy
from gpusched.files.tables.sheet import capital, stands_apart
from gpusched.files.tables.stages import read_count
from gpusched.files.tables.table import Column, Table, in_full

logger = logging.getLogger("gpusched")

Summary = Callable[[Sequence[float]], float]

_OF_A_JOB = (*JOB_DATA, Role.QUANTITY, Role.DOUBTFUL, Role.TIME)
_OF_A_MACHINE = (Role.IGNORED, Role.INDEX, Role.LABEL, Role.STEP)  # as headings of a table that is turned
_SUMMARIES: dict[Role, list[Summary]] = {Role.TOTAL: [sum, fmean, len], Role.LOW: [min], Role.HIGH: [max]}
# The words of a row that is about the machines, and those that may go with them.
_FACT_WORDS = """capacity capacities available availability setup setups set changeover changeovers shift
    shifts hours hrs minutes mins utilisation utilization efficiency oee uptime downtime rate cost speed
    limit operators kapazitat verfugbar verfugbarkeit schicht rustzeit dostepnosc wydajnosc
    zdolnosc capacite capacidad machines"""
_QUALIFIERS = """per a of in up no time h min max maximum day days daily week weekly month hour hourly machine
    net working work total planned length pro je tag na zmiane"""
_MACHINE_FACTS = frozenset(_FACT_WORDS.split())
_ABOUT_MACHINES = _MACHINE_FACTS.union(_QUALIFIERS.split())
_FEW_MACHINES = 20
_FAR_LARGER = 4  # times the longest job, on every machine
_MOST_CHECKED = 8  # columns
_FOOT = 4  # the last rows, any of which may be a total under another name


def take_machine_counts(table: Table, names: Column | None) -> Callable[[Column], int]:
    """Drops a row such as `No. of machines`, and tells how many it gives for a column. Without one, 1."""
    rows = {}
    for at, row in enumerate(table.sheet.cells):
        label = (names.cells[at] if names else "") or next(filter(None, row), "")
        if counts_machines(label) and not table.overrides.role_for(label):
            numbers = [number for number in map(as_float, row) if number is not None]
            # One word, such as `Stations`, may also name a job.
            if numbers and (len(words_of(label)) > 1 or max(numbers) <= _FEW_MACHINES):
                rows[at] = label
    if not rows:
        return lambda _: 1
    at, *others = rows
    if others:
        raise InputError(
            f"Both {table.sheet.row_name(at)} and {table.sheet.row_name(others[0])} count machines."
        )
    cells = {column: (column.cells[at], table.cell_name(at, column)) for column in table.columns}
    table.drop(rows)
    table.dropped.pop()

    def count(column: Column) -> int:
        try:
            return read_count(cells[column][0])
        except ValueError as fault:
            raise InputError(f"{cells[column][1]} {fault}.") from None

    return count


def drop_non_jobs(table: Table, names: Column | None) -> None:
    """A row that is in doubt is dropped too, and the doubt is left in the table."""
    times = [column for column in table.having(Role.UNKNOWN, Role.TIME, Role.MACHINE) if column is not names]
    times = [column for column in times if column.heading and column.has_numbers][:_MOST_CHECKED]
    dropped: dict[int, str] = {}
    doubts: dict[int, str] = {}
    start = 0  # the first row that a subtotal would cover
    for at, row in enumerate(table.sheet.cells):
        label = names.cells[at] if names else ""
        label = label or next((cell for cell in row[:2] if whole_role(cell) is Role.TOTAL), "")
        given = table.overrides.role_for(table.sheet.row_name(at), label)
        if given not in (None, Role.JOB, Role.IGNORED):
            raise InputError(f"{capital(table.sheet.row_name(at, label))} can only be a job or be ignored.")
        if given is Role.IGNORED:
            dropped[at] = label
        elif given is None:
            try:
                if not _is_no_job(table, times, at, label, dropped, start, names is not None):
                    continue
            except InputError as doubt:
                doubts[at] = str(doubt)
            dropped[at], start = label, at + 1
    table.doubts += (
        [_doubt_of_rows(table, {at: dropped[at] for at in doubts})] if len(doubts) > 1 else doubts.values()
    )
    # If the jobs may stand across, nothing more can be said of the columns.
    if len(dropped) == len(table) or any(whole_role(dropped[at]) in JOB_DATA for at in doubts):
        table.refuse_doubts()
    odd = None
    if stands_apart(table.sheet.rows) and len(table) - 1 not in dropped:
        odd, how = len(table) - 1, "stands apart"
    elif 1 < start < len(table) and start not in dropped:
        odd, how = start, f"comes after {table.sheet.row_name(start - 1, dropped[start - 1])}"
    elif len(table) - 1 not in dropped and len(table) > 3 and _towers(times, len(table) - 1):
        odd, how = len(table) - 1, "has far larger numbers than the others"
    if odd is not None and not table.doubts:
        name = table.sheet.row_name(odd, names.cells[odd] if names else "")
        logger.warning("%s %s, but was read as a job.", capital(name), how)
    table.drop(dropped)


def _doubt_of_rows(table: Table, labels: dict[int, str]) -> str:
    rows = in_full([table.sheet.row_name(at, label) for at, label in labels.items()])
    names = (
        flag_name("" if "," in label else label, table.sheet.row_name(at)) for at, label in labels.items()
    )
    may_be_turned = not table.sheet.is_turned and any(
        whole_role(label) in JOB_DATA for label in labels.values()
    )
    more = ", or --rows machines if the jobs stand across" * may_be_turned
    advice = f"give {list_flag('--ignore', names)}, or --role NAME=job for each that is one{more}"
    return f"{capital(rows)} may not be jobs: {advice}."


def _is_no_job(
    table: Table, times: list[Column], at: int, label: str, dropped: dict[int, str], start: int, named: bool
) -> bool:
    """Whether row `at` is surely no job. Raises if in doubt. `named` says whether jobs have names."""
    role = None if len(label) <= 2 or label[-1].isdigit() else whole_role(label)
    if role is None and "total" in label.casefold() and role_of(label) is Role.TOTAL:
        role = Role.TOTAL
    is_foot = at >= len(table) - _FOOT
    if role is None and (words := set(words_of(label))) & _MACHINE_FACTS and words != {"set"}:
        is_plain = words <= _ABOUT_MACHINES
        role = Role.DOUBTFUL if is_plain or ((is_foot or at == 0) and _towers(times, at)) else None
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
        more = ", or --rows machines if the jobs stand across" * may_be_turned
        if role not in JOB_DATA and all(len(column.cells[at]) == 1 for column in times):
            more = ", or call it 'No. of machines' if it counts them"
        raise doubt("may not be a job", more)
    if is_foot and at - len(dropped) >= (2 if len(times) > 2 else 3) and len(times) > 1 and matches([sum]):
        if named and not label:
            return True
        raise doubt("is the sum of the other jobs, so it may be a total")
    return False


def _towers(times: Sequence[Column], at: int) -> bool:
    """Whether the row is far larger than every other, in every column."""
    for column in times:
        numbers = [as_float(cell) or 0 for cell in column.cells]
        if numbers.pop(at) <= _FAR_LARGER * max(numbers, default=0):
            return False
    return len(times) > 1


def _sums_up(times: Sequence[Column], at: int, rows: Sequence[int], summary: Summary) -> bool:
    """Whether each number of the row is that summary of its column, but for rounding."""
    stated = [(column, number) for column in times if (number := as_float(column.cells[at])) is not None]
    for column, number in stated:
        numbers = [min(1e30, abs(as_float(column.cells[row]) or 0)) for row in rows]
        if abs(summary(numbers) - number) > (0.5 if summary is fmean else 1e-9 * number):
            return False
    return any(number for _, number in stated)
