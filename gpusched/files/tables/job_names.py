"""Finds the column that names a table's jobs."""

import logging
from collections import Counter
from collections.abc import Sequence

from gpusched.files.tables.headings import Role, identifies_something_else, words_of
from gpusched.files.tables.numbers import as_float, is_date, is_missing, is_numeric, is_skip
from gpusched.files.tables.table import Column, Table, in_full
from gpusched.support.wording import quoted

logger = logging.getLogger("gpusched")


def find_names(table: Table, *, distinct: bool) -> Column | None:
    """The column that names the jobs best. `distinct` says whether each job has one row only."""

    def is_words(column: Column) -> bool:
        words = (not (is_numeric(cell) or is_missing(cell) or is_skip(cell)) for cell in column.cells)
        return 2 * sum(words) > len(table)

    def rank(column: Column) -> tuple[bool, ...]:
        filled = [cell for cell in column.cells if cell]
        repeats = distinct and len(set(filled)) < len(filled)
        plain = column.role is Role.JOB and words_of(column.heading) in (["job"], ["name"], ["job", "name"])
        return (
            not column.is_given,
            identifies_something_else(column.heading),
            repeats and not plain,
            counts_up(filled) and distinct,
            column.role is not Role.JOB,
            2 * len(filled) <= len(table),
        )

    named = [column for column in table.having(Role.JOB, Role.LABEL) if any(column.cells)]
    best = min(named, key=rank, default=None)
    is_unfit = best and identifies_something_else(best.heading) and "" in best.cells
    if best and (best.is_given or not (is_unfit or (distinct and counts_up(best.cells)))):
        return best
    for column in table.having(Role.UNKNOWN, Role.INDEX):
        if is_words(column) and not any(map(is_date, column.cells)):
            return best if best and not is_unfit and len(set(column.cells)) < len(table) else column
        if column.role is Role.UNKNOWN and column.heading and not counts_up(column.cells):
            break  # names stand before the times
    return None if is_unfit else best


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells count up from 0 or from 1, as far as they are numbers."""
    numbers = [number for number in map(as_float, cells) if number is not None]
    return 2 * len(numbers) > len(cells) and any(
        all(number == count for count, number in enumerate(numbers, start)) for start in (0, 1)
    )


def distinct_names(table: Table, names: Column, machines: int) -> Sequence[str]:
    """A name for each row. Orders of one product are told apart by a number, but a job may not repeat."""
    uses = Counter(table.names(names, "job"))
    if len(uses) == len(table):
        return names.cells
    is_unique = {"job", "jobs", "id", "index"} & set(words_of(names.heading)) and names.role is not Role.LABEL
    like_operations = 2 * len(uses) <= len(table) > 2 and (is_unique or _lists_steps(table, names, machines))
    numbered: list[str] = []
    taken, counts = set(uses), Counter[str]()
    for at, name in enumerate(names.cells):
        counts[name] += 1
        if counts[name] > 1 and (is_unique or like_operations or table.sheet.is_turned):
            complaint = f"repeats the name {quoted(name)} of {table.sheet.row_name(names.cells.index(name))}"
            advice = "if each row is an operation, use the headings Job, Machine and Time"
            raise table.fault(
                at, names, f"{complaint}: {advice if like_operations else 'tell the jobs apart'}"
            )
        while counts[name] > 1 and f"{name} ({counts[name]})" in taken:
            counts[name] += 1
        numbered.append(f"{name} ({counts[name]})" if counts[name] > 1 else name)
    added = [name for name in numbered if name not in taken]
    logger.warning(
        "Names repeat in %s. Each row is a job, told apart by a number: %s.", names.name, in_full(added)
    )
    return numbered


def _lists_steps(table: Table, names: Column, machines: int) -> bool:
    """Whether a column of words may name a machine for each time, under a heading that is not known."""
    return machines == 1 and any(
        len(set(zip(names.cells, column.cells, strict=True))) == len(table) >= 2 * len(set(column.cells))
        for column in table.having(Role.UNKNOWN, Role.DOUBTFUL)
        if column is not names and not column.has_numbers
    )
