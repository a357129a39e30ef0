"""The public `HybridFlowShop`."""

import sys
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.errors import InputError
from gpusched.model.arguments.cells import Table, cells_of, is_row, uneven_row
from gpusched.model.arguments.families import read_labels
from gpusched.model.arguments.labels import aligned, axis_of, indexes_of, is_labelled, warn_of_other_columns
from gpusched.model.numbers.rounding import Reader
from gpusched.model.numbers.ticks import finer, fitting
from gpusched.model.numbers.units import Ints, in_units, read_only
from gpusched.model.shop import Given, Shop, with_plant
from gpusched.model.variant import Variant
from gpusched.support.wording import counted, quoted
from gpusched.variants.hybrid.downtime import Downtime
from gpusched.variants.hybrid.line import MAX_HORIZON, NO_FAMILY, NO_TIME, Line
from gpusched.variants.hybrid.timescale import finer_line, lasting_line
from gpusched.variants.hybrid.variant import Hybrid, with_line
from gpusched.variants.permutation.variant import Permutation

Number = int | float

_LACKS = {
    "no_wait": "the no-wait rule",
    "no_idle": "no-idle machines",
    "blocking": "blocking machines",
    **{
        key: f"`{key}`: give `risk` a spread, or scenarios of your own"
        for key in ("deviations", "low", "high")
    },
}


class HybridFlowShop(Shop):
    """Jobs that take the same stages in sequence, on one machine of each. They may overtake each other.

    Parameters
    ----------
    times
        Processing times, `[job][machine]`, with None where the job cannot use the machine. A job skips a
        stage at which it has no time. A zero is still a visit, and NaN is an error.
    stages
        Each machine's stage, by name or by a rising number. The machines of a stage stand together. By
        default each machine is a stage of its own.
    due
        Each job's due date, which objectives such as tardiness need. A negative one is already past.
    weights
        Each job's weight in every objective but the makespan; 1 by default.
    release
        The earliest start of each job; 0 by default.
    families
        Each job's family: numbers from 0, or names, which count in the sequence of their first use.
    setups
        Changeover times, `[machine][previous family][next family]`, or without `families` by job. A setup
        takes working time of its machine and may run before the job arrives. There is none before a
        machine's first job.
    downtime
        For each machine, the (start, end) pairs of its stops. Operations and setups pause over them.
        Stops that overlap are merged.
    jobs
        The jobs' names; "1", "2", ... by default.
    machines
        The machines' names, likewise.
    name
        The shop's name in results.
    **refused
        The other shops' keywords, such as `blocking`, are refused with a reason.

    Raises
    ------
    InputError
        If a table has the wrong shape or labels, a number cannot be used, a job has no time on any machine,
        or the machines of a stage do not stand together.

    Examples
    --------
    A saw and two welders, of which the second job can use only one:

    >>> import gpusched as gs
    >>> line = gs.HybridFlowShop([[2, 6, 7], [3, 5, None]], stages=["Cut", "Weld", "Weld"])
    >>> plan = gs.solve(line)
    >>> plan.value, plan.schedule.machine.tolist()
    (10, [[0, 2], [0, 1]])
    """

    def __init__(
        self,
        times: Table,
        stages: Iterable[object] | None = None,
        *,
        due: Table | None = None,
        weights: Table | None = None,
        release: Table | None = None,
        families: Iterable[object] | None = None,
        setups: Table | None = None,
        downtime: Iterable[Iterable[Sequence[Any]]] | None = None,
        jobs: Iterable[object] | None = None,
        machines: Iterable[object] | None = None,
        name: str = "shop",
        **refused: object,
    ) -> None:
        _refuse(refused)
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
        self._stages = self.machines if stages is None else self._stage_labels(stages)
        self._usable = np.array([cell is not None for cell in cells.flat]).reshape(cells.shape)
        for job in np.flatnonzero(~self._usable.any(axis=1))[:1]:
            raise InputError(f"Job {self.jobs[job]} has no time on any machine.")
        for job, machine in np.argwhere(_not_a_number(cells))[:1]:
            raise InputError(
                f"The time of job {self.jobs[job]} on machine {self.machines[machine]} is NaN: give None "
                'where a job cannot use a machine, or read a frame with gs.load(frame, blanks="skip").'
            )
        self._stop_owners, self._stop_cells = self._stops(
            [[]] * self.num_machines if downtime is None else downtime
        )
        cells = cells if self._usable.all() else np.where(self._usable, cells, 0)
        self._take(self._tables(cells, due, weights, release, setups, families))

    def _stage_labels(self, given: Iterable[object]) -> tuple[int | str, ...]:
        labels = read_labels(aligned(given, "stages", self._machines), "stage", self._machines)
        spellings: dict[str, str] = {}
        for name in map(str, labels if labels != self.machines else ()):
            plain = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
            if (other := spellings.setdefault(plain, name)) != name:
                raise InputError(
                    f"The stages {quoted(other)} and {quoted(name)} differ only in spelling: "
                    "write them alike, or give them different names."
                )
        for k, (before, stage) in enumerate(pairwise(labels), start=1):
            if stage != before and stage in labels[:k]:
                first, other, here = (self.machines[at] for at in (labels.index(stage), k - 1, k))
                raise InputError(
                    f"The machines of stage {quoted(str(stage))} must stand together, but machine {other} "
                    f"is between {first} and {here}."
                )
        for before, stage in pairwise(labels):
            if isinstance(stage, int) and stage < int(before):
                raise InputError(
                    f"Stage {stage} stands after stage {before}: list the machines in the line's sequence."
                )
        return labels

    def _stops(self, given: Any) -> tuple[Ints, NDArray[Any]]:
        """The machine of each stop, and the stops as rows of two cells."""
        given = aligned(given, "downtime", self._machines)
        lists = _items(given)
        if lists is None or len(lists) != self.num_machines:
            machines = counted(self.num_machines, "machine")
            found = "no list" if lists is None else len(lists)
            raise InputError(f"The downtime needs a list of stops for each of {machines}, but got {found}.")
        owners, cells = [], []
        for machine, stops in enumerate(lists):
            pairs = [] if stops is None else _items(stops)
            for stop in [stops] if pairs is None else pairs:
                if len(pair := _items(stop) or []) != 2 or any(map(is_row, pair)):
                    raise InputError(
                        f"The downtime of machine {self.machines[machine]} must be a list of (start, end) "
                        f"pairs, but holds {quoted(str(stop))}."
                    )
                owners.append(machine)
                cells += pair
        return np.array(owners, np.int64), np.array(cells, object).reshape(-1, 2)

    def _read(self, given: Given, reader: Reader) -> None:
        def stop_name(stop: int, side: int) -> str:
            return (
                f"The {('start', 'end')[side]} of a stop of machine {self.machines[self._stop_owners[stop]]}"
            )

        work = reader.read(
            given.times, lambda j, k: f"The time of job {self.jobs[j]} on machine {self.machines[k]}"
        )
        edges = reader.read(self._stop_cells, stop_name, signed=True)
        ticks = self._on_one_scale(work, given, reader, edges.decimals)
        stops = edges.ticks(ticks.decimals)
        for at in np.flatnonzero(stops[:, 1] < stops[:, 0])[:1]:
            machine, (start, end) = self.machines[self._stop_owners[at]], self._stop_cells[at]
            raise InputError(f"A stop of machine {machine} ends at {end}, before it starts at {start}.")

        n, m = ticks.times.shape
        families = np.arange(n) if ticks.families is None else ticks.families
        line = Line(
            times=read_only(np.where(self._usable, ticks.times, NO_TIME)),
            stages=np.cumsum([0, *(old != new for old, new in pairwise(self._stages))]),
            release=ticks.release,
            families=np.zeros(n, np.int64) if ticks.setups is None else families,
            setups=np.zeros((m, 1, 1), np.int64) if ticks.setups is None else ticks.setups,
            downtime=tuple(Downtime.merged(stops[self._stop_owners == k]) for k in range(m)),
            available=np.zeros(m, np.int64),
            prepared=np.full(m, NO_FAMILY),
        )
        self._ticks = fitting(with_line(ticks, line), MAX_HORIZON)

    def _finer(self, extra: int) -> Shop:
        if not extra:
            return self
        ticks = finer(self._ticks, extra)
        return self._with_ticks(fitting(with_line(ticks, finer_line(line_of(self), extra)), MAX_HORIZON))

    def _lasting(self, now: int) -> Shop:
        line, plant = lasting_line(line_of(self), self._plant, now, self._ticks.decimals)
        return with_plant(self, plant)._with_ticks(fitting(with_line(self._ticks, line), MAX_HORIZON))

    def _variant(self, times: Ints, setups: Ints | None) -> Variant:
        return Permutation()  # only until `_read` has made the line

    @property
    def times(self) -> tuple[tuple[Number | None, ...], ...]:
        """`[job][machine]`, with None where the job cannot use the machine."""
        times = in_units(line_of(self).times, self._ticks.decimals)
        return tuple(map(tuple, np.where(self._usable, times.astype(object), np.array(None)).tolist()))

    @property
    def stages(self) -> tuple[int | str, ...]:
        """Each machine's stage, by number or by name as it was given."""
        return self._stages

    @property
    def num_stages(self) -> int:
        """How many stages there are."""
        return line_of(self).num_stages

    @property
    def downtime(self) -> tuple[tuple[tuple[Number, Number], ...], ...]:
        """For each machine, its stops as (start, end), merged and in sequence."""
        stops = (in_units(each.stops, self._ticks.decimals).tolist() for each in line_of(self).downtime)
        return tuple(tuple(map(tuple, own)) for own in stops)

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]} at {counted(self.num_stages, 'stage')}>"


def line_of(shop: HybridFlowShop) -> Line:
    assert isinstance(shop._ticks.variant, Hybrid)
    return shop._ticks.variant.line


def stage_names(shop: HybridFlowShop) -> list[str]:
    return [str(label) for label, _ in groupby(shop.stages)]


def _refuse(keywords: Mapping[str, object]) -> None:
    """Those of other shops get a reason, and any others Python's own error."""
    for key, value in keywords.items():
        if key not in _LACKS:
            raise TypeError(f"HybridFlowShop() got an unexpected keyword argument {key!r}")
        if value is not None and value is not False:
            raise InputError(f"A hybrid flow shop cannot have {_LACKS[key]}.")


def _not_a_number(cells: NDArray[Any]) -> NDArray[np.bool_]:
    """Which cells are NaN or the NA of pandas, either of which it puts in place of None."""
    missing = getattr(sys.modules.get("pandas"), "NA", ...)
    flags = [
        cell is missing or (isinstance(cell, float | np.floating) and cell != cell) for cell in cells.flat
    ]
    return np.reshape(flags, cells.shape)


def _items(given: Any) -> list[Any] | None:
    """None for what is no list. A frame is a list of its rows."""
    if is_labelled(given) and given.ndim == 2:
        return list(given.itertuples(index=False))
    if isinstance(given, str | bytes | set | frozenset | Mapping) or not isinstance(given, Iterable):
        return None
    return list(given) if getattr(given, "ndim", 1) else None
