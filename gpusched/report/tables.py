"""The tables that the terminal, the sheets and the report show. Numbers are text with every digit."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from gpusched.model.numbers.units import Ints
from gpusched.report.plan import Plan


class Table:
    """Columns of text by their headings, less those that are None. A table may be read only once."""

    def __init__(self, columns: Mapping[str, Iterable[str] | None]) -> None:
        self.columns = {heading: cells for heading, cells in columns.items() if cells is not None}
        self.headings = list(self.columns)
        self.holds_names = [heading in ("Job", "Machine") for heading in self.headings]  # or else numbers
        self.rows = zip(*self.columns.values(), strict=True)


def job_table(plan: Plan) -> Table:
    """Each job's start on its first machine and end on its last, beside the dates and weights it has."""
    times = {
        "Release": plan.release,
        "Start": plan.start,
        "End": plan.end,
        **{periods.sum_label: _sums_by_job(plan, periods.lengths) for periods in plan.periods},
        "Due": plan.due,
        "Late": plan.due and plan.late,
    }
    texts = {heading: map(plan.text, column) for heading, column in times.items() if column}
    return Table(
        {"#": map(str, range(1, len(plan.jobs) + 1)), "Job": plan.jobs, **texts, "Weight": plan.weights}
    )


def late_table(plan: Plan) -> Table:
    """The job table's rows for the late jobs, the latest first."""
    late = sorted((at for at, by in enumerate(plan.late) if by), key=lambda at: -plan.late[at])
    jobs = {heading: list(cells) for heading, cells in job_table(plan).columns.items()}
    shown = (heading for heading in ("#", "Job", "End", "Due", "Late", "Weight") if heading in jobs)
    return Table({heading: [jobs[heading][at] for at in late] for heading in shown})


def machine_table(plan: Plan) -> Table:
    """How each machine spends its time.

    It is idle only between its first start and the departure of its last job. Its use is its work as a share
    of the time from the plan's first start to its last end.
    """
    work, length = plan.operations, max(plan.end) - min(plan.start)
    taken = {"Work": work.end - work.start} | {periods.sum_label: periods.lengths for periods in plan.periods}
    rows = []
    for machine, name in enumerate(plan.machines):
        own = np.flatnonzero(work.machine == machine)
        sums = [int(lengths[own].sum()) for lengths in taken.values()]
        first, last = (int(work.start[own].min()), int(work.departure[own].max())) if own.size else (0, 0)
        span = [plan.text(time) if own.size else "" for time in (first, last)]
        idle, use = last - first - sum(sums), 100 * sums[0] / (length or 1)
        rows.append([name, *span, *map(plan.text, sums), plan.text(idle), f"{use:.1f}"])
    headings = ["Machine", "Start", "End", *taken, "Idle", "Use %"]
    return Table(dict(zip(headings, zip(*rows, strict=True), strict=True)))


def operation_table(plan: Plan) -> Table:
    """A row for each operation. The cells are made as they are read, since there may be millions."""
    work = plan.operations
    columns = {
        "Job": (plan.jobs[at] for at in plan.positions),
        "Machine": (plan.machines[machine] for machine in work.machine),
        "Start": map(plan.text, work.start),
        "End": map(plan.text, work.end),
        "Duration": map(plan.text, work.end - work.start),
        "Position": map(str, plan.positions + 1),
        "Step": map(str, work.stage + 1),
    }
    for periods in plan.periods:
        label, lengths = periods.label, periods.lengths
        columns[label] = map(plan.text, lengths)
        columns[f"{label} start"] = _blank_unless(lengths, plan, periods.start)
        columns[f"{label} end"] = _blank_unless(lengths, plan, periods.end)
    return Table(columns)


def _blank_unless(lengths: Ints, plan: Plan, times: Ints) -> Iterator[str]:
    return (plan.text(time) if length else "" for length, time in zip(lengths, times, strict=True))


def _sums_by_job(plan: Plan, lengths: Ints) -> list[int]:
    """In Python's integers, since a sum may not fit in 64 bits."""
    return np.add.reduceat(lengths.astype(object), plan.operations.firsts).tolist()
