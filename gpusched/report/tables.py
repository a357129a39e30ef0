"""The tables that the terminal, the sheets and the report show. Every cell is text, with every digit."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from enum import Enum, auto
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from gpusched.model.numbers.units import Ints
from gpusched.report.machine_use import machine_uses
from gpusched.report.plan import Plan
from gpusched.report.timeline import DatedTimeline, readable

_MOST_PRINTED_COLUMNS = 4  # of the user's own, on a dispatch list
# A column of the user's that has one of these headings is told apart from ours.
_HEADINGS = (
    *("#", "Job", "Machine", "Stage", "Family", "Weight", "Position", "Step", "Next", "Done"),
    *("Release", "Start", "End", "Duration", "Due", "Late", "Days late"),
    *("Setup", "Setups", "Setup start", "Setup end", "Blocked", "Blocked start", "Blocked end"),
)


class Kind(Enum):
    TEXT = auto()
    COUNT = auto()
    NUMBER = auto()
    TIME = auto()  # in the shop's unit
    DATE = auto()  # as 2027-01-04 or 2027-01-04 06:00:00


class Column(NamedTuple):
    kind: Kind
    cells: Iterable[str]


class Table:
    """Columns by their headings, less those that are None. A table may be read only once."""

    def __init__(self, plan: Plan, length: int, columns: Mapping[str, Column | None]) -> None:
        self.columns = {heading: column for heading, column in columns.items() if column}
        self.length, self.unit, self.headings = length, plan.unit, list(self.columns)
        self.kinds = [column.kind for column in self.columns.values()]
        self.rows = zip(*(column.cells for column in self.columns.values()), strict=True)

    @property
    def titles(self) -> list[str]:
        """The headings for people, with the plant clock's unit."""
        return [
            f"{heading} ({self.unit})" if self.unit and column.kind is Kind.TIME else heading
            for heading, column in self.columns.items()
        ]

    def readable_rows(self) -> Iterator[tuple[str, ...]]:
        """The rows with their dates as people read them."""
        shown = cache(lambda moment: readable(moment, self.unit))
        columns = (map(shown, cells) if kind is Kind.DATE else cells for kind, cells in self.columns.values())
        return zip(*columns, strict=True)

    def less(self, plan: Plan, headings: Iterable[str], rows: Sequence[int]) -> "Table":
        """Only those rows, without those columns."""
        kept = {heading: each for heading, each in self.columns.items() if heading not in set(headings)}
        columns = {
            heading: Column(kind, _picked(list(cells), rows)) for heading, (kind, cells) in kept.items()
        }
        return Table(plan, len(rows), columns)


def job_table(plan: Plan, *, own_columns: bool = True) -> Table:
    """Each job's first start and last end, beside the dates and weights it has and the user's own columns."""
    line, count = plan.timeline, len(plan.jobs)
    own = _own_columns(plan, range(count)) if own_columns else {}
    days_late = line.days_late() if plan.due and isinstance(line, DatedTimeline) else None
    columns = {
        "#": _counts(range(1, count + 1)),
        "Job": Column(Kind.TEXT, plan.jobs),
        **(own if plan.clock else {}),
        "Family": _texts(plan.families, range(count)),
        "Release": _releases(plan),
        "Start": _moments(plan, line.jobs.start),
        "End": _moments(plan, line.jobs.end),
        **{each.sum_label: _times(plan, _sums_by_job(plan, each.lengths)) for each in plan.periods},
        "Due": Column(_moment_kind(plan), line.due_texts()) if plan.due else None,
        "Late": _times(plan, plan.late) if plan.due else None,
        "Days late": None if days_late is None else _counts(days_late),
        "Weight": Column(Kind.NUMBER, plan.weights) if plan.weights else None,
    }
    return Table(plan, count, columns | own)


def late_table(plan: Plan) -> Table:
    """The job table's rows for the late jobs, the latest first."""
    late = sorted((at for at, by in enumerate(plan.late) if by), key=lambda at: -plan.late[at])
    left_out = ("Family", "Release", "Start", *(periods.sum_label for periods in plan.periods))
    return job_table(plan).less(plan, left_out, late)


def machine_table(plan: Plan) -> Table:
    """How each machine spends its time. Its use is its work as a share of its working time in the plan."""
    uses, line, machines = machine_uses(plan), plan.timeline, range(len(plan.machines))
    bars = list(zip(line.periods, plan.periods, strict=True))
    starts, ends = [], []
    for own in plan.sequences:
        spans = [(line.operations, own), *((each, own[kind.lengths[own] > 0]) for each, kind in bars)]
        places = np.concatenate([edges[entries] for each, entries in spans for edges in each])
        starts.append(line.text(places.min()) if own.size else "")
        ends.append(line.text(places.max()) if own.size else "")
    columns = {
        "Machine": Column(Kind.TEXT, plan.machines),
        "Stage": _texts(plan.stages, machines),
        "Start": Column(_moment_kind(plan), starts),
        "End": Column(_moment_kind(plan), ends),
        "Work": _times(plan, [use.work for use in uses]),
        **{
            each.sum_label: _times(plan, [use.taken[k] for use in uses])
            for k, each in enumerate(plan.periods)
        },
        "Idle": _times(plan, [use.idle for use in uses]),
        "Down": _times(plan, [use.down for use in uses]) if plan.stops and not plan.clock else None,
        "Use %": Column(Kind.NUMBER, [f"{100 * use.work / (use.available or 1):.1f}" for use in uses]),
    }
    return Table(plan, len(machines), columns)


def operation_table(plan: Plan) -> Table:
    """A row for each operation. The cells are made as they are read, since there may be millions."""
    work, line = plan.operations, plan.timeline
    columns = {
        "Job": _texts(plan.jobs, plan.positions),
        "Machine": _texts(plan.machines, work.machine),
        "Start": _moments(plan, line.operations.start),
        "End": _moments(plan, line.operations.end),
        "Duration": _times(plan, plan.durations),
        "Position": _counts(plan.positions + 1),
        "Step": _counts(work.stage + 1),
        "Stage": _texts(plan.stages, work.machine),
        "Family": _texts(plan.families, plan.positions),
    }
    for periods, spans in zip(plan.periods, line.periods, strict=True):
        columns[periods.label] = _times(plan, periods.lengths)
        columns[f"{periods.label} start"] = _blank_unless(periods.lengths, _moments(plan, spans.start))
        columns[f"{periods.label} end"] = _blank_unless(periods.lengths, _moments(plan, spans.end))
    return Table(plan, len(work), columns | _own_columns(plan, plan.positions))


def dispatch_lists(plan: Plan) -> Iterator[tuple[int, Table]]:
    """Each machine that has work, with what it runs in sequence. What ended before `now` is left out."""
    if not plan.has_dispatch_lists:
        return
    work, line, due = plan.operations, plan.timeline, list(plan.timeline.due_texts())
    goes_to = np.roll(work.machine, -1)
    goes_to[work.lasts] = -1
    for machine, sequence in enumerate(plan.sequences):
        own = sequence[(work.end[sequence] > (plan.now or 0)) | (work.start[sequence] >= (plan.now or 0))]
        jobs = plan.positions[own]
        columns = {
            "#": _counts(range(1, len(own) + 1)),
            "Job": _texts(plan.jobs, jobs),
            **dict(islice(_own_columns(plan, jobs).items(), _MOST_PRINTED_COLUMNS)),
            "Family": _texts(plan.families, jobs),
        }
        for periods, spans in zip(plan.periods, line.periods, strict=True):
            if periods.is_load and (lengths := periods.lengths[own]).any():
                columns[f"{periods.label} start"] = _blank_unless(lengths, _moments(plan, spans.start[own]))
                columns[periods.label] = _blank_unless(lengths, _times(plan, lengths))
        columns |= {
            "Start": _moments(plan, line.operations.start[own]),
            "End": _moments(plan, line.operations.end[own]),
            "Duration": _times(plan, plan.durations[own]),
            "Next": _texts([*plan.machines, ""], goes_to[own]) if (goes_to[own] >= 0).any() else None,
            "Due": Column(_moment_kind(plan), _picked(due, jobs)) if due else None,
        }
        if own.size:
            yield machine, Table(plan, len(own), columns)


def machine_title(plan: Plan, machine: int) -> str:
    name, stage = plan.machines[machine], (plan.stages or plan.machines)[machine]
    return name if stage == name else f"{name} ({stage})"


def dispatch_banner(plan: Plan, machine: int) -> str:
    """What heads each printed page of a list, and tells it from last week's."""
    line = plan.timeline
    begin = f", from {readable(line.text(line.now or line.zero), plan.unit)}" if plan.clock else ""
    return f"{machine_title(plan, machine)}: {plan.name}{begin}"


def _releases(plan: Plan) -> Column | None:
    """A job that may start at once has no date."""
    if plan.timeline.release is None:
        return None
    column = _moments(plan, plan.timeline.release)
    return _blank_unless(np.array(plan.release), column) if plan.clock else column


def _own_columns(plan: Plan, positions: Iterable[int]) -> dict[str, Column | None]:
    columns: dict[str, Column | None] = {}
    for heading, cells in plan.columns:
        distinct = heading
        while distinct in _HEADINGS or distinct in columns:
            distinct += " (given)"
        columns[distinct] = _texts(cells, positions)
    return columns


def _picked(cells: Sequence[str], rows: Iterable[int]) -> Iterator[str]:
    return map(cells.__getitem__, rows)


def _texts(cells: Sequence[str] | None, rows: Iterable[int]) -> Column | None:
    return Column(Kind.TEXT, _picked(cells, rows)) if cells else None


def _counts(numbers: Iterable[int]) -> Column:
    return Column(Kind.COUNT, map(str, numbers))


def _times(plan: Plan, ticks: Iterable[int]) -> Column:
    return Column(Kind.TIME, map(plan.text, ticks))


def _moments(plan: Plan, places: Ints) -> Column:
    return Column(_moment_kind(plan), map(plan.timeline.text, places))


def _moment_kind(plan: Plan) -> Kind:
    return Kind.DATE if plan.clock else Kind.TIME


def _blank_unless(lengths: Ints, column: Column) -> Column:
    cells = (cell if length else "" for length, cell in zip(lengths, column.cells, strict=True))
    return Column(column.kind, cells)


def _sums_by_job(plan: Plan, lengths: Ints) -> list[int]:
    """In Python's integers, since a sum may not fit in 64 bits."""
    return np.add.reduceat(lengths.astype(object), plan.operations.firsts).tolist()
