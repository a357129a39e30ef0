"""A table with a row per operation: a job, a machine and a time, and perhaps a step and a spread."""

import logging
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from gpusched.errors import InputError
from gpusched.files.limits import require_within_limits
from gpusched.files.options import ReadOptions
from gpusched.files.plant.durations import Duration
from gpusched.files.plant.findings import Findings, Length
from gpusched.files.plant_options import PlantOptions
from gpusched.files.tables.draft import Draft, family_heading
from gpusched.files.tables.headings import (
    JOB_DATA,
    Role,
    whole_role,
)
from gpusched.files.tables.job_data import JobData
from gpusched.files.tables.job_facts import JobFacts, join_facts
from gpusched.files.tables.job_names import find_names
from gpusched.files.tables.job_shop import as_job_shop, by_steps
from gpusched.files.tables.lengths import WorkReader, read_lengths
from gpusched.files.tables.operation_columns import (
    find_places,
    find_setup,
    find_times,
    read_counts,
    stage_words,
    take_counts,
)
from gpusched.files.tables.overrides import remedy
from gpusched.files.tables.routes import (
    NUMBERED_STEP,
    NoLineError,
    Routes,
    find_line,
    find_routes,
    stages_by_step,
    warn_of_gaps,
)
from gpusched.files.tables.sheet import capital
from gpusched.files.tables.shop_rules import RuleColumns
from gpusched.files.tables.stages import (
    find_machine,
    given_stages,
    in_stages,
    named_line,
    question_alternatives,
)
from gpusched.files.tables.table import Column, Table, check_sequence, in_full, machines_of
from gpusched.model.shop import Shop
from gpusched.support.wording import counted, quoted

logger = logging.getLogger("gpusched")


def read_by_operation(table: Table, options: ReadOptions, name: str, facts: JobFacts | None = None) -> Draft:
    plant, rules = options.plant, RuleColumns(table)
    counts = take_counts(table)
    jobs = find_names(table, distinct=False)
    if jobs is None:
        raise InputError("No column names the jobs: head it Job, or give --role HEADING=job.")
    machines, steps = find_places(table)
    times, spreads = find_times(table)
    setup = find_setup(table)
    _fill_down(jobs, machines)
    _drop_non_operations(table, jobs, machines)
    if not table.is_exact and len(set(jobs.cells)) * len(set(machines.cells)) != len(table):
        _unify_spellings(jobs)
        _unify_spellings(machines)
    named = _keep_named_machines(table, machines, plant)
    if facts:
        join_facts(table, jobs, facts)
    job_data = JobData(table, [times], plant)
    table.refuse_doubts()
    work = WorkReader(table, [times], plant)
    table.expect_numbers(
        [times, setup, work.quantity, *spreads.values(), *job_data.uses.values(), *rules.setups]
    )

    visits, kinds = table.names(machines, "machine"), stage_words(table, machines, steps)
    stages = stages_by_step(jobs, visits, steps, kinds) if steps and not options.no_wait else {}
    stages |= given_stages(list(dict.fromkeys(visits)), plant, {})
    routes = find_routes(table, jobs, visits, steps, stages)
    require_within_limits("The table", len(routes), max(map(len, routes.values())))
    work.count_pieces(list(routes.values()))
    lengths = work.read(times, setup)
    for job, rows in routes.items():
        if all(lengths[at] is None for at in rows):
            raise table.fault(rows[0], times, f"holds no time, and job {quoted(job)} has no other")
    no_wait = rules.is_no_wait()
    line = _line(table, routes, visits, steps, stages, named, may_differ=no_wait or options.no_wait)

    if no_wait or line is None:
        if plant.parallel or stages or set(read_counts(table, counts, visits).values()) - {1}:
            raise InputError("--no-wait cannot apply to a shop with several machines at a stage.")
        rules.refuse_in_no_wait_shop(visits)
        routes = {job: [at for at in rows if lengths[at] is not None] for job, rows in routes.items()}
        line, spreads = rules.machine_list(visits) or named or _sorted_if_numbered(visits), {}
        require_within_limits("The table", 1, len(line))
        found = Findings(name, list(routes), *by_steps(routes, lengths))
        visited = [[visits[at] for at in rows] for rows in routes.values()]
        finish: Callable[[Shop], Shop]
        finish, stated = partial(as_job_shop, visited, line), ["no-wait"] * no_wait
        found = job_data.read(found, list(routes.values()), [jobs, machines, times, *rules.used])
    else:
        require_within_limits("The table", len(routes), len(line))
        grid = partial(_grid, routes, visits, line)
        found = Findings(
            name, list(routes), line, grid(lengths), setups=rules.read_setups(routes, visits, line)
        )
        if spreads:
            _refuse_spreads(next(iter(spreads.values())), lengths, setup or work.quantity)
            found = replace(
                found,
                spreads={key: grid(each) for key, each in _read_spreads(table, spreads, lengths).items()},
            )
        used = [jobs, machines, times, *filter(None, [steps, setup]), *spreads.values(), *rules.used]
        found = job_data.read(found, list(routes.values()), used)
        finish, stated = rules.of_machines(visits)
        stated += ["setups"] * bool(rules.setups)
        if not (steps or named):
            check_sequence(line, "rows")
        if not steps:
            question_alternatives(found, stages, kinds, plant)
        if len(routes) * len(line) > len(table) and not (stages or table.is_exact):
            warn_of_gaps(routes, visits)

    by = "" if steps else ", in the sequence of the rows"
    summary = f"Read {counted(len(table), 'operation')} of {counted(len(routes), 'job')}{by}"
    summary += f", on {machines_of(line)}" + f". Rules: {', '.join(stated)}" * bool(stated)
    uses = {"jobs": jobs, "machines": machines, "steps": steps, "times": times, "setup times": setup}
    uses |= {f"{key} times".replace("deviations times", "deviations"): each for key, each in spreads.items()}
    uses |= job_data.uses | {"quantities": work.quantity, "numbers of machines": counts}
    for column in table.having(Role.DOUBTFUL, Role.UNKNOWN):
        if column not in (*uses.values(), *work.used) and column.has_numbers:
            logger.warning("%s was not used: --role says what a column holds.", capital(column.name))
    table.report(summary, uses, [*rules.used, *filter(None, work.used)], job_data.copied)
    has_routes = found.machines is not line
    if not has_routes:
        found = in_stages(found, stages, read_counts(table, counts, visits), plant, {})
    return Draft(found, family_heading(table), finish, has_routes)


def _line(
    table: Table,
    routes: Routes,
    visits: Sequence[str],
    steps: Column | None,
    stages: Mapping[str, str],
    named: list[str],
    *,
    may_differ: bool,
) -> list[str] | None:
    """The machines in the line's sequence. None if the routes differ and they may, as in a no-wait shop."""
    if named and not steps:
        places = {machine: at for at, machine in enumerate(named)}
        for rows in routes.values():
            rows.sort(key=lambda at: places[visits[at]])
    try:
        line = find_line(table, routes, visits, steps, stages)
    except NoLineError:
        if may_differ:
            return None
        raise
    if named and steps:
        places = {stages.get(machine, machine): at for at, machine in enumerate(named)}
        for job, rows in routes.items():
            if (own := [places[stages.get(visits[at], visits[at])] for at in rows]) != sorted(own):
                raise InputError(f"--machines gives another sequence than the steps of job {quoted(job)}.")
    return None if may_differ and len(routes) * len(line) > len(table) else named or line


def _keep_named_machines(table: Table, machines: Column, plant: PlantOptions) -> list[str]:
    """Drops the operations on machines that `--machines` leaves out, and returns those that it names."""
    known = list(dict.fromkeys(machines.cells))
    named = list(dict.fromkeys(find_machine(known, name, "--machines", {}) for name in named_line(plant)))
    if named and (others := [machine for machine in known if machine and machine not in named]):
        logger.warning("--machines leaves out the operations on %s.", in_full(others))
        table.drop({at: machine for at, machine in enumerate(machines.cells) if machine in others})
    return named


def _sorted_if_numbered(visits: Sequence[str]) -> list[str]:
    machines = list(dict.fromkeys(visits))
    if all(map(NUMBERED_STEP.fullmatch, machines)):
        machines.sort(key=lambda machine: (machine.rstrip("0123456789"), len(machine), machine))
    return machines


def _fill_down(jobs: Column, machines: Column) -> None:
    """Fills in the jobs' names if each stands only in its job's first row, as in a pivot table."""
    named = [job for job, machine in zip(jobs.cells, machines.cells, strict=True) if machine]
    if "" in named and named[0] and len(set(named)) - 1 == len(named) - named.count(""):
        logger.warning("Each blank in %s was read as the job above it.", jobs.name)
        above = ""
        jobs.cells = [above := job or above for job in jobs.cells]


def _drop_non_operations(table: Table, jobs: Column, machines: Column) -> None:
    dropped = {}
    for at, (job, machine) in enumerate(zip(jobs.cells, machines.cells, strict=True)):
        given = [table.overrides.role_for(job), table.overrides.role_for(machine)]
        if Role.IGNORED in given:
            dropped[at] = job if given[0] is Role.IGNORED else machine
        elif any(given) or table.is_exact:
            continue
        elif whole_role(machine or job) is Role.TOTAL or (not machine and "total" in job.casefold()):
            dropped[at] = machine or job
        elif len(machine) > 2 and whole_role(machine) in JOB_DATA:
            raise InputError(
                f"{table.cell_name(at, machines)} holds {quoted(machine)}, which needs a column of its own "
                f"unless it is a machine: {remedy(machine, 'machine')}."
            )
    table.drop(dropped)


def _unify_spellings(column: Column) -> None:
    """`Saw`, `saw` and `SAW.` are one machine, under the spelling that most rows have."""
    usual: dict[str, str] = {}
    spellings = {}
    for name, _ in Counter(column.cells).most_common():
        spellings[name] = usual.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
    if changed := [f"{quoted(name)} as {quoted(one)}" for name, one in spellings.items() if name != one]:
        logger.warning("Read %s in %s.", in_full(changed), column.name)
        column.cells = [spellings[name] for name in column.cells]


def _refuse_spreads(spread: Column, work: Sequence[Length | None], beside: Column | None) -> None:
    if beside or None in work:
        other = beside.name if beside else "skips"
        raise spread.doubt(f"gives uncertain times, which cannot go with {other}")


def _read_spreads(
    table: Table, spreads: dict[str, Column], work: Sequence[Length | None]
) -> dict[str, list[Length]]:
    lengths = {key: read_lengths(table, column, range(len(table))) for key, column in spreads.items()}
    for key, side, sign in (("low", "above", 1), ("high", "below", -1)):
        for at, pair in enumerate(zip(lengths.get(key, ()), work, strict=False)):
            edge, likely = (each if isinstance(each, Duration) else Duration(each or 0) for each in pair)
            if (
                sign
                * (edge.counted_in(unit := likely.unit or edge.unit or "minutes") - likely.counted_in(unit))
                > 0
            ):
                complaint = f"holds {spreads[key].cells[at]}, which is {side} the likely time"
                raise table.fault(at, spreads[key], f"{complaint}, {float(likely.amount):g}")
    return lengths


def _grid(
    routes: Routes, visits: Sequence[str], line: Sequence[str], by_row: Sequence[Any]
) -> list[list[Any]]:
    """`[job][machine]`, with None where a job has no row."""
    return [list(map({visits[at]: by_row[at] for at in rows}.get, line)) for rows in routes.values()]
