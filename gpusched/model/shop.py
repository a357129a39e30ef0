"""What all shops have, and the permutation flow shop."""

import logging
from collections.abc import Iterable
from contextlib import suppress
from copy import copy
from dataclasses import replace

import numpy as np

from gpusched.errors import InputError
from gpusched.model.cells import Table, cells_of, is_row, labels_of, names_of, uneven_row
from gpusched.model.no_idle import NoIdle, no_idle_mask
from gpusched.model.ticks import Ticks, fitting
from gpusched.model.uncertain.spreads import Spreads, read_spreads
from gpusched.model.units import Decimals, Ints, Numbers, in_units, read_exactly, read_number, read_only

logger = logging.getLogger("gpusched")


class Shop:
    """Named jobs and machines, with their numbers kept exactly."""

    _name: str
    _jobs: tuple[str, ...]
    _machines: tuple[str, ...]
    _ticks: Ticks
    _spreads: Spreads | None = None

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
        return f"<{type(self).__name__} {self.name!r}: {self.num_jobs} jobs, {self.num_machines} machines>"

    def _exactly(
        self,
        work: Decimals,
        due: Table | None,
        weights: Table | None,
        release: Table | None = None,
        setups: Table | None = None,
    ) -> Ticks:
        """All the numbers on one scale, with every machine free to stand idle."""
        ready = self._per_job(np.zeros(self.num_jobs, int) if release is None else release, "release date")
        weight = self._per_job(np.ones(self.num_jobs, int) if weights is None else weights, "weight")
        wanted = None if due is None else self._per_job(due, "due date", signed=True)
        changes = None if setups is None else self._setups(setups)
        decimals = max(numbers.decimals for numbers in (work, ready, wanted, changes) if numbers)
        return Ticks(
            times=work.ticks(decimals),
            release=ready.ticks(decimals),
            due=wanted.ticks(decimals) if wanted else None,
            weights=weight.ticks(weight.decimals),
            setups=changes.ticks(decimals) if changes and changes.whole.any() else None,
            no_idle=no_idle_mask(None, self._machines, self._machines),
            decimals=decimals,
            weight_decimals=weight.decimals,
        )

    def _per_job(self, values: Table, what: str, *, signed: bool = False) -> Decimals:
        cells = cells_of(values)
        if cells.shape != (self.num_jobs,):
            given = len(cells) if cells.ndim == 1 else "no flat list"
            raise InputError(
                f"The shop needs one {what} for each of its {self.num_jobs} jobs, but got {given}."
            )
        return read_exactly(cells, lambda j: f"The {what} of job {self.jobs[j]}", signed=signed)

    def _setups(self, values: Table) -> Decimals:
        cells, n, m = cells_of(values), self.num_jobs, self.num_machines
        if cells.shape != (m, n, n):
            even = cells.ndim and not (cells.size and is_row(cells.flat[0]))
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


class FlowShop(Shop):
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
    deviations, low, high
        How uncertain each time is, `[job][machine]`: its standard deviation, or the least and the most that
        it can be. Only a run with `uncertainty`, and `risk`, look at them.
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
        deviations: Table | None = None,
        low: Table | None = None,
        high: Table | None = None,
        jobs: Iterable[object] | None = None,
        machines: Iterable[object] | None = None,
        name: str = "shop",
    ) -> None:
        cells = cells_of(times)
        if cells.ndim != 2 or not cells.size:
            raise InputError(
                f"The times must be a table with a row per job and a time per machine{uneven_row(cells)}."
            )
        self._name = str(name)
        self._jobs = names_of(labels_of(jobs, cells.shape[0], "job"), "job")
        labels = labels_of(machines, cells.shape[1], "machine")
        self._machines = names_of(labels, "machine")

        def operation(j: int, k: int) -> str:
            return f"job {self.jobs[j]} on machine {self.machines[k]}"

        work = read_exactly(cells, lambda j, k: f"The time of {operation(j, k)}")
        ticks = self._exactly(work, due, weights, release, setups)
        self._ticks = fitting(replace(ticks, no_idle=no_idle_mask(no_idle, self._machines, labels)))
        self._spreads = read_spreads(ticks, deviations, low, high, operation)

    @property
    def times(self) -> Numbers:
        return read_only(in_units(self._ticks.times, self._ticks.decimals))

    @property
    def deviations(self) -> Numbers | None:
        return self._spread("deviations")

    @property
    def low(self) -> Numbers | None:
        return self._spread("low")

    @property
    def high(self) -> Numbers | None:
        return self._spread("high")

    def _spread(self, part: str) -> Numbers | None:
        if self._spreads is None or (ticks := getattr(self._spreads, part)) is None:
            return None
        return read_only(in_units(ticks, self._spreads.decimals))


def ticks_of(shop: Shop) -> Ticks:
    """The shop's exact form, which is for the package and not for its users."""
    if not isinstance(shop, Shop):
        raise InputError(
            f"The shop must be a FlowShop or a NoWaitJobShop, not {type(shop).__name__}: "
            "make one or load one."
        )
    return shop._ticks


def spreads_of(shop: Shop) -> Spreads | None:
    """The same for the user's own spreads, if there are any."""
    return shop._spreads


def with_no_idle(shop: FlowShop, no_idle: NoIdle) -> FlowShop:
    """The same shop, with these as its no-idle machines."""
    changed = copy(shop)
    changed._ticks = fitting(
        replace(shop._ticks, no_idle=no_idle_mask(no_idle, shop.machines, shop.machines))
    )
    return changed


def with_setups(shop: FlowShop, setups: Table) -> FlowShop:
    """The same shop, with these setups in place of any that it has."""
    changed, ticks, changes = copy(shop), shop._ticks, shop._setups(setups)
    decimals = max(ticks.decimals, changes.decimals)

    def finer(numbers: Ints) -> Ints:
        return Decimals(numbers, ticks.decimals, lambda *_: "A time or a date").ticks(decimals)

    changed._ticks = fitting(
        replace(
            ticks,
            times=finer(ticks.times),
            release=finer(ticks.release),
            due=None if ticks.due is None else finer(ticks.due),
            setups=changes.ticks(decimals) if changes.whole.any() else None,
            decimals=decimals,
        )
    )
    changed._spreads = shop._spreads and shop._spreads.at_least(decimals)
    return changed


def _is_positive(cell: object) -> bool:
    with suppress(ValueError):
        return read_number(cell) > 0
    return False
