"""Finds the machines' columns in a table with a row per job, and refuses or warns of doubtful ones."""

import logging
import re
from collections import Counter
from collections.abc import Sequence

from gpusched.errors import InputError
from gpusched.files.tables.headings import (
    Role,
    is_identifier,
    numbered_as,
    phrase_of,
    role_of,
    spread_stem,
    words_of,
)
from gpusched.files.tables.job_data import counts_up
from gpusched.files.tables.numbers import is_date, is_missing, is_numeric
from gpusched.files.tables.overrides import role_flag
from gpusched.files.tables.sheet import capital, stands_apart
from gpusched.files.tables.suspect_columns import check_suspects
from gpusched.files.tables.table import Column, Table
from gpusched.support.wording import listed, quoted

logger = logging.getLogger("gpusched")

_SPREADS = (Role.LOW, Role.LIKELY, Role.HIGH, Role.DEVIATION)
_NO_MACHINE = "may not be a machine's times"
_ALSO_WORK = ("release", "ready", "count", "colour", "color", "batch", "model", "building")
_ROUTE_WORDS = ("machine", "m", "step", "op", "operation", "station")
_ALMOST_A_TIME = re.compile(r"(?:[~<>≈]|ca\.?|about)? ?[0-9][0-9 .,:hms/+\u2013-]*+")
_NOT_BETWEEN = (Role.DUE, Role.WEIGHT, Role.RELEASE, Role.TOTAL)


def find_machines(table: Table, names: Column | None) -> list[Column]:
    _refuse_other_layouts(table)
    _refuse_doubtful_headings(table, names)
    machines = [
        column for column in table.columns if column is not names and _is_machine(table, column, names)
    ]
    if not machines:
        raise InputError(f"No {table.sheet.column_word} holds times: each machine needs one, under its name.")
    used = {names, *machines}
    for column in table.columns[machines[0].position :]:
        if column not in used and not column.is_given:
            _check_left_out(table, column, between=column.position < machines[-1].position)
    _check_neighbours(table, machines, names)
    check_suspects(table, machines, names)
    _check_outliers(table, machines)
    seen: dict[str, Column] = {}
    for column in machines:
        if column.heading and (first := seen.setdefault(column.heading, column)) is not column:
            raise InputError(f"{capital(column.name)} repeats the name of {first.place}.")
    return machines


def _refuse_doubtful_headings(table: Table, names: Column | None) -> None:
    """The error names every such column, so that the user can settle all at once."""
    doubtful = [
        column
        for column in table.having(Role.DOUBTFUL, *_SPREADS)
        if column is not names and column.has_numbers and not column.is_given
    ]
    if doubtful:
        first, *rest = doubtful
        is_last = not any(
            each.has_numbers for each in table.having(Role.UNKNOWN) if each.position > first.position
        )
        roles = [Role.MACHINE, Role.DUE] if is_last and not table.having(Role.DUE) else [Role.MACHINE]
        more = f" Do likewise for {listed([column.name for column in rest])}." if rest else ""
        raise InputError(f"{first.doubt(_NO_MACHINE, *roles)}{more}")


def _is_machine(table: Table, column: Column, names: Column | None) -> bool:
    if column.is_given:
        return column.role in (Role.MACHINE, Role.TIME)
    if column.role is Role.UNKNOWN and numbered_as(column.heading) is Role.MACHINE:
        return True
    if not column.has_numbers:
        return False
    if column.role not in (Role.UNKNOWN, Role.TIME, Role.MACHINE, Role.STAGE):
        return False
    before_names = names is not None and column.position < names.position
    is_index = not column.heading and (column.position == 0 or (column.cells[0] == "0" and len(table) > 2))
    if (before_names or is_index) and counts_up(column.cells):
        return False
    if not column.heading:
        row = next(at for at, cell in enumerate(column.cells) if cell)
        raise column.doubt(
            f"has no heading, but holds numbers from {table.sheet.row_name(row)} on", Role.MACHINE
        )
    if before_names and names is not table.columns[-1]:
        raise column.doubt(f"stands before the jobs' names, so it {_NO_MACHINE}", Role.MACHINE)
    if table.sheet.columns[column.position] in table.sheet.hidden_columns:
        raise column.doubt("is hidden", Role.MACHINE)
    if column.role in (Role.MACHINE, Role.STAGE):
        raise column.doubt("may number the machines, or hold the times of one", Role.MACHINE)
    words = sum(not is_numeric(cell) and not is_missing(cell) for cell in column.cells)
    if words > 1 and 2 * words > len(table):
        raise column.doubt("holds both words and numbers")
    return True


def _check_left_out(table: Table, column: Column, between: bool) -> None:
    """Refuses or warns of an unused column that stands `between` the machines or after them."""
    if column.role is Role.UNKNOWN and column.heading:
        if all(map(is_missing, column.cells)):
            if between or len(table) == 1 or any(column.cells):
                raise column.doubt(f"has no times, from {table.sheet.row_name(0)} on")
            logger.warning("%s is empty, so it is not a machine.", capital(column.name))
        elif all(map(_ALMOST_A_TIME.fullmatch, column.cells)) and not any(map(is_date, column.cells)):
            raise column.doubt(
                f"holds {quoted(column.cells[0])} in {table.sheet.row_name(0)}, not a plain number"
            )
        elif between and (len(table) == 1 or any(map(is_date, column.cells))):
            raise column.doubt(f"stands among the machines, but has no time in {table.sheet.row_name(0)}")
        elif between or len(table) == 1 or any(map(is_date, column.cells)):
            logger.warning("%s holds no numbers, so it is not a machine.", capital(column.name))
    is_word = column.role is Role.LABEL or (between and column.role in (Role.IGNORED, Role.STEP, Role.JOB))
    is_word |= between and column.role is Role.INDEX and not counts_up(column.cells)
    if is_word and not is_identifier(column.heading) and all(map(is_numeric, column.cells)):
        raise column.doubt("stands with the machines, but may not be one", Role.MACHINE)


def _check_neighbours(table: Table, machines: Sequence[Column], names: Column | None) -> None:
    """Warns of a column such as `Release` or `Batch` beside the machines, since it may be one."""
    first, last = machines[0].position, machines[-1].position
    suspects = [column for column in table.columns[first:last] if column.role in _NOT_BETWEEN]
    suspects += [
        column
        for column in table.columns
        if column.position in (first - 1, last + 1)
        and phrase_of(column.heading) in _ALSO_WORK
        and "0" not in column.cells  # some job is released at the start, as a rule
    ]
    for column in suspects:
        if column is not names and not column.is_given and all(map(is_numeric, column.cells)):
            logger.warning(
                "%s stands with the machines, but was not read as one. If it is one, give %s.",
                capital(column.name),
                role_flag(column.flag_name, Role.MACHINE),
            )


def _check_outliers(table: Table, machines: Sequence[Column]) -> None:
    """Refuses an unnumbered machine among numbered ones, and warns of one after an empty column."""
    unlike = [column for column in machines if numbered_as(column.heading) is not Role.MACHINE]
    if 2 * len(unlike) < len(machines):
        for column in unlike:
            if not column.is_given:
                raise column.doubt(
                    "is not numbered as the other machines are, so it may not be one", Role.MACHINE
                )
    places = [table.sheet.columns[column.position] for column in machines]
    if stands_apart(places) and not machines[-1].is_given:
        logger.warning("%s stands apart, but was read as a machine.", capital(machines[-1].name))


def _refuse_other_layouts(table: Table) -> None:
    """Refuses several columns for one operation, such as `Saw low` and `Saw high`."""
    open_columns = [column for column in table.columns if not column.is_given and column.heading]
    stems = Counter(
        spread_stem(column.heading) or " ".join(words_of(column.heading)) for column in open_columns
    )
    stems.update(phrase_of(column.heading) for column in open_columns if "(min)" in column.heading.casefold())
    for column in open_columns:
        words = words_of(column.heading)
        if (stem := spread_stem(column.heading)) and stems[stem] > 1:
            raise column.doubt(
                "seems to say how uncertain a time is, which needs a row per operation", Role.MACHINE
            )
        is_nth_time = len(words) == 2 and words[1].isdigit() and role_of(words[0]) is Role.TIME
        if is_nth_time and any(stems[f"{word} {words[1]}"] for word in _ROUTE_WORDS):
            raise InputError(
                f"{capital(column.name)} seems to be part of a route, which needs a row per operation, "
                "under the headings Job, Machine and Time."
            )
