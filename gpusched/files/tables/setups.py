"""Setups as a from-to table: a row for each pair, or a matrix with the next ones across.

The pairs are jobs, or the values of any other column of the jobs, which are then their families.
"""

import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.errors import InputError
from gpusched.files.limits import require_setups_within_limit
from gpusched.files.plant.durations import Duration, Measure, measure_of
from gpusched.files.plant.findings import Findings, Length
from gpusched.files.tables.headings import Role, phrase_of
from gpusched.files.tables.lengths import read_lengths
from gpusched.files.tables.meanings import means
from gpusched.files.tables.numbers import is_numeric
from gpusched.files.tables.overrides import role_flag
from gpusched.files.tables.sheet import capital
from gpusched.files.tables.side_tables import Names, Times, find_times, headed
from gpusched.files.tables.table import Column, Table, in_full
from gpusched.model.shop import Shop, plant_of
from gpusched.support.wording import counted, listed, quoted

logger = logging.getLogger("gpusched")

ANY = "*"

_JOB = r"(?:(?:job|order|product|task|site|family|colou?r|material|type|group)(?: id| name)?)"
_FROM = re.compile(rf"(?:{_JOB} )?(?:from|previous|prev|predecessor|preceding|z|od|von|de)(?: {_JOB})?")
_TO = re.compile(rf"(?:{_JOB} )?(?:to|next|successor|following|do|na|nach|vers|a)(?: {_JOB})?")
_CORNER = re.compile(r"(?:from|previous)(?: job| family)? (?:to|next)(?: job| family)?")
_TURNED_CORNER = re.compile(r"(?:to|next)(?: \w+)*|(?:nach|do|na|vers|a) (?:von|od|z|de)")
_SETUP = re.compile(r"(?:set ?up|change ?over|przezbrojenie|rustzeit)s?(?: time| duration)?")

Entry = tuple[int, int, int, Length, int, Column]  # machine, previous job, next job, time, and its cell


def lists_setups(table: Table) -> bool:
    return bool(
        headed(table, _CORNER.fullmatch) or (headed(table, _FROM.fullmatch) and headed(table, _TO.fullmatch))
    )


def read_setups(table: Table, shop: Shop) -> NDArray[Any]:
    """`[machine][previous job][next job]`, for a shop that has been made, and whose unit is fixed."""
    uses = np.ones((shop.num_machines, shop.num_jobs), bool)
    setups = _read(table, Names(shop.jobs, "job"), shop.machines, shop.machines, uses)
    measured = [time for time in set(setups.flat) if isinstance(time, Duration)]
    unit = plant_of(shop).unit
    if (
        any(time.is_written for time in measured)
        or len({unit, *(time.unit for time in measured)} - {None}) > 1
    ):
        raise InputError(f"The setups must be plain numbers, in {unit or 'the unit of the times'}.")
    return np.frompyfunc(lambda time: getattr(time, "amount", time), 1, 1)(setups) if measured else setups


def add_setups(table: Table, found: Findings, family: str | None) -> Findings:
    """The findings with the table's setups. `family` is the heading of the column that they must go by."""
    labels = _labels(table, found)
    heading, by_job = _choose_column(labels, found, family)
    names: list[str] = list(found.jobs)
    if heading:
        for job in (job for job, value in zip(found.jobs, by_job, strict=True) if not value):
            raise InputError(f"The setups go by {quoted(heading)}, which is blank for job {quoted(job)}.")
        spelt: dict[str, str] = {}
        by_job = [spelt.setdefault(value.casefold(), value) for value in by_job]
        unused = {
            label.casefold(): label for label in labels if label.casefold() not in spelt and label != ANY
        }
        if unused:
            level = logging.WARNING if ANY in labels else logging.INFO
            logger.log(level, "No job has %s as its %s.", listed(list(unused.values())), quoted(heading))
        names = [*spelt.values(), *unused.values()]
        logger.info("The setups go by %s.", quoted(heading))
    numbers = {name: at for at, name in enumerate(names)}
    require_setups_within_limit("The shop", len(names), len(found.machines))
    uses = np.zeros((len(found.machines), len(names)), bool)
    for key, row in zip(by_job, found.times, strict=True):
        uses[:, numbers[key]] |= [time is not None for time in row]
    keys = Names(names, "family" if heading else "job")
    setups = _read(table, keys, found.machines, found.stages or found.machines, uses)
    pairs = product(range(len(setups)), names, names)
    timed = {key: time for key, time in zip(pairs, setups.ravel().tolist(), strict=True) if time != 0}
    return replace(found, setups=timed, families=by_job if heading else None)


def is_turned_corner(heading: str) -> bool:
    """Whether a matrix's corner, such as `To/From`, says that the next ones stand down the side."""
    return _TURNED_CORNER.fullmatch(phrase_of(heading)) is not None


def missing_pair(machine: str, before: str, after: str, *, is_list: bool) -> str:
    """Why a table that lacks a pair is refused. As a 0, the search would seek that very change out."""
    gap = f"gives the setup from {quoted(before)} to {quoted(after)} on {quoted(machine)}"
    if is_list:
        return (
            f"No row {gap}: add it, or add a row from {ANY} to {ANY} for all the others, with 0 for no time"
        )
    return f"No cell {gap}: fill in the matrix, with 0 for no time"


def _labels(table: Table, found: Findings) -> list[str]:
    """What the table calls the previous and the next ones."""
    columns = _pair_columns(
        table, Names([*found.jobs, *(a for _, each in found.columns for a in each)], "job")
    )
    if columns:
        return [label for label in dict.fromkeys([*columns[0].cells, *columns[1].cells]) if label]
    side, *across = _without_machines(table)
    headings = [
        each.heading for each in across if each.has_numbers and each.role not in (Role.TOTAL, Role.TIME)
    ]
    return [label for label in dict.fromkeys([*side.cells, *headings]) if label]


def _choose_column(
    labels: Sequence[str], found: Findings, family: str | None
) -> tuple[str | None, Sequence[str]]:
    """The heading and the values of the column that the labels fit best. The jobs' names have no heading."""
    if family:
        for heading, values in found.columns:
            if heading == family:
                return heading, values
        raise InputError(f"{quoted(family)} is called the family, but does not give one for each job.")
    known = {label.casefold() for label in labels} - {ANY}

    def fit(values: Sequence[str]) -> tuple[int, int]:
        """How many of the labels are among the values, and for how many jobs they hold."""
        folded = [value.casefold() for value in values]
        return len(known.intersection(folded)), sum(value in known for value in folded)

    fits = [fit(values) for _, values in found.columns]
    best, by_name = max(fits, default=(0, 0)), fit(found.jobs)
    rivals = [column for column, own in zip(found.columns, fits, strict=True) if own == best]
    if best <= by_name:
        return None, found.jobs
    (heading, values), flag = rivals[0], role_flag(rivals[0][0], Role.FAMILY)
    is_numbered_name = all(map(str.startswith, found.jobs, values))  # `Hinge` for the job `Hinge (2)`
    if by_name[0] == len(known) and ANY in labels and not is_numbered_name:
        logger.warning(
            "The setups were taken to go by job. If they go by %s, give %s.", quoted(heading), flag
        )
        return None, found.jobs
    for other, own in rivals[1:]:
        if list(map(str.casefold, own)) != list(map(str.casefold, values)):
            raise InputError(
                f"The setups may go by {quoted(heading)} or by {quoted(other)}: give {flag} or "
                f"{role_flag(other, Role.FAMILY)}."
            )
    return heading, values


def _read(
    table: Table, keys: Names, machines: Sequence[str], stages: Sequence[str], uses: NDArray[np.bool_]
) -> NDArray[Any]:
    """`[machine][previous][next]`. A row with `*` or a stage holds where none that names more does.

    `uses` says for each machine which of the `keys` it works on, and so which pairs it needs.
    """
    m, n = uses.shape
    require_setups_within_limit("The shop", n, m)
    targets: dict[str, Any] = {machine: k for k, machine in enumerate(machines)}
    for stage in dict.fromkeys(stages):
        targets.setdefault(stage, [k for k in range(m) if stages[k] == stage])
    places = list(targets.values())
    setups = np.full((m, n, n), None, object)
    seen: dict[tuple[int, ...], Entry] = {}
    for entry in _entries(table, keys, Names(list(targets), "machine")):
        if (first := seen.setdefault(entry[:3], entry)) is not entry:
            raise InputError(
                f"{table.cell_name(*entry[4:])} repeats the setup of {table.sheet.row_name(first[4])}."
            )
    # The more a row names, the later it is written. Of two that name as much, the lower one holds.
    own = np.zeros((m, n), object)  # from one to itself, which no star covers
    plain = [key for key in seen if 0 <= key[0] < m and key[1] != key[2] and -1 not in key]
    for key in sorted(seen.keys() - plain, key=lambda key: (-key.count(-1), 0 <= key[0] < m, seen[key][4])):
        k, i, j = (slice(None) if at < 0 else at for at in key)
        k = places[k] if isinstance(k, int) else k
        setups[k, i, j] = seen[key][3]
        if key[1] == key[2] >= 0:
            own[k, i] = seen[key][3]
    setups[tuple(np.array(plain, int).reshape(-1, 3).T)] = [seen[key][3] for key in plain]
    setups[:, range(n), range(n)] = own

    missing, others = np.equal(setups, np.array(None)), ~np.eye(n, dtype=bool)
    absent = (missing.sum(axis=(1, 2)) == max(1, n * n - n)) & (own == 0).all(axis=1)
    needed = uses[:, :, None] & uses[:, None, :] & others & (~absent | absent.all())[:, None, None]
    for k, i, j in np.argwhere(missing & needed)[:1].tolist():
        is_list = _pair_columns(table, keys) is not None
        raise InputError(f"{missing_pair(machines[k], keys.names[i], keys.names[j], is_list=is_list)}.")
    setups[missing] = 0
    if absent.any():
        logger.warning(
            "No setups are listed for %s.", in_full([machines[k] for k in np.flatnonzero(absent).tolist()])
        )
    shared = ", the same on each" if m > 1 and all(key[0] < 0 for key in seen) else ""
    logger.info("Read the setups of %s%s.", counted(m - int(absent.sum()), "machine"), shared)
    return setups


def _pair_columns(table: Table, keys: Names) -> tuple[Column, Column] | None:
    """The columns of the previous and of the next ones, or None for a matrix."""
    before = headed(table, _FROM.fullmatch) or headed(table, lambda phrase: phrase.startswith("from "))
    after = headed(table, _TO.fullmatch) or headed(table, lambda phrase: phrase.startswith("to "))
    if not (before and after):
        before, after = (
            next((each for each in table.columns if means(each.heading, end) and not each.has_numbers), None)
            for end in ("previous", "next")
        )
    return (
        (before, after) if before and after and before is not after and not keys.has(after.heading) else None
    )


def _entries(table: Table, keys: Names, machines: Names) -> Iterator[Entry]:
    if pair := _pair_columns(table, keys):
        before, after = pair
        others = [each for each in table.columns if each not in pair and machines.find(each.heading) is None]
        for column in others if not table.having(Role.MACHINE, Role.STAGE) else ():
            if not column.has_numbers and any(map(machines.has, set(column.cells))):  # such as `Line`
                column.role = Role.MACHINE
        timed = [each for each in others if each.has_numbers and measure_of(each.heading).unit]
        times = headed(table, _SETUP.fullmatch) or table.single(Role.TIME)
        times = times or (timed[0] if len(timed) == 1 and table.having(Role.MACHINE, Role.STAGE) else None)
        nexts = keys.of_cells(table, after, ANY)
        parts = [(part, nexts) for part in find_times(table, machines, pair, times, ANY)]
    else:
        before, parts = _matrix(table, keys, machines)
    if not parts:
        raise InputError("No column gives the setups: use the headings Machine, From, To and Time.")
    previous = keys.of_cells(table, before, ANY)
    table.expect_numbers(part.column for part, _ in parts)
    # No job follows itself, so tables put anything there. Two jobs of one family do follow each other.
    counts_within = str.isdigit if keys.what == "job" else is_numeric
    for part, nexts in parts:
        cells = part.column.cells
        rows = [at for at, j in enumerate(nexts) if previous[at] != j or j < 0 or counts_within(cells[at])]
        # A matrix has names for headings, and any unit in its corner.
        measure = measure_of(part.column.heading if pair else before.heading)
        for at, time in zip(
            rows,
            read_lengths(table, part.column, rows, measure=Measure("", measure.unit, clock=measure.clock)),
            strict=True,
        ):
            yield part.machines[at], previous[at], nexts[at], time, at, part.column


def _without_machines(table: Table) -> list[Column]:
    place = table.single(Role.MACHINE, Role.STAGE)
    return [column for column in table.columns if column is not place] or table.columns


def _matrix(table: Table, jobs: Names, machines: Names) -> tuple[Column, list[tuple[Times, list[int]]]]:
    """The column of the previous jobs, and a column of times for each next job."""
    place = table.single(Role.MACHINE, Role.STAGE)
    before, *others = _without_machines(table)
    if all(jobs.find(column.heading) is None for column in others):
        raise InputError(
            "The setups need the headings Machine, From, To and Time, or the jobs or families across."
        )
    if is_turned_corner(before.heading):
        raise InputError(f"{capital(before.name)} must hold the previous jobs, with the next jobs across.")
    on = machines.of_cells(table, place, ANY) if place else [-1] * len(table)
    return before, [(Times(column, on), [j] * len(table)) for j, column in jobs.of_headings(others).items()]
