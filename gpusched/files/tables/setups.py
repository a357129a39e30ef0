"""Setups as a from-to table: a row for each pair of jobs, or a matrix with the next jobs across."""

import logging
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.errors import InputError
from gpusched.files.limits import require_setups_within_limit
from gpusched.files.lines import Number
from gpusched.files.tables.headings import Role, unit_of
from gpusched.files.tables.sheet import capital
from gpusched.files.tables.side_tables import Names, Times, find_times, headed
from gpusched.files.tables.table import Column, Table, in_full
from gpusched.model.shop import Shop
from gpusched.support.wording import counted, quoted

logger = logging.getLogger("gpusched")

ANY = "*"

_JOB = r"(?:(?:job|order|product|task|site)(?: id| name)?)"
_FROM = re.compile(rf"(?:{_JOB} )?(?:from|previous|prev|predecessor|preceding|z|od|von|de)(?: {_JOB})?")
_TO = re.compile(rf"(?:{_JOB} )?(?:to|next|successor|following|do|na|nach|vers|a)(?: {_JOB})?")
_CORNER = re.compile(r"(?:from|previous)(?: job)? (?:to|next)(?: job)?")
_TURNED_CORNER = re.compile(r"(?:to|next)(?: job)?(?: (?:from|previous)(?: job)?)?")
_SETUP = re.compile(r"(?:set ?up|change ?over|przezbrojenie|rustzeit)s?(?: time| duration)?")

Entry = tuple[int, int, int, Number, int, Column]  # machine, previous job, next job, time, and its cell


def lists_setups(table: Table) -> bool:
    return bool(
        headed(table, _CORNER.fullmatch) or (headed(table, _FROM.fullmatch) and headed(table, _TO.fullmatch))
    )


def read_setups(table: Table, shop: Shop) -> NDArray[Any]:
    """`[machine][previous][next]`. A row with `*` for a job or a machine holds where no other row does."""
    n, m = shop.num_jobs, shop.num_machines
    require_setups_within_limit("The shop", n, m)
    setups = np.full((m, n, n), None, object)
    seen: dict[tuple[int, ...], Entry] = {}
    for entry in _entries(table, Names(shop.jobs, "job"), Names(shop.machines, "machine")):
        if (first := seen.setdefault(entry[:3], entry)) is not entry:
            raise InputError(
                f"{table.cell_name(*entry[4:])} repeats the setup of {table.sheet.row_name(first[4])}."
            )
    # The more a row names, the later it is written. Of two that name as much, the lower one holds.
    for key, entry in sorted(seen.items(), key=lambda item: (-item[0].count(-1), item[1][4])):
        setups[tuple(slice(None) if at < 0 else at for at in key)] = entry[3]

    diagonal = np.eye(n, dtype=bool)
    for k, j in np.ndindex(m, n):
        if (k, j, j) not in seen:
            setups[k, j, j] = 0
    missing = np.equal(setups, np.array(None)) & ~diagonal
    absent = missing.sum(axis=(1, 2)) == max(1, n * n - n)
    for k, i, j in np.argwhere(missing & (~absent | absent.all())[:, None, None])[:1]:
        raise InputError(
            f"No row gives the setup from {quoted(shop.jobs[i])} to {quoted(shop.jobs[j])} on "
            f"{quoted(shop.machines[k])}: add it, or add a row from {ANY} to {ANY} for all the others."
        )
    setups[absent] = 0
    if absent.any():
        logger.warning(
            "No setups are listed for %s.", in_full([shop.machines[k] for k in np.flatnonzero(absent)])
        )
    shared = ", the same on each" if m > 1 and all(key[0] < 0 for key in seen) else ""
    logger.info("Read the setups of %s%s.", counted(m - int(absent.sum()), "machine"), shared)
    return setups


def _entries(table: Table, jobs: Names, machines: Names) -> Iterator[Entry]:
    before, after = headed(table, _FROM.fullmatch), headed(table, _TO.fullmatch)
    if before and after and jobs.find(after.heading) is None:
        times = headed(table, _SETUP.fullmatch) or table.single(Role.TIME)
        nexts = jobs.of_cells(table, after, ANY)
        parts = [(part, nexts) for part in find_times(table, machines, [before, after], times, ANY)]
    else:
        before, parts = _matrix(table, jobs, machines)
    if not parts:
        raise InputError("No column gives the setups: use the headings Machine, From, To and Time.")
    previous = jobs.of_cells(table, before, ANY)
    table.require_one_unit(part.column for part, _ in parts)
    _require_unit_of_shop(parts[0][0].column, machines)
    table.expect_numbers(part.column for part, _ in parts)
    for part, nexts in parts:
        # No job follows itself, so tables put anything there.
        cells = part.column.cells
        rows = [at for at, j in enumerate(nexts) if previous[at] != j or j < 0 or cells[at].isdigit()]
        for at, time in zip(rows, table.numbers(part.column, rows), strict=True):
            yield part.machines[at], previous[at], nexts[at], time, at, part.column


def _require_unit_of_shop(column: Column, machines: Names) -> None:
    unit, others = unit_of(column.heading), set(map(unit_of, machines.names)) - {None}
    if unit and others and unit not in others:
        raise InputError(f"{capital(column.name)} is in {unit}, but the shop's times are in {others.pop()}.")


def _matrix(table: Table, jobs: Names, machines: Names) -> tuple[Column, list[tuple[Times, list[int]]]]:
    """The column of the previous jobs, and a column of times for each next job."""
    place = table.single(Role.MACHINE, Role.STAGE)
    before, *others = [column for column in table.columns if column is not place] or table.columns
    if all(jobs.find(column.heading) is None for column in others):
        raise InputError(
            "The setups need the headings Machine, From, To and Time, or the jobs' names across."
        )
    if headed(table, _TURNED_CORNER.fullmatch) is before:
        raise InputError(f"{capital(before.name)} must hold the previous jobs, with the next jobs across.")
    on = machines.of_cells(table, place, ANY) if place else [-1] * len(table)
    return before, [(Times(column, on), [j] * len(table)) for j, column in jobs.of_headings(others).items()]
