"""What all shops have, and the permutation flow shop."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from gpusched.errors import InputError
from gpusched.model.cells import Table, cells_of, is_row, uneven_row
from gpusched.model.labels import Axis, aligned, axis_of, flagged, indexes_of, warn_of_other_columns
from gpusched.model.no_idle import NoIdle, no_idle_mask
from gpusched.model.rounding import PLACES, Reader, has_room
from gpusched.model.ticks import Ticks, fitting
from gpusched.model.uncertain.spreads import Spreads, read_spreads
from gpusched.model.units import Decimals, Ints, Numbers, in_units, read_number, read_only
from gpusched.model.views import html_view

logger = logging.getLogger("gpusched")

_PLACES_TO_TRY = range(PLACES, 1, -1)


@dataclass(frozen=True, eq=False)
class Given:
    """A shop's tables in the sequence of its jobs and machines, with their cells not yet read as numbers."""

    times: NDArray[Any]
    release: NDArray[Any]
    weights: NDArray[Any]
    due: NDArray[Any] | None
    setups: NDArray[Any] | None
    spreads: tuple[Any, Any, Any] = (None, None, None)  # deviations, low and high


class Shop:
    """Named jobs and machines, with their numbers kept exactly."""

    _name: str
    _jobs: Axis
    _machines: Axis
    _ticks: Ticks
    _spreads: Spreads | None = None
    _given: Given | None = None  # kept if it holds computed floats, which a run may need to have rounded
    _coarser: "dict[int, Any]"  # the shops that came of that, by their decimal places

    @property
    def name(self) -> str:
        return self._name

    @property
    def jobs(self) -> tuple[str, ...]:
        return self._jobs.names

    @property
    def machines(self) -> tuple[str, ...]:
        return self._machines.names

    @property
    def num_jobs(self) -> int:
        return len(self.jobs)

    @property
    def num_machines(self) -> int:
        return len(self.machines)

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

    def _repr_html_(self) -> str:
        return html_view(self)

    def _tables(
        self,
        times: NDArray[Any],
        due: Table | None,
        weights: Table | None,
        release: Table | None = None,
        setups: Table | None = None,
    ) -> Given:
        return Given(
            times=times.copy(),
            release=self._per_job(
                np.zeros(self.num_jobs, int) if release is None else release, "release date"
            ),
            weights=self._per_job(np.ones(self.num_jobs, int) if weights is None else weights, "weight"),
            due=None if due is None else self._per_job(due, "due date"),
            setups=None if setups is None else self._setup_cells(setups),
        )

    def _take(self, given: Given) -> None:
        """Reads the numbers exactly. If they do not fit so, rounds those that are computed floats."""
        reader = Reader(None)
        try:
            self._read(given, reader)
        except InputError:
            if not reader.met_computed:
                raise
            for places in (*_PLACES_TO_TRY, PLACES):  # if none suits every objective, keep the most
                self._read(given, reader := Reader(places))
                if self._ticks.routes is not None or has_room(self._ticks):
                    break
            if reader.warning:
                logger.warning("%s", reader.warning)
        if reader.met_computed:
            self._given, self._coarser = given, {}

    def _read(self, given: Given, reader: Reader) -> None:
        """Sets the ticks, and the spreads if there are any."""
        raise NotImplementedError

    def _on_one_scale(self, work: Decimals, given: Given, reader: Reader) -> Ticks:
        """All the numbers, with every machine free to stand idle."""

        def per_job(cells: NDArray[Any], what: str, signed: bool = False) -> Decimals:
            return reader.read(cells, lambda j: f"The {what} of job {self.jobs[j]}", signed=signed)

        ready, weight = per_job(given.release, "release date"), per_job(given.weights, "weight")
        wanted = None if given.due is None else per_job(given.due, "due date", signed=True)
        changes = None if given.setups is None else reader.read(given.setups, self._setup_name)
        decimals = max(numbers.decimals for numbers in (work, ready, wanted, changes) if numbers)
        return Ticks(
            times=work.ticks(decimals),
            release=ready.ticks(decimals),
            due=wanted.ticks(decimals) if wanted else None,
            weights=weight.ticks(weight.decimals),
            setups=changes.ticks(decimals) if changes and changes.whole.any() else None,
            no_idle=no_idle_mask(None, self.machines, self.machines),
            decimals=decimals,
            weight_decimals=weight.decimals,
        )

    def _per_job(self, values: Table, what: str) -> NDArray[Any]:
        cells = cells_of(aligned(values, f"{what}s", self._jobs))
        if cells.shape != (self.num_jobs,):
            given = len(cells) if cells.ndim == 1 else "no flat list"
            raise InputError(
                f"The shop needs one {what} for each of its {self.num_jobs} jobs, but got {given}."
            )
        return cells.copy()

    def _setup_cells(self, values: Table) -> NDArray[Any]:
        cells = cells_of(aligned(values, "setups", self._machines, self._jobs, self._jobs))
        n, m = self.num_jobs, self.num_machines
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
        return cells

    def _setup_name(self, k: int, i: int, j: int) -> str:
        return f"The setup from job {self.jobs[i]} to job {self.jobs[j]} on machine {self.machines[k]}"


class FlowShop(Shop):
    """Jobs that visit the same machines in the same sequence, and never overtake each other.

    Parameters
    ----------
    times
        Processing times, `[job][machine]`. A zero is still a visit. Decimals are kept exactly, and
        computed floats are rounded only if they would not fit in 64 bits. A pandas frame names the jobs and
        machines, and every pandas argument is matched to them by its labels. A default index is no label.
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
        rows, columns = indexes_of(times)
        self._jobs = axis_of("job", cells.shape[0], jobs, rows)
        self._machines = axis_of("machine", cells.shape[1], machines, columns)
        if columns is not None:
            warn_of_other_columns(columns, () if machines is None else self.machines)
        if rows is not None or columns is not None:
            cells = cells_of(aligned(times, "times", self._jobs, self._machines))
        self._no_idle = self._no_idle_mask(no_idle, strict=machines is not None)
        given = self._tables(cells, due, weights, release, setups)
        spreads = (
            self._per_operation(deviations, "deviations"),
            self._per_operation(low, "low times"),
            self._per_operation(high, "high times"),
        )
        self._take(replace(given, spreads=spreads))

    def _per_operation(self, table: Table | None, what: str) -> NDArray[Any] | None:
        return None if table is None else cells_of(aligned(table, what, self._jobs, self._machines)).copy()

    def _no_idle_mask(self, no_idle: NoIdle | None, *, strict: bool) -> NDArray[np.bool_]:
        """A number that is also a machine's label is refused if `strict`, and else counts from 0."""
        labels = self._machines.labels if strict else None
        no_idle = flagged(no_idle, self._machines)
        if isinstance(no_idle, Iterator):
            no_idle = list(no_idle)
        mask = no_idle_mask(no_idle, self.machines, labels or self.machines)
        if no_idle is not None and self._machines.is_ambiguous(list(no_idle)):
            logger.warning("The no-idle machines are ambiguous, and were counted from 0: give names as text.")
        return mask

    def _read(self, given: Given, reader: Reader) -> None:
        def operation(j: int, k: int) -> str:
            return f"job {self.jobs[j]} on machine {self.machines[k]}"

        work = reader.read(given.times, lambda j, k: f"The time of {operation(j, k)}")
        deviations, low, high = given.spreads
        if reader.met_computed:  # alike, so that a low time that equals its time does not end up above it
            low, high = (
                None if edge is None else Reader(reader.places).rounded(edge, lambda *_: "")
                for edge in (low, high)
            )
        self._ticks = fitting(replace(self._on_one_scale(work, given, reader), no_idle=self._no_idle))
        self._spreads = read_spreads(self._ticks, deviations, low, high, operation)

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


def axes_of(shop: Shop) -> tuple[Axis, Axis]:
    """Copies of the shop's jobs and machines with their labels, for matching one more argument."""
    return copy(shop._jobs), copy(shop._machines)


AnyShop = TypeVar("AnyShop", bound=Shop)


def with_room(shop: AnyShop, objective: object, uncertainty: object = None) -> AnyShop:
    """The shop itself, or a copy with its computed floats rounded if the run's values need the room."""
    ticks = ticks_of(shop)
    if shop._given is None or ticks.routes is not None or has_room(ticks, objective, uncertainty):
        return shop
    for places in _PLACES_TO_TRY:
        rounded, reader = shop._coarser.get(places), Reader(places)
        if rounded is None:
            rounded = copy(shop)
            rounded._coarser = {}
            rounded._read(shop._given, reader)
        if has_room(rounded._ticks, objective, uncertainty):
            if reader.warning:
                logger.warning("%s", reader.warning)
            shop._coarser[places] = rounded
            return rounded
    return shop


def with_no_idle(shop: FlowShop, no_idle: NoIdle) -> FlowShop:
    """The same shop, with these as its no-idle machines."""
    changed = copy(shop)
    changed._no_idle = no_idle_mask(flagged(no_idle, axes_of(shop)[1]), shop.machines, shop.machines)
    changed._ticks, changed._coarser = fitting(replace(shop._ticks, no_idle=changed._no_idle)), {}
    return changed


def with_setups(shop: FlowShop, setups: Table) -> FlowShop:
    """The same shop, with these setups in place of any that it has."""
    changed, ticks, cells = copy(shop), shop._ticks, shop._setup_cells(setups)
    changes = Reader(None).read(cells, shop._setup_name)
    changed._given, changed._coarser = shop._given and replace(shop._given, setups=cells), {}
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
