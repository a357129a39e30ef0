"""The public `FlowShop`, which takes the variant that its rules call for."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.errors import InputError
from gpusched.model.arguments.cells import Table, cells_of, uneven_row
from gpusched.model.arguments.labels import aligned, axis_of, flagged, indexes_of, warn_of_other_columns
from gpusched.model.arguments.machine_lists import MachineList, machine_mask
from gpusched.model.numbers.rounding import Reader
from gpusched.model.numbers.ticks import finer, fitting
from gpusched.model.numbers.units import Ints, Numbers, in_units, read_only
from gpusched.model.shop import Given, Shop, axes_of
from gpusched.model.variant import Variant
from gpusched.support.wording import dashed
from gpusched.variants.blocking.variant import Blocking
from gpusched.variants.permutation.variant import Permutation
from gpusched.variants.setups.variant import SetupsAndNoIdle
from gpusched.variants.uncertain.spreads import Spreads, read_spreads

logger = logging.getLogger("gpusched")

MACHINE_RULES = ("no_idle", "blocking")  # the keywords that list machines


class FlowShop(Shop):
    """Jobs that visit the same machines in the same sequence, and never overtake each other.

    Parameters
    ----------
    times
        Processing times, `[job][machine]`. A zero is still a visit, and a blank is an error. A pandas frame
        names the jobs and machines, and every pandas argument is matched to them by its labels. A default
        index is no label.
    due
        Each job's due date, which objectives such as tardiness need. A negative one is already past.
    weights
        Each job's weight in every objective but the makespan; 1 by default.
    release
        The earliest start of each job; 0 by default.
    families
        Each job's family: numbers from 0, or names, which count in the sequence of their first use. Values
        and seeded runs are those of the same setups listed by job, but no table of pairs of jobs is made.
    setups
        Changeover times, `[machine][previous][next]`, by family if there are `families` and else by job. A
        setup may run before the next job arrives, and there is none before the first job. A family's setup
        to itself lies between two of its jobs, and a job's is not read.
    no_idle
        The machines that work without a gap from their first job to their last, setups included: "all", or
        a list of names and of numbers from 0. Text is always a name and an integer always a number, so the
        first unnamed machine is `0` or `"1"`.
    blocking
        The machines that no buffer follows, listed likewise. A job that has ended on one stays there until
        the next machine is free and set up.
    deviations
        Each time's standard deviation, `[job][machine]`. Only a run with `uncertainty`, and `risk`, look at
        this and at `low` and `high`.
    low
        The least that each time can be, `[job][machine]`. It needs `high`.
    high
        The most that each time can be. It needs `low`.
    jobs
        The jobs' names; "1", "2", ... by default.
    machines
        The machines' names, likewise.
    name
        The shop's name in results.

    Raises
    ------
    InputError
        If a table has the wrong shape or labels, a number cannot be used, the shop might not fit 64 bits, or
        it has both blocking and no-idle machines.

    Examples
    --------
    White, white, black takes 12 of work, and setups of 1 and 10:

    >>> import gpusched as gs
    >>> colours = ["white", "black", "white"]
    >>> paint = gs.FlowShop([[3], [4], [5]], families=colours, setups=[[[1, 10], [30, 1]]])
    >>> gs.solve(paint).value
    23
    """

    def __init__(
        self,
        times: Table,
        *,
        due: Table | None = None,
        weights: Table | None = None,
        release: Table | None = None,
        families: Iterable[object] | None = None,
        setups: Table | None = None,
        no_idle: MachineList | None = None,
        blocking: MachineList | None = None,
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
        lists = {"no_idle": no_idle, "blocking": blocking}
        self._masks = {key: self._mask(key, lists[key], strict=machines is not None) for key in MACHINE_RULES}
        given = self._tables(cells, due, weights, release, setups, families)
        tables = {"deviations": deviations, "low times": low, "high times": high}
        self._take(replace(given, spreads=tuple(map(self._per_operation, tables.values(), tables))))

    def _per_operation(self, table: Table | None, what: str) -> NDArray[Any] | None:
        return None if table is None else cells_of(aligned(table, what, self._jobs, self._machines)).copy()

    def _mask(self, key: str, given: MachineList | None, *, strict: bool) -> NDArray[np.bool_]:
        """A number that is also a machine's label is refused if `strict`, and else counts from 0."""
        given = flagged(key, given, self._machines)
        if isinstance(given, Iterator):
            given = list(given)
        mask = machine_mask(key, given, self.machines, (strict and self._machines.labels) or self.machines)
        if given is not None and self._machines.is_ambiguous(list(given)):
            logger.warning(
                "The %s machines are ambiguous, and were counted from 0: give names as text.", dashed(key)
            )
        return mask

    def _variant(self, times: Ints, setups: Ints | None) -> Variant:
        variant = self._chosen_variant(setups)
        for key, mask in self._masks.items():
            if mask.any() and not variant.has_rule(key):
                raise InputError(f"{variant.kind.capitalize()} cannot have {dashed(key)} machines.")
        return variant

    def _chosen_variant(self, setups: Ints | None) -> Variant:
        if self._masks["blocking"].any():
            if self._masks["no_idle"].any():
                raise InputError(
                    "A shop cannot have both blocking and no-idle machines: give one or the other."
                )
            return Blocking(self._masks["blocking"], setups is not None)
        if setups is not None or self._masks["no_idle"].any():
            return SetupsAndNoIdle(self._masks["no_idle"], setups is not None)
        return Permutation()

    def _with_rules(self, rules: Mapping[str, Sequence[str]]) -> Shop:
        from gpusched.variants.no_wait.shop import as_no_wait  # which imports this module

        shop = self
        for key in rules.keys() & MACHINE_RULES:
            named = {k for k, machine in enumerate(self.machines) if machine in rules[key]}
            shop = with_machine_rule(shop, key, named.union(self._machines_with(key)))
        return as_no_wait(shop) if "no_wait" in rules else shop

    def _finer(self, extra: int) -> Shop:
        changed = super()._finer(extra)
        if extra and self._spreads and isinstance(changed, FlowShop):
            changed._spreads = self._spreads.at_least(changed._ticks.decimals)
        return changed

    def _read(self, given: Given, reader: Reader) -> None:
        def operation(j: int, k: int) -> str:
            return f"job {self.jobs[j]} on machine {self.machines[k]}"

        work = reader.read(given.times, lambda j, k: f"The time of {operation(j, k)}")
        deviations, low, high = given.spreads
        if reader.met_computed:  # round these too, or a low time that equals its time may end up above it
            alike = Reader(reader.places)
            low, high = (None if edge is None else alike.rounded(edge, lambda *_: "") for edge in (low, high))
        self._ticks = fitting(self._on_one_scale(work, given, reader))
        self._spreads = read_spreads(self._ticks, deviations, low, high, operation)

    @property
    def times(self) -> Numbers:
        """Processing times, `[job][machine]`."""
        return read_only(in_units(self._ticks.times, self._ticks.decimals))

    @property
    def deviations(self) -> Numbers | None:
        """Each time's standard deviation, if they were given."""
        return self._spread("deviations")

    @property
    def low(self) -> Numbers | None:
        """The least that each time can be, if that was given."""
        return self._spread("low")

    @property
    def high(self) -> Numbers | None:
        """The most that each time can be, if that was given."""
        return self._spread("high")

    def _spread(self, part: str) -> Numbers | None:
        if self._spreads is None or (ticks := getattr(self._spreads, part)) is None:
            return None
        return read_only(in_units(ticks, self._spreads.decimals))


def spreads_of(shop: Shop) -> Spreads | None:
    """How uncertain the shop's times are, if its user has said so."""
    return shop._spreads if isinstance(shop, FlowShop) else None


def with_machine_rule(shop: FlowShop, key: str, machines: MachineList) -> FlowShop:
    """The same shop, with that one of the `MACHINE_RULES` on these machines."""
    changed, ticks = copy(shop), shop._ticks
    mask = machine_mask(key, flagged(key, machines, axes_of(shop)[1]), shop.machines, shop.machines)
    changed._masks, changed._coarser = shop._masks | {key: mask}, {}
    changed._ticks = fitting(replace(ticks, variant=changed._variant(ticks.times, ticks.setups)))
    return changed


def with_setups(shop: FlowShop, table: Table) -> FlowShop:
    """The same shop, with these setups in place of any that it has. They are by family if it has families."""
    changed, ticks, cells = copy(shop), shop._ticks, shop._setup_cells(table)
    changed._was_given_setups = True
    changes = Reader(None).read(cells, shop._setup_name)
    changed._given, changed._coarser = shop._given and replace(shop._given, setups=cells), {}
    decimals = max(ticks.decimals, changes.decimals)
    ticks = finer(replace(ticks, setups=None), decimals - ticks.decimals)
    setups = changes.ticks(decimals) if changes.whole.any() else None
    families = None if shop._families is None or setups is None else shop._families.numbers
    variant = shop._variant(ticks.times, setups)
    changed._ticks = fitting(replace(ticks, setups=setups, families=families, variant=variant))
    changed._spreads = shop._spreads and shop._spreads.at_least(decimals)
    return changed
