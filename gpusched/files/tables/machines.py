"""Which columns of a table with a row per job are machines. Any doubt is put to the user."""

import logging
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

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
from gpusched.files.tables.job_facts import is_running
from gpusched.files.tables.numbers import is_date, is_figure, is_nothing, rough
from gpusched.files.tables.sheet import opening, stands_apart
from gpusched.files.tables.table import Column, Table
from gpusched.model.wording import quoted

logger = logging.getLogger("gpusched")

_SPREADS = (Role.LOW, Role.LIKELY, Role.HIGH, Role.DEVIATION)
_ROUTE_WORDS = ("machine", "m", "step", "op", "operation", "station")
_ALMOST_A_TIME = re.compile(r"(?:[~<>≈]|ca\.?|about)? ?[0-9][0-9 .,:hms/+\u2013-]*+")
_SURE_ROWS = 4  # with fewer jobs, times fall into a pattern by chance too often to refuse them


def find_machines(table: Table, names: Column | None) -> list[Column]:
    _refuse_other_layouts(table)
    machines = [
        column for column in table.columns if column is not names and _is_machine(table, column, names)
    ]
    if not machines:
        raise InputError(f"No {table.sheet.column_word} holds times: each machine needs one, under its name.")
    used = {names, *machines}
    for column in table.columns[machines[0].position :]:
        if column not in used and not column.is_given:
            _question_gap(table, column, between=column.position < machines[-1].position)
    _question_patterns(table, machines, names)
    _question_outsiders(table, machines)
    seen: dict[str, Column] = {}
    for column in machines:
        if column.heading and (first := seen.setdefault(column.heading, column)) is not column:
            raise InputError(f"{opening(column.name)} repeats the name of {first.place}.")
    return machines


def _is_machine(table: Table, column: Column, names: Column | None) -> bool:
    if column.is_given:
        return column.role in (Role.MACHINE, Role.TIME)
    if column.role is Role.UNKNOWN and numbered_as(column.heading) is Role.MACHINE:
        return True
    if not column.has_figures:
        return False
    if column.role in (Role.DOUBTFUL, *_SPREADS):
        raise column.doubt("may not be a machine's times")
    if column.role not in (Role.UNKNOWN, Role.TIME, Role.MACHINE, Role.STAGE):
        return False
    before_names = names is not None and column.position < names.position
    is_index = not column.heading and (column.position == 0 or (column.cells[0] == "0" and len(table) > 2))
    if (before_names or is_index) and is_running(column.cells):
        return False
    if not column.heading:
        row = next(at for at, cell in enumerate(column.cells) if cell)
        raise column.doubt(f"has no heading, but holds numbers from {table.sheet.row_name(row)} on")
    if before_names and names is not table.columns[-1]:
        raise column.doubt("stands before the jobs' names, so it may not be a machine's times")
    if table.sheet.columns[column.position] in table.sheet.hidden_columns:
        raise column.doubt("is hidden")
    if column.role in (Role.MACHINE, Role.STAGE):
        raise column.doubt("may number the machines, or hold the times of one")
    words = sum(not is_figure(cell) and not is_nothing(cell) for cell in column.cells)
    if words > 1 and 2 * words > len(table):
        raise column.doubt("holds both words and numbers", None)
    return True


def _question_gap(table: Table, column: Column, between: bool) -> None:
    """A column that is about to be left out, though it stands among the machines or after them."""
    if column.role is Role.UNKNOWN and column.heading:
        if all(map(is_nothing, column.cells)):
            if between or len(table) == 1 or any(column.cells):
                raise column.doubt(f"has no times, from {table.sheet.row_name(0)} on", None)
            logger.warning("%s is empty, so it is not a machine.", opening(column.name))
        elif all(map(_ALMOST_A_TIME.fullmatch, column.cells)) and not any(map(is_date, column.cells)):
            raise column.doubt(
                f"holds {quoted(column.cells[0])} in {table.sheet.row_name(0)}, not a plain number", None
            )
        elif between and (len(table) == 1 or any(map(is_date, column.cells))):
            raise column.doubt(
                f"stands among the machines, but has no time in {table.sheet.row_name(0)}", None
            )
        elif between or len(table) == 1 or any(map(is_date, column.cells)):
            logger.warning("%s holds no numbers, so it is not a machine.", opening(column.name))
    is_word = column.role is Role.LABEL or (between and column.role in (Role.IGNORED, Role.STEP, Role.JOB))
    is_word |= between and column.role is Role.INDEX and not is_running(column.cells)
    if is_word and not is_identifier(column.heading) and all(map(is_figure, column.cells)):
        raise column.doubt("stands with the machines, but may not be one")


def _question_outsiders(table: Table, machines: Sequence[Column]) -> None:
    """A column that is named unlike the other machines, or that stands apart from them."""
    unlike = [column for column in machines if numbered_as(column.heading) is not Role.MACHINE]
    if 2 * len(unlike) < len(machines):
        for column in unlike:
            if not column.is_given:
                raise column.doubt("is not numbered as the other machines are, so it may not be one")
    if (
        stands_apart([table.sheet.columns[column.position] for column in machines])
        and not machines[-1].is_given
    ):
        logger.warning("%s stands apart, but was read as a machine.", opening(machines[-1].name))


def _refuse_other_layouts(table: Table) -> None:
    """Several columns for one operation, each of which would pass for a machine."""
    open_columns = [column for column in table.columns if not column.is_given and column.heading]
    stems = Counter(
        spread_stem(column.heading) or " ".join(words_of(column.heading)) for column in open_columns
    )
    stems.update(phrase_of(column.heading) for column in open_columns if "(min)" in column.heading.casefold())
    for column in open_columns:
        words = words_of(column.heading)
        if (stem := spread_stem(column.heading)) and stems[stem] > 1:
            raise column.doubt("seems to say how uncertain a time is, which needs a row per operation")
        is_nth_time = len(words) == 2 and words[1].isdigit() and role_of(words[0]) is Role.TIME
        if is_nth_time and any(stems[f"{word} {words[1]}"] for word in _ROUTE_WORDS):
            raise InputError(
                f"{opening(column.name)} seems to be part of a route, which needs a row per operation, "
                "under the headings Job, Machine and Time."
            )


def _question_patterns(table: Table, machines: Sequence[Column], names: Column | None) -> None:
    """Finds ids, totals and due dates under headings that say nothing, by their numbers."""
    outer = dict.fromkeys([machines[0], machines[-1]])
    times = np.array([[_or_nan(cell) for cell in column.cells] for column in machines])
    total = times.sum(axis=0)
    for column, own in zip(machines, times, strict=True):
        if column.is_given or numbered_as(column.heading) is Role.MACHINE:
            continue
        others = total - own
        adds_up = len(machines) > 2 and own.any() and np.allclose(own, others, rtol=1e-9, atol=0)
        if adds_up and (len(table) > 1 or column.role is Role.TIME):
            raise column.doubt("is the sum of the other times, so it may be a total")
        if column.role is Role.TIME and len(machines) > 1 and len(table.having(Role.TIME)) == 1:
            raise column.doubt("may be a total, or the times of one machine")
        if (
            column in outer
            and len(machines) > 1
            and (suspicion := _suspicion(column, own, others, len(machines)))
        ):
            first_of_all = names is None and column is machines[0]
            if len(table) >= _SURE_ROWS - first_of_all:
                raise column.doubt(suspicion)
            if len(table) > 2 - first_of_all:
                logger.warning("%s was read as a machine, but %s.", opening(column.name), suspicion)


def _suspicion(
    column: Column, own: NDArray[np.float64], others: NDArray[np.float64], count: int
) -> str | None:
    whole = all(re.fullmatch("[0-9]+", cell) for cell in column.cells)
    if whole and (np.diff(own) == 1).all():
        return "counts up by one, so it may number the jobs"
    if whole and len(set(column.cells)) == len(own):
        padded = any(cell[0] == "0" and cell[1:] for cell in column.cells)
        if padded or (own.min() >= 100 and own.min() > 5 * others.max()):
            return "looks like the jobs' numbers or their due dates"
        if len(own) > 5 and sorted(own) == list(range(1, len(own) + 1)):
            return "has each number from 1 up once, so it may number the jobs"
    if count > 2 and (own >= others).all() and len(set(column.cells)) > 1:
        return "is longer than all other times together, so it may hold due dates (the role due)"
    return None


def _or_nan(cell: str) -> float:
    number = rough(cell)
    return number if number is not None and abs(number) < 1e30 else np.nan
