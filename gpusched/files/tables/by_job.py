"""A table with a row per job and a column per machine, or the other way round."""

from collections.abc import Sequence

from gpusched.files.limits import MAX_SIDE, require_within_limits
from gpusched.files.options import ReadOptions
from gpusched.files.plant.findings import Findings
from gpusched.files.tables.draft import Draft, family_heading
from gpusched.files.tables.headings import (
    Role,
)
from gpusched.files.tables.job_data import JobData
from gpusched.files.tables.job_facts import JobFacts, join_facts
from gpusched.files.tables.job_names import distinct_names
from gpusched.files.tables.lengths import WorkReader
from gpusched.files.tables.line_columns import machine_names, mark_line, pair_setups
from gpusched.files.tables.machine_columns import find_machines
from gpusched.files.tables.numbers import is_skip
from gpusched.files.tables.orientation import with_job_rows
from gpusched.files.tables.overrides import remedy
from gpusched.files.tables.region import Region
from gpusched.files.tables.stages import given_stages, in_stages, question_alternatives
from gpusched.files.tables.summary_rows import drop_non_jobs, take_machine_counts
from gpusched.files.tables.table import Column, Table, check_sequence, machines_of
from gpusched.support.wording import counted


def read_by_job(region: Region, options: ReadOptions, name: str, facts: JobFacts | None = None) -> Draft:
    plant = options.plant
    table, names = with_job_rows(region, options)
    if len(table) > 2 * MAX_SIDE:  # too many even if every job has a subtotal
        require_within_limits("The table", len(table), len(table.columns))
    line = mark_line(table, plant)
    counts = take_machine_counts(table, names)
    drop_non_jobs(table, names)
    require_within_limits("The table", len(table), len(set(table.having(Role.UNKNOWN)) - {names}))
    setups = pair_setups(table, line)
    machines = line or find_machines(table, names)
    require_within_limits("The table", len(table), len(machines))
    if facts:
        join_facts(table, names, facts)
    job_data = JobData(table, machines, plant)
    table.refuse_doubts()

    jobs = distinct_names(table, names, len(machines)) if names else [str(j + 1) for j in range(len(table))]
    rows = [[at] for at in range(len(table))]
    work = WorkReader(table, machines, plant)
    labels = machine_names(machines, are_computed=bool(setups or work.quantity))
    table.expect_numbers([*machines, *setups.values(), *job_data.uses.values(), work.quantity])
    work.count_pieces(rows)
    _require_work(table, machines)
    times = list(zip(*(work.read(column, setups.get(column)) for column in machines), strict=True))
    used = [*machines, *(setups[column] for column in machines if column in setups)]
    used += filter(None, work.used)
    found = Findings(name, jobs, labels, times)
    found = job_data.read(found, rows, [*used, names] if names and jobs is names.cells else used)

    aliases = {
        key.casefold(): label
        for column, label in zip(machines, labels, strict=True)
        for key in (column.place, column.heading)
    }
    stages = given_stages(labels, plant, aliases)
    if not line:
        check_sequence(labels, f"{table.sheet.column_word}s")
    question_alternatives(found, stages, {}, plant)
    summary = f"Read {counted(len(jobs), 'job')}, a {table.sheet.row_word} each, on {machines_of(labels)}"
    uses = {"job names": names, **job_data.uses, "quantities": work.quantity}
    table.report(summary, uses, used, job_data.copied)
    copies = {label: counts(column) for column, label in zip(machines, labels, strict=True)}
    return Draft(in_stages(found, stages, copies, plant, aliases), family_heading(table))


def _require_work(table: Table, machines: Sequence[Column]) -> None:
    for at, cells in enumerate(zip(*(column.cells for column in machines), strict=True)):
        if all(not cell or is_skip(cell) for cell in cells):
            advice = f"give it a time, or if this is no job, {remedy(table.sheet.row_name(at))}"
            state = "holds no time" if cells[0] else "is blank"
            raise table.fault(at, machines[0], f"{state}, and no other machine has one: {advice}")
