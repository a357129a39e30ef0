"""What all shops have: named jobs and machines, and numbers that are kept exactly."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from gpusched.errors import InputError
from gpusched.model.arguments.cells import Table, cells_of, shape_text
from gpusched.model.arguments.families import Families, read_families
from gpusched.model.arguments.labels import Axis, aligned, is_labelled
from gpusched.model.numbers.rounding import PLACES, Reader, has_room
from gpusched.model.numbers.ticks import Ticks, finer, fitting
from gpusched.model.numbers.units import Decimals, Ints, Numbers, in_units, read_number, read_only
from gpusched.model.plant.record import Plant
from gpusched.model.results.views import html_view
from gpusched.model.variant import Variant
from gpusched.support.wording import dashed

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
    spreads: tuple[Any, ...] = (None, None, None)  # deviations, low and high


class Shop:
    """What every shop has. Its attributes are read-only, and a notebook displays its first jobs.

    Decimals are exact: all times are scaled by one power of ten, and searches work on integers. A float
    stands for the shortest decimal that prints as it, so `0.1` is one tenth.

    Computed floats, such as `times / 60`, stay exact while the values fit 64 bits. Otherwise they are rounded
    to 6 places, with a warning, or to fewer if large weighted sums need that. Where only one objective or
    uncertain times need the room, that run uses a rounded copy. Any other shop that might not fit is refused.
    """

    _name: str
    _jobs: Axis
    _machines: Axis
    _ticks: Ticks
    _plant = Plant()
    _families: Families | None = None
    _was_given_setups = False  # even if none of them takes any time
    _given: Given | None = None  # kept if it holds computed floats, which a run may need to have rounded
    _coarser: "dict[int, Any]"  # the copies with those floats rounded, by their decimal places

    @property
    def name(self) -> str:
        """The shop's name in results."""
        return self._name

    @property
    def jobs(self) -> tuple[str, ...]:
        """The jobs' names."""
        return self._jobs.names

    @property
    def machines(self) -> tuple[str, ...]:
        """The machines' names."""
        return self._machines.names

    @property
    def num_jobs(self) -> int:
        """How many jobs there are."""
        return len(self.jobs)

    @property
    def num_machines(self) -> int:
        """How many machines there are, at all stages together."""
        return len(self.machines)

    @property
    def due(self) -> Numbers | None:
        """Each job's due date; None if the shop has none."""
        due = self._ticks.due
        return None if due is None else read_only(in_units(due, self._ticks.decimals))

    @property
    def weights(self) -> Numbers:
        """Each job's weight."""
        return read_only(in_units(self._ticks.weights, self._ticks.weight_decimals))

    @property
    def release(self) -> Numbers:
        """Each job's earliest start."""
        return read_only(in_units(self._ticks.release, self._ticks.decimals))

    @property
    def setups(self) -> Numbers | None:
        """`[machine][previous][next]` by family, or else by job; None if no setup takes any time."""
        setups = self._ticks.setups
        return None if setups is None else read_only(in_units(setups, self._ticks.decimals))

    @property
    def families(self) -> tuple[int | str, ...] | None:
        """Each job's family, by number or by name as it was given; None if the setups are by job."""
        return None if self._families is None else self._families.labels

    @property
    def no_idle(self) -> tuple[int, ...]:
        """The numbers, from 0, of the machines that may not stand idle."""
        return self._machines_with("no_idle")

    @property
    def blocking(self) -> tuple[int, ...]:
        """The numbers, from 0, of the machines that no buffer follows."""
        return self._machines_with("blocking")

    def _machines_with(self, key: str) -> tuple[int, ...]:
        return next((rule.machines for rule in self._ticks.variant.rules if rule.key == key), ())

    def _with_rules(self, rules: Mapping[str, Sequence[str]]) -> "Shop":
        """The shop with those rules of a result file added, each by its key and with its machines' names."""
        variant = self._ticks.variant
        for key in (key for key in rules if not variant.has_rule(key)):
            raise InputError(f"The result names {dashed(key)} machines, which {variant.kind} cannot have.")
        return self

    def _with_ticks(self, ticks: Ticks) -> "Shop":
        changed = copy(self)
        changed._ticks, changed._given = ticks, None
        return changed

    def _finer(self, extra: int) -> "Shop":
        """The same shop, with ticks that have so many more decimals."""
        if not extra:
            return self
        ticks = finer(self._ticks, extra)
        return self._with_ticks(fitting(replace(ticks, variant=self._variant(ticks.times, ticks.setups))))

    def _lasting(self, now: int) -> "Shop":
        """The same shop, with its plant clock's downtime listed far enough for a plan from that tick on."""
        return self

    def _variant(self, times: Ints, setups: Ints | None) -> Variant:
        raise NotImplementedError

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
        families: Iterable[object] | None = None,
    ) -> Given:
        self._was_given_setups = setups is not None
        if families is not None:
            self._families = read_families(families, self._jobs)
            if setups is None:
                self._families.require_rows(0, self._jobs)
        release = np.zeros(self.num_jobs, int) if release is None else release
        return Given(
            times=times.copy(),
            release=self._per_job(release, "release date"),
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
                if has_room(self._ticks):
                    break
            if reader.warning:
                logger.warning("%s", reader.warning)
        if reader.met_computed:
            self._given, self._coarser = given, {}

    def _read(self, given: Given, reader: Reader) -> None:
        """Sets the ticks, and the spreads if there are any."""
        raise NotImplementedError

    def _on_one_scale(self, work: Decimals, given: Given, reader: Reader, decimals: int = 0) -> Ticks:
        """With so many decimals at least."""

        def per_job(cells: NDArray[Any], what: str, signed: bool = False) -> Decimals:
            return reader.read(cells, lambda j: f"The {what} of job {self.jobs[j]}", signed=signed)

        ready, weight = per_job(given.release, "release date"), per_job(given.weights, "weight")
        wanted = None if given.due is None else per_job(given.due, "due date", signed=True)
        changes = None if given.setups is None else reader.read(given.setups, self._setup_name)
        decimals = max(decimals, *(numbers.decimals for numbers in (work, ready, wanted, changes) if numbers))
        times = work.ticks(decimals)
        setups = changes.ticks(decimals) if changes and changes.whole.any() else None
        return Ticks(
            times=times,
            release=ready.ticks(decimals),
            due=wanted.ticks(decimals) if wanted else None,
            weights=weight.ticks(weight.decimals),
            setups=setups,
            variant=self._variant(times, setups),
            decimals=decimals,
            weight_decimals=weight.decimals,
            families=None if self._families is None or setups is None else self._families.numbers,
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
        if self._families:
            return self._family_setup_cells(values, self._families)
        cells = cells_of(aligned(values, "setups", self._machines, self._jobs, self._jobs))
        n, m = self.num_jobs, self.num_machines
        if cells.shape != (m, n, n):
            given = shape_text(cells) or "no table with rows of one length"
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

    def _family_setup_cells(self, values: Table, families: Families) -> NDArray[Any]:
        """The diagonal counts, since two jobs of a family may follow each other."""
        tables = aligned(values, "setups", self._machines)
        is_series = is_labelled(tables) and tables.ndim == 1
        self._families, tables = families.matched(list(tables) if is_series else tables, self._jobs)
        cells = cells_of(tables)
        if cells.ndim != 3 or len(cells) != self.num_machines or cells.shape[1] != cells.shape[2]:
            given = shape_text(cells) or "no table with rows of one length"
            raise InputError(
                f"The setups must be a square table for each of the {self.num_machines} machines, "
                f"as [machine][previous family][next family], but got {given}."
            )
        self._families.require_rows(cells.shape[1], self._jobs)
        return cells.copy()

    def _setup_name(self, k: int, i: int, j: int) -> str:
        if self._families:
            old, new = self._families.name(i), self._families.name(j)
            return f"The setup from family {old} to family {new} on machine {self.machines[k]}"
        return f"The setup from job {self.jobs[i]} to job {self.jobs[j]} on machine {self.machines[k]}"


def ticks_of(shop: Shop) -> Ticks:
    """The shop's exact form, which is for the package and not for its users."""
    if not isinstance(shop, Shop):
        kind = type(shop).__name__
        raise InputError(f"The shop must be a FlowShop, a HybridFlowShop or a NoWaitJobShop, not {kind}.")
    return shop._ticks


def goes_by_setups(shop: Shop) -> bool:
    """Whether it was given setups. Those between the jobs that it has may all be zero."""
    return shop._was_given_setups or shop._ticks.setups is not None


def axes_of(shop: Shop) -> tuple[Axis, Axis]:
    """Copies of the shop's jobs and machines with their labels, for matching one more argument."""
    return copy(shop._jobs), copy(shop._machines)


AnyShop = TypeVar("AnyShop", bound=Shop)


def plant_of(shop: Shop) -> Plant:
    """The shop's clock, promised dates and other columns. All are empty unless a table gave them."""
    return shop._plant


def with_plant(shop: AnyShop, plant: Plant) -> AnyShop:
    """The same shop, with that record in place of its own."""
    changed = copy(shop)
    changed._plant, changed._coarser = plant, {}
    return changed


def with_room(shop: AnyShop, objective: object, uncertainty: object = None, then: object = None) -> AnyShop:
    """The shop itself, or a copy with its computed floats rounded if the run would overflow 64 bits."""
    ticks = ticks_of(shop)
    if shop._given is None or has_room(ticks, objective, uncertainty, then):
        return shop
    for places in _PLACES_TO_TRY:
        rounded, reader = shop._coarser.get(places), Reader(places)
        if rounded is None:
            rounded = copy(shop)
            rounded._coarser = {}
            rounded._read(shop._given, reader)
        if has_room(rounded._ticks, objective, uncertainty, then):
            if reader.warning:
                logger.warning("%s", reader.warning)
            shop._coarser[places] = rounded
            return rounded
    return shop


def _is_positive(cell: object) -> bool:
    with suppress(ValueError):
        return read_number(cell) > 0
    return False
