"""The tables that the terminal, the sheets and the report show. Numbers are text with every digit."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gpusched.model.numbers.units import Ints
from gpusched.report.plan import Plan

_NAME_COLUMNS = ("Job", "Machine")
_ROWS_AT_ONCE = 10_000


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    rows: Iterable[Sequence[str]]  # may be good for one pass only

    @property
    def holds_names(self) -> list[bool]:
        """For each column, whether it holds names and not numbers."""
        return [heading in _NAME_COLUMNS for heading in self.headings]


def job_table(plan: Plan) -> Table:
    """Each job's start on its first machine and end on its last, beside the dates and weights it has."""
    work = plan.operations
    times = {
        "Release": plan.release,
        "Start": plan.start,
        "End": plan.end,
        "Setups": _totals(work.setup_end - work.setup_start, plan.positions) if plan.has_setups else None,
        "Due": plan.due,
        "Late": plan.due and plan.late,
    }
    return _table(
        {
            "#": [str(number + 1) for number in range(len(plan.jobs))],
            "Job": plan.jobs,
            **{heading: list(map(plan.text, column)) for heading, column in times.items() if column},
            "Weight": plan.weights,
        }
    )


def late_table(plan: Plan) -> Table:
    """The job table's rows for the late jobs, the latest first."""
    jobs = job_table(plan)
    rows = list(jobs.rows)
    late = sorted((at for at, by in enumerate(plan.late) if by), key=lambda at: -plan.late[at])
    kept = [k for k, heading in enumerate(jobs.headings) if heading not in ("Release", "Start", "Setups")]
    return Table([jobs.headings[k] for k in kept], [[rows[at][k] for k in kept] for at in late])


def machine_table(plan: Plan) -> Table:
    """How each machine spends its time.

    It is idle only between its first start and its last end. Its use is its work as a share of the time from
    the plan's first start to its last end.
    """
    work, length = plan.operations, max(plan.end) - min(plan.start)
    rows = []
    for machine, name in enumerate(plan.machines):
        own = np.flatnonzero(work.machine == machine)
        busy = int((work.end[own] - work.start[own]).sum())
        setups = int((work.setup_end[own] - work.setup_start[own]).sum())
        first, last = (int(work.start[own].min()), int(work.end[own].max())) if own.size else (0, 0)
        span = [plan.text(time) if own.size else "" for time in (first, last)]
        times = [busy, *([setups] if plan.has_setups else []), last - first - busy - setups]
        rows.append([name, *span, *map(plan.text, times), f"{100 * busy / (length or 1):.1f}"])
    headings = ["Machine", "Start", "End", "Work", *(["Setups"] if plan.has_setups else []), "Idle", "Use %"]
    return Table(headings, rows)


def operation_table(plan: Plan) -> Table:
    setups = ["Setup", "Setup start", "Setup end"] if plan.has_setups else []
    return Table(
        ["Job", "Machine", "Start", "End", "Duration", "Position", "Step", *setups], _operations(plan)
    )


def _operations(plan: Plan) -> Iterator[list[str]]:
    work, text = plan.operations, plan.text
    columns = (
        plan.positions,
        work.stage,
        work.machine,
        work.start,
        work.end,
        work.setup_start,
        work.setup_end,
    )
    for first in range(0, len(work.start), _ROWS_AT_ONCE):
        batch = np.column_stack([column[first : first + _ROWS_AT_ONCE] for column in columns])
        for position, step, machine, start, end, setup_start, setup_end in batch.tolist():
            row = [plan.jobs[position], plan.machines[machine], text(start), text(end), text(end - start)]
            row += [str(position + 1), str(step + 1)]
            if setup_start < setup_end:
                row += [text(setup_end - setup_start), text(setup_start), text(setup_end)]
            elif plan.has_setups:
                row += ["0", "", ""]
            yield row


def _totals(times: Ints, groups: Ints) -> list[int]:
    """The exact sum for each run of equal groups."""
    return np.add.reduceat(times.astype(object), np.flatnonzero(np.diff(groups, prepend=-1))).tolist()


def _table(columns: Mapping[str, Sequence[str] | None]) -> Table:
    present = {heading: column for heading, column in columns.items() if column}
    return Table(list(present), list(zip(*present.values(), strict=True)))
