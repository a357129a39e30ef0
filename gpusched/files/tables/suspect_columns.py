"""Spots columns that pass for machines, but whose numbers look like ids, totals or due dates."""

import logging
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpusched.files.tables.headings import Role, numbered_as
from gpusched.files.tables.numbers import as_float
from gpusched.files.tables.overrides import remedy
from gpusched.files.tables.sheet import capital
from gpusched.files.tables.table import Column, Table

logger = logging.getLogger("gpusched")

_SURE_ROWS = 4  # with fewer jobs, times fall into a pattern by chance too often to refuse them
_FAR_LARGER, _DWARFING = 3, 100  # times the median of a middling machine

Times = NDArray[np.float64]


class Suspicion(NamedTuple):
    reason: str
    roles: Sequence[Role]  # what else the column may hold
    is_strong: bool = True


def check_suspects(table: Table, machines: Sequence[Column], names: Column | None) -> None:
    times = np.array([[_or_nan(cell) for cell in column.cells] for column in machines])
    total, medians = times.sum(axis=0), np.median(times, axis=1)
    usual = np.sort(medians)[(len(medians) - 1) // 2]
    for at, (column, own) in enumerate(zip(machines, times, strict=True)):
        if column.is_given or numbered_as(column.heading) is Role.MACHINE or len(machines) == 1:
            continue
        others = total - own
        adds_up = len(machines) > 2 and own.any() and np.allclose(own, others, rtol=1e-9, atol=0)
        if adds_up and (len(table) > 1 or column.role is Role.TIME):
            raise column.doubt("is the sum of the other times, so it may be a total", Role.MACHINE)
        if column.role is Role.TIME and len(table.having(Role.TIME)) == 1:
            raise column.doubt("may be a total, or the times of one machine", Role.MACHINE)
        may_name = names is None and at == 0
        suspicion = None
        if at in (0, len(machines) - 1):
            peers = float(np.median(np.delete(medians, at)))
            suspicion = _as_ids(column, own, others, may_name) or _as_job_data(
                own, others, peers, len(machines)
            )
        if not (suspicion and suspicion.is_strong) and own.min() >= max(1000, _DWARFING * usual):
            suspicion = Suspicion("dwarfs the other times, so it may hold ids", [Role.JOB] * may_name)
        if suspicion:
            _refuse_or_warn(suspicion, column, len(table) + may_name)


def _refuse_or_warn(suspicion: Suspicion, column: Column, evidence: int) -> None:
    """`evidence` is the number of rows, plus one if the column could name the jobs."""
    if suspicion.is_strong and evidence >= _SURE_ROWS:
        raise column.doubt(suspicion.reason, Role.MACHINE, *suspicion.roles)
    if evidence >= _SURE_ROWS - 1:
        logger.warning(
            "%s was read as a machine, but %s. If it is none, %s.",
            capital(column.name),
            suspicion.reason,
            remedy(column.flag_name, *suspicion.roles),
        )


def _as_ids(column: Column, own: Times, others: Times, may_name: bool) -> Suspicion | None:
    if len(set(column.cells)) < len(own) or not all(re.fullmatch("[0-9]+", cell) for cell in column.cells):
        return None
    roles = [Role.JOB] * may_name
    if (np.diff(own) == 1).all():
        return Suspicion("counts up by one, so it may number the jobs", roles)
    padded = any(cell[0] == "0" and cell[1:] for cell in column.cells)
    if padded or (own.min() >= 100 and own.min() > 5 * others.max()):
        return Suspicion("looks like the jobs' numbers or their due dates", roles or [Role.DUE])
    if len(own) > 5 and sorted(own) == list(range(1, len(own) + 1)):
        return Suspicion("has each number from 1 up once, so it may number the jobs", roles)
    if may_name and not column.is_numbered:
        rises = len(own) > _SURE_ROWS and bool((np.diff(own) > 0).all())
        return Suspicion("may hold the jobs' numbers, since no other column names them", roles, rises)
    return None


def _as_job_data(own: Times, others: Times, peers: float, count: int) -> Suspicion | None:
    if count > 2 and (own >= others).all() and own.min() < own.max():
        return Suspicion("is longer than all other times together, so it may hold due dates", [Role.DUE])
    if np.median(own) > _FAR_LARGER * peers > 0 and own.min() > 2 * peers:
        return Suspicion("has far larger numbers than the others", [Role.DUE], is_strong=False)
    if set(own) == {0, 1} and peers > _FAR_LARGER:
        return Suspicion("holds only 0 and 1", [], is_strong=False)
    return None


def _or_nan(cell: str) -> float:
    number = as_float(cell)
    return number if number is not None and abs(number) < 1e30 else np.nan
