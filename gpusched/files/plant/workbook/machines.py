"""The line: its machines in sequence, with their stages and shifts, from the Machines sheet or options."""

import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from gpusched.errors import InputError
from gpusched.files.limits import MAX_SIDE
from gpusched.files.plant.dates import WEEKDAYS, plain
from gpusched.files.plant.shifts import read_shifts
from gpusched.files.plant.workbook.page import Page
from gpusched.files.plant_options import PlantOptions
from gpusched.files.tables.headings import Role, counts_machines, words_of
from gpusched.files.tables.meanings import means
from gpusched.files.tables.numbers import is_date, is_missing, is_number, is_numeric
from gpusched.files.tables.table import Column
from gpusched.model.plant.calendar import Span
from gpusched.support.wording import listed, quoted

logger = logging.getLogger("gpusched")

_EVERY = ("*", "all", "all machines", "any", "plant", "whole plant", "alle")
_DAY_OFF = re.compile(rf"(?:(?:{'|'.join(WEEKDAYS)}|weekends?|off|closed|none)\b[-., ;]*)+")


@dataclass(frozen=True)
class Machine:
    name: str
    stage: str
    shifts: tuple[Span, ...] | None = None
    place: str = ""  # the cell that names it
    row_name: str = ""  # another name, such as the one that several like machines share


@dataclass(frozen=True)
class Target:
    """The machines that a name stands for. Of two targets, the one with the higher `rank` says more."""

    machines: tuple[int, ...]
    rank: int  # 0 for all machines, 1 for a stage, 2 for a machine


class Line:
    """It `is_listed` if it claims to have every machine, so that times for another are a fault."""

    def __init__(self, machines: Iterable[Machine], *, is_listed: bool = True) -> None:
        self.is_listed = is_listed
        by_stage: dict[str, list[Machine]] = {}
        for machine in machines:
            by_stage.setdefault(machine.stage, []).append(machine)
        self.machines = [machine for members in by_stage.values() for machine in members]
        self.stages = list(by_stage)
        self._targets: list[dict[str, list[int]]] = [{}, {}]  # by a stage's name, and by a machine's
        for k, machine in enumerate(self.machines):
            for rank, name in ((0, machine.stage), (1, machine.name), (1, machine.row_name)):
                for key in dict.fromkeys(_keys(name)):
                    if k not in (own := self._targets[rank].setdefault(key, []))[-1:]:
                        own.append(k)

    def find(self, name: str, *, stage_first: bool = False) -> Target | None:
        """The machine or stage of that name, in any letter case and with any spaces."""
        for key in _keys(name):
            for rank in (0, 1) if stage_first else (1, 0):
                if found := self._targets[rank].get(key):
                    named = {self.machines[k].row_name or self.machines[k].name for k in found}
                    is_one = len(named if rank else {self.machines[k].stage for k in found}) == 1
                    return Target(tuple(found), rank + 1) if is_one else None
        return None

    def target(self, page: Page, row: int, column: Column | None) -> Target:
        """What a cell names: a machine, a stage, several between commas, or all."""
        cell = column.cells[row] if column else ""
        if column and cell and (found := self.find(cell, stage_first=column.role is not Role.MACHINE)):
            return found
        if not column or not cell or cell.casefold() in _EVERY:
            return Target(tuple(range(len(self.machines))), 0)
        parts = [self.find(part.strip()) for part in cell.replace(";", ",").split(",")]
        if not all(parts):
            raise page.holds(row, column, f"is no machine or stage of the line ({self})")
        return Target(tuple(k for part in parts if part for k in part.machines), 2)

    def named_in(self, columns: Iterable[Column]) -> list[Column]:
        """The first of the columns that names machines, whatever its heading, or none."""
        return [each for each in columns if any(cell == "*" or self.find(cell) for cell in set(each.cells))][
            :1
        ]

    def __str__(self) -> str:
        return listed(list(dict.fromkeys([*self.stages, *(machine.name for machine in self.machines)])))


def _keys(name: str) -> list[str]:
    return [key for key in (name, name.casefold(), " ".join(words_of(name))) if key]


def read_machines(page: Page) -> list[Machine]:
    """A machine may have a row for each of its shifts."""
    names = _name_column(page)
    stages = page.take(page.with_role(Role.STAGE)[:1] or page.headed("stage")[:1], "stage")
    steps = page.take(
        [each for each in page.with_role(Role.STEP) if stages is None or _are_numbers(each)], "step"
    )
    stages = stages or steps
    counts = page.take(
        [each for each in page.free if means(each.heading, "count") or _counts_machines(each)],
        "number of machines",
    )
    texts, shift_column = _shift_texts(page)
    page.expect_any_numbers()
    page.warn_of_unused(lambda column: column.role in (Role.LABEL, Role.JOB))

    rows = list(range(len(page)))
    if numbered := next((column for column in (steps, stages) if column and _are_numbers(column)), None):
        rows.sort(key=page.numbers(numbered).__getitem__)
    page.names(names, "machine")
    found: dict[str, Machine] = {}
    spelt: dict[str, str] = {}
    copies: dict[str, int] = {}
    for row in rows:
        name, stage = names.cells[row], stages.cells[row] if stages else ""
        stage = spelt.setdefault(plain(stage).rstrip("."), stage) or name
        shifts = None
        if shift_column and texts[row]:
            shifts = page.parsed(row, shift_column, lambda _, text=texts[row]: read_shifts(text))  # type: ignore[misc]
        if first := found.get(name):
            if first.stage != stage or not (shifts and first.shifts) or _overlap(shifts, first.shifts):
                raise page.fault(row, names, f"repeats the name {quoted(name)}: give each machine its own")
            found[name] = replace(first, shifts=first.shifts + shifts)
        else:
            found[name] = Machine(name, stage, shifts, page.cell_name(row, names))
            copies[name] = _count(page, row, counts)
    machines = [copy for name, machine in found.items() for copy in _copies(machine, copies[name])]
    if (line := Line(machines)).machines != machines:
        logger.warning(
            "%s: A stage's machines stand apart. The stages were taken as %s.",
            page.title,
            listed(line.stages),
        )
    return machines


def read_shift_sheet(page: Page, line: Line) -> list[tuple[Span, ...] | None]:
    """By machine. A row gives a shift for a machine, a stage or all, and those that name most hold."""
    place = page.take(page.with_role(Role.MACHINE, Role.STAGE)[:1], "machine")
    texts, column = _shift_texts(page)
    if column is None:
        raise page.refusal("No column gives shifts: use the headings Days, Start and End, or give --ignore")
    for other in page.free:
        if (
            any(map(is_numeric, other.cells))
            or any(map(is_date, other.cells))
            or "break" in other.heading.lower()
        ):
            raise page.doubt(
                other, "is not understood: give a row for each stretch of work. If it is a remark"
            )
    page.warn_of_unused(lambda other: means(other.heading, "shifts"))
    by_rank: list[dict[int, tuple[Span, ...]]] = [{} for _ in line.machines]
    for row, text in enumerate(texts):
        if not _DAY_OFF.fullmatch(plain(text)):
            shifts = page.parsed(row, column, lambda _, text=text: read_shifts(text))  # type: ignore[misc]
            for k in (target := line.target(page, row, place)).machines:
                by_rank[k][target.rank] = by_rank[k].get(target.rank, ()) + shifts
    return [tuple(sorted(own[max(own)])) if own else None for own in by_rank]


def with_options(machines: Sequence[Machine], options: PlantOptions, *, is_listed: bool) -> Line:
    """The line after `--stage` and `--parallel`."""
    machines, line = list(machines), Line(machines)

    def named(name: str, flag: str) -> list[int]:
        if not (found := line.find(name)):
            raise InputError(f"{flag} names {quoted(name)}, which is no machine of the line ({line}).")
        return [machines.index(line.machines[k]) for k in found.machines]

    stages = {
        k: stage for stage, names in options.stage.items() for name in names for k in named(name, "--stage")
    }
    counts = {k: count for name, count in options.parallel.items() for k in named(name, "--parallel")}
    staged = (replace(machine, stage=stages.get(k, machine.stage)) for k, machine in enumerate(machines))
    copies = (copy for k, machine in enumerate(staged) for copy in _copies(machine, counts.get(k, 1)))
    return Line(copies, is_listed=is_listed)


def _copies(machine: Machine, count: int) -> list[Machine]:
    if count == 1:
        return [machine]
    together = machine.row_name or machine.name
    return [replace(machine, name=f"{machine.name} {at + 1}", row_name=together) for at in range(count)]


def _name_column(page: Page) -> Column:
    """If several could name the machines, as `Work centre` and `Machine` can, the one with most names."""
    found = page.with_role(Role.MACHINE, Role.JOB, Role.LABEL, Role.STAGE) or page.headed("stage")
    if not found:
        raise page.refusal("No column names the machines: head it Machine")
    names = max(found, key=lambda column: len(set(column.cells)))
    page.taken.add(names)
    for other in found:
        if len(set(other.cells)) < len(set(names.cells)) and not page.with_role(Role.STAGE):
            other.role = Role.STAGE if other.role is Role.MACHINE else other.role
    return names


def _counts_machines(column: Column) -> bool:
    return counts_machines(column.heading) and column.has_numbers


def _are_shifts(cell: str) -> bool:
    try:
        return bool(read_shifts(cell))
    except ValueError:
        return False


def _overlap(shifts: Sequence[Span], others: Sequence[Span]) -> bool:
    return any(start < last and first < end for start, end in shifts for first, last in others)


def _are_numbers(column: Column) -> bool:
    return all(map(is_number, column.cells))


def _count(page: Page, row: int, column: Column | None) -> int:
    if column is None or not column.cells[row]:
        return 1
    count = page.numbers(column, [row])[0]
    if not isinstance(count, int) or not 1 <= count <= MAX_SIDE // len(page):
        raise page.holds(row, column, "is no number of machines: write 1 or more, or delete the row")
    return count


def _shift_texts(page: Page) -> tuple[list[str], Column | None]:
    """Each row's shifts as one text, and the column to blame. They may be spread over several."""
    weekdays = [column for column in page.free if plain(column.heading).rstrip(".") in WEEKDAYS]
    weekdays = weekdays if weekdays[2:] else []
    page.taken.update(weekdays)
    days, start, end = (page.take(page.headed(key), key) for key in ("days", "from", "to"))
    hours = page.headed("shifts") or [column for column in page.free if any(map(_are_shifts, column.cells))]
    # Beside real hours, a column such as `Shift` or `Hours` may only name or count them.
    real = [column for column in hours if any(":" in cell or "-" in cell for cell in column.cells)]
    hours = real if real or weekdays or (start and end) else hours
    page.taken.update(hours)
    texts = []
    for row in range(len(page)):
        parts = [days.cells[row]] if days else []
        parts += ["-".join(column.cells[row] for column in (start, end) if column).strip("-")]
        parts += [
            column.cells[row] for column in hours if hours[1:] == [] or not is_missing(column.cells[row])
        ]
        parts += [
            f"{column.heading} {'off' if is_missing(column.cells[row]) else column.cells[row]}"
            for column in weekdays
        ]
        texts.append("; ".join(filter(None, parts)))
    return texts, next(filter(None, [*hours, start, end, days, *weekdays]), None)
