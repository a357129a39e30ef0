"""Joins a second table, with a row per job, to the table of times: `--jobs`, or another sheet."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from gpusched.errors import InputError
from gpusched.files.tables.headings import JOB_DATA, Role
from gpusched.files.tables.job_names import find_names
from gpusched.files.tables.sheet import capital
from gpusched.files.tables.side_tables import Names
from gpusched.files.tables.table import Column, Table
from gpusched.support.wording import listed, quoted

logger = logging.getLogger("gpusched")


class JobFacts(NamedTuple):
    table: Table
    source: str  # such as "jobs.csv" or "sheet 'Jobs'"


def lists_job_facts(table: Table) -> bool:
    """Whether the table has due dates or the like for named jobs, and nothing that may be times."""
    times = table.having(Role.UNKNOWN, Role.TIME, Role.LIKELY)
    names = find_names(table, distinct=True)
    has_times = any(column.has_numbers for column in times if column is not names)
    return bool(names and table.having(*JOB_DATA, Role.QUANTITY)) and not has_times


def join_facts(table: Table, names: Column | None, facts: JobFacts) -> None:
    """Adds the other table's columns to `table`, matching its rows by the jobs' `names`."""
    other, source = facts
    if names is None:
        raise InputError(f"No column names the jobs, so they cannot be found in {source}: head one Job.")
    jobs = Names(list(dict.fromkeys(table.names(names, "job"))), "job")
    best = find_names(other, distinct=True)
    key = max(other.columns, key=lambda each: (len(set(map(jobs.find, each.cells)) - {None}), each is best))
    rows: dict[str, int] = {}
    for at, cell in enumerate(key.cells):
        if (job := jobs.find(cell)) is not None and (first := rows.setdefault(jobs.names[job], at)) != at:
            raise InputError(
                f"{other.cell_name(at, key)} of {source} repeats the job of {other.sheet.row_name(first)}."
            )
    if missing := [job for job in jobs.names if job not in rows]:
        raise InputError(
            f"No row of {source} names {listed(list(map(quoted, missing)))}: add one for each job."
        )
    if idle := [cell for cell in key.cells if cell and jobs.find(cell) is None]:
        logger.warning(
            "%s lists jobs that have no times, and are not planned: %s.", capital(source), listed(idle)
        )
    places = [rows[name] for name in names.cells]
    for column in other.columns:
        if column is not key:
            is_fact = column.role in (*JOB_DATA, Role.QUANTITY, Role.FAMILY, Role.INDEX, Role.TOTAL)
            is_fact |= column.role is Role.IGNORED
            table.columns.append(
                replace(
                    column,
                    position=len(table.columns),
                    place=f"{column.place} of {source}",
                    role=column.role if is_fact else Role.LABEL,
                    cells=[column.cells[at] for at in places],
                    cell_name=partial(_cell_name, facts, column, places),
                )
            )


def _cell_name(facts: JobFacts, column: Column, places: Sequence[int], row: int) -> str:
    return f"{facts.table.cell_name(places[row], column)} of {facts.source}"
