"""The permutation flow shop."""

import logging
from collections import Counter
from collections.abc import Iterable, Sequence, Sized
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpusched.errors import InputError
from gpusched.model.no_idle import NoIdle, no_idle_mask
from gpusched.model.units import (
    INT64_MAX,
    Decimals,
    Ints,
    Numbers,
    in_units,
    read_exactly,
    read_number,
    read_only,
)
from gpusched.model.wording import counted

logger = logging.getLogger("gpusched")

Table = ArrayLike | Sequence[Any]  # cells may also be decimals, fractions or text


@dataclass(frozen=True, eq=False)
class Ticks:
    """A shop's numbers as exact integers."""

    times: Ints
    release: Ints
    due: Ints | None
    weights: Ints
    setups: Ints | None  # [machine, previous, next] with a zero diagonal; None if there is none above zero
    no_idle: NDArray[np.bool_]  # by machine
    decimals: int  # times, setups, releases and due dates count in 10**-decimals of the user's unit
    weight_decimals: int

    def value_decimals(self, objective: str) -> int:
        """The objective's values count in 10 to the minus this. A sum multiplies times by weights."""
        return self.decimals + (0 if objective == "makespan" else self.weight_decimals)

    @cached_property
    def horizon(self) -> int:
        """No operation ends later than this, in any order of all the jobs or of some.

        An end is a release plus a path through the grid of operations. The path can run back along a no-idle
        machine, which costs nothing and lets it meet every job again. So each stretch of machines up to a
        no-idle one counts anew.
        """
        steps = self.times.astype(np.uint64)  # wide enough for a time and a setup
        if self.setups is not None:
            steps += self.setups.max(axis=1).T.astype(np.uint64)
        cuts = np.flatnonzero(self.no_idle[:-1]) + 1
        stretches = map(_longest_path, np.hsplit(self.times, cuts), np.hsplit(steps, cuts))
        return int(self.release.max()) + sum(stretches)


def _longest_path(times: Ints, steps: NDArray[np.uint64]) -> int:
    """A bound on any path that only goes forward. `steps` are the times, each with its longest setup.

    Each step of the path enters a new job or a new machine, so it costs at most that job's longest step or
    that machine's longest time. Nor can the path hold more than all the work.
    """
    longest = sum(times.max(axis=0).tolist()) + sum(steps.max(axis=1).tolist())
    work = int(steps.sum()) if longest * steps.size <= INT64_MAX else steps.sum(dtype=object)
    return min(longest, work)


class FlowShop:
    """Jobs that visit the same machines in the same sequence, and never overtake each other.

    Parameters
    ----------
    times
        Processing times, `[job][machine]`. A zero is still a visit. Decimals are kept exactly.
    due
        Each job's due date, which the tardiness objective needs. A negative one is already past.
    weights
        Each job's weight in flow time and tardiness; 1 by default.
    release
        The earliest start of each job; 0 by default.
    setups
        Changeover times, `[machine][previous][next]`. A setup may run before the next job arrives, and there
        is none before the first job. No job follows itself, so the diagonal is not read.
    no_idle
        The machines that work without a gap from their first job to their last, setups included: "all", or
        a list of names and of numbers from 0. Text is always a name and an integer always a number, so the
        first unnamed machine is `0` or `"1"`.
    jobs, machines
        Names; "1", "2", ... by default.
    name
        The shop's name in results.
    """

    def __init__(
        self,
        times: Table,
        *,
        due: Table | None = None,
        weights: Table | None = None,
        release: Table | None = None,
        setups: Table | None = None,
        no_idle: NoIdle | None = None,
        jobs: Iterable[object] | None = None,
        machines: Iterable[object] | None = None,
        name: str = "shop",
    ) -> None:
        cells = _cells(times)
        if cells.ndim != 2 or not cells.size:
            raise InputError(
                f"The times must be a table with a row per job and a time per machine{_uneven_row(cells)}."
            )
        self._name = str(name)
        self._jobs = _names(_labels(jobs, cells.shape[0], "job"), "job")
        labels = _labels(machines, cells.shape[1], "machine")
        self._machines = _names(labels, "machine")

        work = read_exactly(
            cells, lambda j, k: f"The time of job {self.jobs[j]} on machine {self.machines[k]}"
        )
        ready = self._per_job(np.zeros(len(cells), int) if release is None else release, "release date")
        weight = self._per_job(np.ones(len(cells), int) if weights is None else weights, "weight")
        wanted = None if due is None else self._per_job(due, "due date", signed=True)
        changes = None if setups is None else self._setups(setups)
        decimals = max(numbers.decimals for numbers in (work, ready, wanted, changes) if numbers)
        self._ticks = Ticks(
            times=work.ticks(decimals),
            release=ready.ticks(decimals),
            due=wanted.ticks(decimals) if wanted else None,
            weights=weight.ticks(weight.decimals),
            setups=changes.ticks(decimals) if changes and changes.whole.any() else None,
            no_idle=no_idle_mask(no_idle, self._machines, labels),
            decimals=decimals,
            weight_decimals=weight.decimals,
        )
        _require_fit(self._ticks)

    def _per_job(self, values: Table, what: str, *, signed: bool = False) -> Decimals:
        cells = _cells(values)
        if cells.shape != (self.num_jobs,):
            given = len(cells) if cells.ndim == 1 else "no flat list"
            raise InputError(
                f"The shop needs one {what} for each of its {self.num_jobs} jobs, but got {given}."
            )
        return read_exactly(cells, lambda j: f"The {what} of job {self.jobs[j]}", signed=signed)

    def _setups(self, values: Table) -> Decimals:
        cells, n, m = _cells(values), self.num_jobs, self.num_machines
        if cells.shape != (m, n, n):
            even = cells.ndim and not (cells.size and _is_row(cells.flat[0]))
            given = " x ".join(map(str, cells.shape)) if even else "no table with rows of one length"
            raise InputError(
                f"The setups must be {m} x {n} x {n}, as [machine][previous job][next job], but got {given}."
            )
        if any(map(_is_positive, cells.diagonal(axis1=1, axis2=2).flat)):
            logger.warning(
                "The setups from a job to itself are not used; there is none before the first job."
            )
        cells = cells.copy() if cells.dtype.kind in "iufmM" else cells.astype(object)
        cells[:, range(n), range(n)] = 0  # tables mark it with a dash, a blank or a huge number
        jobs, machines = self.jobs, self.machines
        return read_exactly(
            cells, lambda k, i, j: f"The setup from job {jobs[i]} to job {jobs[j]} on machine {machines[k]}"
        )

    @property
    def name(self) -> str:
        return self._name

    @property
    def jobs(self) -> tuple[str, ...]:
        return self._jobs

    @property
    def machines(self) -> tuple[str, ...]:
        return self._machines

    @property
    def num_jobs(self) -> int:
        return len(self._jobs)

    @property
    def num_machines(self) -> int:
        return len(self._machines)

    @property
    def times(self) -> Numbers:
        return read_only(in_units(self._ticks.times, self._ticks.decimals))

    @property
    def due(self) -> Numbers | None:
        due = self._ticks.due
        return None if due is None else read_only(in_units(due, self._ticks.decimals))

    @property
    def weights(self) -> Numbers:
        return read_only(in_units(self._ticks.weights, self._ticks.weight_decimals))

    @property
    def release(self) -> Numbers:
        return read_only(in_units(self._ticks.release, self._ticks.decimals))

    @property
    def setups(self) -> Numbers | None:
        """`[machine][previous][next]`, with a zero diagonal; None if no setup takes any time."""
        setups = self._ticks.setups
        return None if setups is None else read_only(in_units(setups, self._ticks.decimals))

    @property
    def no_idle(self) -> tuple[int, ...]:
        """The numbers, from 0, of the machines that may not stand idle."""
        return tuple(np.flatnonzero(self._ticks.no_idle).tolist())

    def __repr__(self) -> str:
        return f"<FlowShop {self.name!r}: {self.num_jobs} jobs, {self.num_machines} machines>"


def ticks_of(shop: FlowShop) -> Ticks:
    """The shop's exact form, which is for the package and not for its users."""
    if not isinstance(shop, FlowShop):
        raise InputError(f"The shop must be a FlowShop, not {type(shop).__name__}: make one or load one.")
    return shop._ticks


def with_no_idle(shop: FlowShop, no_idle: NoIdle) -> FlowShop:
    """The same shop, with these as its no-idle machines."""
    changed = copy(shop)
    changed._ticks = replace(shop._ticks, no_idle=no_idle_mask(no_idle, shop.machines, shop.machines))
    _require_fit(changed._ticks)
    return changed


def _require_fit(ticks: Ticks) -> None:
    if ticks.horizon >= INT64_MAX:
        raise InputError("The shop's schedules may not fit in 64 bits: round the times or use a larger unit.")


def _is_positive(cell: object) -> bool:
    with suppress(ValueError):
        return read_number(cell) > 0
    return False


def _cells(values: Table) -> NDArray[Any]:
    if np.ma.is_masked(values):
        return np.array(np.ma.asarray(values).tolist(), dtype=object)  # masked cells become blanks
    if hasattr(values, "__array__"):
        return np.asarray(values)
    try:
        # Left to itself, NumPy would round the large integers of a list that also holds a float.
        return np.array(values, dtype=object)
    except ValueError:
        return np.empty((), dtype=object)  # no shape that a caller accepts


def _is_row(cell: object) -> bool:
    return isinstance(cell, Sized) and not isinstance(cell, str)


def _uneven_row(cells: NDArray[Any]) -> str:
    """Words that point to the first row of another length, if that is what spoils the table."""
    if cells.ndim == 1 and all(map(_is_row, cells)):
        for number, row in enumerate(cells, start=1):
            if len(row) != len(cells[0]):
                return f", but job 1 has {counted(len(cells[0]), 'time')} and job {number} has {len(row)}"
    return ""


def _labels(given: Iterable[object] | None, count: int, what: str) -> tuple[object, ...]:
    if given is None:
        return tuple(str(number + 1) for number in range(count))
    if isinstance(given, str | bytes | set | frozenset) or not isinstance(
        given, Iterable
    ):  # a set has no sequence
        raise InputError(f"The {what} names must be a list, not {given!r}.")
    labels = tuple(given)
    if len(labels) != count:
        raise InputError(f"The times have {count} {what}s, but {len(labels)} {what} names were given.")
    return labels


def _names(labels: Sequence[object], what: str) -> tuple[str, ...]:
    names = tuple("" if label is None else str(label) for label in labels)
    for number, name in enumerate(names, start=1):
        if not name.strip():
            raise InputError(f"The name of {what} {number} is blank.")
    name, uses = Counter(names).most_common(1)[0]
    if uses > 1:
        raise InputError(f"The {what} name {name!r} is used {uses} times.")
    return names
