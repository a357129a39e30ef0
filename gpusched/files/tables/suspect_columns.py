"""What columns' numbers suggest: that they are times on a line, or else ids, totals or due dates."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpusched.files.tables.headings import Role, numbered_as
from gpusched.files.tables.numbers import as_float
from gpusched.files.tables.table import Column
from gpusched.files.tables.work_words import speaks_of_work

_SURE_ROWS = 4  # with fewer jobs, times fall into a pattern by chance too often to refuse them
_FAR_LARGER, _DWARFING = 3, 100  # times the median of a middling machine
_ALIKE = 10  # how many times the busiest machine's median may be the idlest one's
_LONG, _FEW_HOURS = 500, 10  # larger medians are likelier millimetres, and with cents money

Times = NDArray[np.float64]


class Suspicion(NamedTuple):
    reason: str
    role: Role | None = None  # what else the column may hold
    is_strong: bool = True


def suspects(machines: Sequence[Column], has_names: bool) -> Iterator[tuple[Column, Suspicion]]:
    open_to_doubt = [not each.is_given and numbered_as(each.heading) is not Role.MACHINE for each in machines]
    if len(machines) < 2 or not any(open_to_doubt):
        return
    times = np.array([[_or_nan(cell) for cell in column.cells] for column in machines])
    total, medians, rows = times.sum(axis=0), np.median(times, axis=1), times.shape[1]
    usual = np.sort(medians)[(len(medians) - 1) // 2]
    for at, (column, own) in enumerate(zip(machines, times, strict=True)):
        if not open_to_doubt[at]:
            continue
        others = total - own
        adds_up = len(machines) > 2 and own.any() and np.allclose(own, others, rtol=1e-9, atol=0)
        if adds_up and (rows > 1 or column.role is Role.TIME):
            yield column, Suspicion("is the sum of the other times")
        elif not speaks_of_work(column.heading):
            may_name, found = not has_names and at == 0, None
            if at in (0, len(machines) - 1):
                peers = float(np.median(np.delete(medians, at)))
                found = _as_ids(column, own, others, may_name) or _as_due(own, others, peers, len(machines))
            if not (found and found.is_strong) and own.min() >= max(1000, _DWARFING * usual):
                found = Suspicion("dwarfs the other times", Role.JOB if may_name else None)
            if found and rows + may_name >= _SURE_ROWS - 1:
                yield column, found._replace(is_strong=found.is_strong and rows + may_name >= _SURE_ROWS)


def mark_routes(columns: Sequence[Column]) -> bool:
    """Whether the numbers only tick the machines that each job needs, or rank them from 1."""
    rows = list(zip(*(column.cells for column in columns), strict=True))
    if len(rows) < _SURE_ROWS - 1 or any(cell.strip("0123456789-") for row in rows for cell in row):
        return False
    steps = [set(row) - {"0", "-", ""} for row in rows]
    are_ticks = len(columns) > 1 and all(own == {"1"} for own in steps)
    ranks = (
        set(map(str, range(1, 1 + sum(map(own.__contains__, row)))))
        for own, row in zip(steps, rows, strict=True)
    )
    return are_ticks or (len(columns) > 2 and steps == list(ranks))


def look_like_a_line(columns: Sequence[Column]) -> bool:
    """Whether the numbers are alike in size, and none look like prices, millimetres or another's multiple."""
    times = np.array([[_or_nan(cell) for cell in column.cells] for column in columns])
    worked = [own[own > 0] for own in times]
    if times.shape[1] < 2 or not all(map(len, worked)):
        return False
    medians = np.array(list(map(np.median, worked)))
    if medians.max() > _ALIKE * medians.min() or medians.max() >= _LONG:
        return False
    has_cents = [bool((abs(own * 20 - np.round(own * 20)) > 1e-6).any()) for own in worked]
    if any(has_cents) and (medians[has_cents].max() > _FEW_HOURS or not all(has_cents)):
        return False
    if times.shape[1] < _SURE_ROWS:
        return True
    ratios = (new[both] / old[both] for old, new in pairwise(times) if (both := old * new > 0).all())
    tops_the_rest = (times[-1] > times[:-1]).all()  # as a price after the times does
    return not tops_the_rest and not any(each.max() < 1.02 * each.min() for each in ratios)


def _as_ids(column: Column, own: Times, others: Times, may_name: bool) -> Suspicion | None:
    if len(set(column.cells)) < len(own) or not all(re.fullmatch("[0-9]+", cell) for cell in column.cells):
        return None
    role = Role.JOB if may_name else None
    if (np.diff(own) == 1).all() or (len(own) > 5 and sorted(own) == list(range(1, len(own) + 1))):
        return Suspicion("seems to number the jobs", role)
    padded = any(cell[0] == "0" and cell[1:] for cell in column.cells)
    if padded or (own.min() >= 100 and own.min() > 5 * others.max()):
        return Suspicion("looks like the jobs' numbers or their due dates", role or Role.DUE)
    if may_name and not column.is_numbered:
        rises = len(own) > _SURE_ROWS and bool((np.diff(own) > 0).all())
        return Suspicion("may hold the jobs' numbers", role, rises)
    return None


def _as_due(own: Times, others: Times, peers: float, count: int) -> Suspicion | None:
    if count > 2 and (own >= others).all() and own.min() < own.max():
        return Suspicion("is longer than all other times together", Role.DUE)
    if np.median(own) > _FAR_LARGER * peers > 0 and own.min() > 2 * peers:
        return Suspicion("has far larger numbers than the others", Role.DUE, is_strong=False)
    return None


def _or_nan(cell: str) -> float:
    number = as_float(cell)
    return number if number is not None and abs(number) < 1e30 else np.nan
