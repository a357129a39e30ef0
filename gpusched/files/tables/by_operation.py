"""A table with a row per operation: a job, a machine and a time, and perhaps a step and a spread."""

import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from gpusched.errors import InputError
from gpusched.files.limits import require_within_limits
from gpusched.files.lines import Number
from gpusched.files.options import JOB_SHOP
from gpusched.files.tables.headings import JOB_DATA, Role, phrase_of, whole_role, words_of
from gpusched.files.tables.job_data import find_job_data, find_names
from gpusched.files.tables.numbers import as_float, is_number
from gpusched.files.tables.overrides import remedy
from gpusched.files.tables.sheet import capital
from gpusched.files.tables.shop_rules import RuleColumns
from gpusched.files.tables.table import Column, Table, check_sequence, in_full, machines_of
from gpusched.model.shop import Shop
from gpusched.support.wording import counted, quoted
from gpusched.variants.flow_shop import FlowShop
from gpusched.variants.no_wait.shop import NoWaitJobShop

logger = logging.getLogger("gpusched")

Routes = dict[str, list[int]]  # for each job, the positions of its rows in the sequence of its steps

_STEP_WORDS = ("task", "order", "pos", "position")
_NUMBERED_STEP = re.compile(r"(\D*+)([0-9]{1,9})")


def lists_operations(table: Table) -> bool:
    has_times = table.having(Role.TIME, Role.LIKELY)
    if has_times:
        _mark_step_columns(table)
    places = table.having(Role.MACHINE, Role.STAGE, Role.STEP)
    if not has_times:  # there `--role Oven=machine` marks a column of times
        places = [column for column in places if not column.is_given or not column.has_numbers]
    jobs = find_names(table, distinct=False) if places else None
    if jobs is None:
        return bool(places and has_times and len(set(places[0].cells)) < len(table))
    if 4 * len(set(jobs.cells)) <= 3 * len(table):
        return True
    others = [column for column in table.having(Role.UNKNOWN) if column is not jobs and column.has_numbers]
    return bool(has_times) and not others and any(column.role is not Role.STEP for column in places)


def _mark_step_columns(table: Table) -> None:
    """Makes a column such as `Task` or `Order` a stage, if it tells apart the rows of each `Job`."""
    named = table.having(Role.JOB)
    for column in [*named, *table.having(Role.INDEX)]:
        jobs = next((other for other in named if other is not column and other.role is Role.JOB), None)
        if jobs and not column.is_given and phrase_of(column.heading).partition(" ")[0] in _STEP_WORDS:
            distinct_in_job = len(set(zip(jobs.cells, column.cells, strict=True))) == len(table)
            if distinct_in_job and max(len(set(jobs.cells)), len(set(column.cells))) < len(table):
                column.role = Role.STAGE


def read_by_operation(table: Table, no_wait: bool, name: str) -> Shop:
    rules = RuleColumns(table)
    jobs = find_names(table, distinct=False)
    if jobs is None:
        raise InputError("No column names the jobs: head it Job, or give --role HEADING=job.")
    machines, steps = _find_places(table)
    times, spreads = _find_times(table)
    _fill_down(jobs, machines)
    _drop_non_operations(table, jobs, machines)
    if not table.is_exact and len(set(jobs.cells)) * len(set(machines.cells)) != len(table):
        _unify_spellings(jobs)
        _unify_spellings(machines)
    job_data = find_job_data(table)
    table.require_one_unit([times, *spreads.values(), job_data.due, job_data.release])
    table.expect_numbers([times, *spreads.values(), *job_data.uses.values(), *rules.setups])
    states_no_wait = rules.is_no_wait()
    no_wait |= states_no_wait

    routes = _routes(table, jobs, steps)
    visits = table.names(machines, "machine")
    line = [visits[at] for at in max(routes.values(), key=len)]
    require_within_limits("The table", len(routes), max(len(line), len(set(visits)) if not no_wait else 0))
    work = table.numbers(times)
    keywords = {"jobs": list(routes), "name": name, **job_data.read(list(routes.values()), sum(work))}
    stated = rules.keywords(routes, visits)
    fault = _why_no_flow_shop(table, routes, visits, steps)
    shop: Shop
    if fault is None and not states_no_wait:
        for key, numbers in _read_spreads(table, spreads, work).items():
            keywords[key] = _grid(routes, numbers)
        shop = FlowShop(_grid(routes, work), machines=line, **keywords, **stated)
        if not steps:
            check_sequence(line, "rows")
    elif no_wait:
        for key in stated:
            raise InputError(f"A no-wait shop cannot have {key.replace('_', '-')} columns: --ignore them.")
        shop = _job_shop(routes, visits, work, rules.machine_list(visits), keywords)
        spreads = {}
    else:
        raise InputError(f"{fault}.")

    by = "" if steps else ", in the sequence of the rows"
    summary = f"Read {counted(len(table), 'operation')} of {counted(len(routes), 'job')}{by}"
    summary += f", on {machines_of(shop)}"
    if parts := ["no-wait"] * states_no_wait + [key.replace("_", "-") for key in stated]:
        summary += f". Rules: {', '.join(parts)}"
    uses = {"jobs": jobs, "machines": machines, "steps": steps, "times": times}
    uses |= {f"{key} times".replace("deviations times", "deviations"): each for key, each in spreads.items()}
    for column in table.having(Role.DOUBTFUL, Role.UNKNOWN):
        if column not in uses.values() and column.has_numbers:
            logger.warning("%s was not used: --role says what a column holds.", capital(column.name))
    table.report(summary, uses | job_data.uses, rules.used)
    return shop


def _find_places(table: Table) -> tuple[Column, Column | None]:
    """The columns of the machines and of the steps. A stage is whichever of the two is missing."""
    machines = _best_of(table, Role.MACHINE) or _best_of(table, Role.STAGE) or table.single(Role.STEP)
    if machines is None:
        raise InputError("No column names the machines: head it Machine, or give --role HEADING=machine.")
    steps = table.single(Role.STEP)
    if steps and (steps.is_given or steps.has_numbers or _numbers_steps(steps)):
        return machines, steps
    return machines, next(filter(_numbers_steps, table.having(Role.STAGE)), None)


def _best_of(table: Table, role: Role) -> Column | None:
    """The column with this role. Of a pair such as `Machine no` and `Machine name`, the name."""
    found = [column for column in table.having(role) if any(column.cells)]
    if len(found) == 2 and not any(column.is_given for column in found):
        first, second = (column.cells for column in found)
        if len(set(zip(first, second, strict=True))) == len(set(first)) == len(set(second)):
            return min(found, key=lambda column: (column.has_numbers, "name" not in words_of(column.heading)))
    return table.single(role)


def _numbers_steps(column: Column) -> bool:
    """Whether the cells are numbers, or one word with numbers, such as `Op10` and `Op20`."""
    forms = [_NUMBERED_STEP.fullmatch(cell) for cell in set(column.cells) - {""}]
    return all(forms) and len({form[1] for form in forms if form}) == 1


def _find_times(table: Table) -> tuple[Column, dict[str, Column]]:
    """The column of the times, and those of their spreads by their keywords in `FlowShop`."""
    if table.having(Role.HIGH) and not table.having(Role.LOW):
        for column in table.having(Role.TIME):
            if column.heading.casefold().endswith("min") and not column.is_given:  # not minutes, then
                column.role = Role.LOW
    for column in table.having(Role.TOTAL):
        is_mean = words_of(column.heading)[0] in ("mean", "average", "avg")
        if is_mean and not table.having(Role.TIME, Role.LIKELY):
            column.role = Role.TIME
    likely, plain = table.single(Role.LIKELY), table.single(Role.TIME)
    if likely and plain and likely.is_given == plain.is_given:
        raise InputError(f"Both {likely.name} and {plain.name} give the time: {remedy(plain.flag_name)}.")
    times = plain if plain and plain.is_given else likely or plain
    if times is None:
        raise InputError("No column gives the times: head it Time or Likely, or give --role HEADING=time.")
    found = {"deviations": Role.DEVIATION, "low": Role.LOW, "high": Role.HIGH}
    spreads = {key: spread for key, role in found.items() if (spread := table.single(role))}
    for has, lacks in (("low", "high"), ("high", "low")):
        if has in spreads and lacks not in spreads:
            raise spreads[has].doubt(f"gives {has} times, but no column gives {lacks} ones")
    return times, spreads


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


def _routes(table: Table, jobs: Column, steps: Column | None) -> Routes:
    routes: Routes = {}
    for at, job in enumerate(table.names(jobs, "job")):
        routes.setdefault(job, []).append(at)
    if steps:
        ranks = [_rank(table, steps, at) for at in range(len(table))]
        for job, rows in routes.items():
            rows.sort(key=ranks.__getitem__)
            for first, second in pairwise(rows):
                if ranks[first] == ranks[second]:
                    earlier = table.sheet.row_name(first)
                    raise table.fault(
                        second, steps, f"repeats the step that job {quoted(job)} has in {earlier}"
                    )
    return routes


def _rank(table: Table, steps: Column, at: int) -> float:
    cell = steps.cells[at]
    if is_number(cell):
        return as_float(cell) or 0
    if form := _NUMBERED_STEP.fullmatch(cell):
        return int(form[2])
    raise table.fault(at, steps, f"should hold the number of a step, not {quoted(cell)}")


def _why_no_flow_shop(
    table: Table, routes: Routes, visits: Sequence[str], steps: Column | None
) -> str | None:
    """Why the jobs do not all share one route, or None if they do."""
    machines = dict.fromkeys(visits)
    leader, line = next((job, [visits[at] for at in rows]) for job, rows in routes.items())
    for job, rows in routes.items():
        seen: dict[str, int] = {}
        for at in rows:
            if (first := seen.setdefault(visits[at], at)) != at:
                return (
                    f"Job {quoted(job)} is on {quoted(visits[at])} in both {table.sheet.row_name(first)} and "
                    f"{table.sheet.row_name(at)}: unless one is a mistake, {JOB_SHOP}"
                )
        if len(seen) < len(machines):
            missing = next(machine for machine in machines if machine not in seen)
            return (
                f"Job {quoted(job)}, in {table.sheet.row_name(rows[0])}, has no row for {quoted(missing)} of "
                f"{table.sheet.row_name(visits.index(missing))}: add one, with 0 for no work. "
                f"Or else {JOB_SHOP}"
            )
        if list(seen) != line:
            return (
                f"Job {quoted(job)}, in {table.sheet.row_name(rows[0])}, takes another route than "
                f"{quoted(leader)}: {'' if steps else 'unless a Step column is missing, '}{JOB_SHOP}"
            )
    return None


def _read_spreads(
    table: Table, spreads: dict[str, Column], work: Sequence[Number]
) -> dict[str, list[Number]]:
    numbers = {key: table.numbers(column) for key, column in spreads.items()}
    for key, side, sign in (("low", "above", 1), ("high", "below", -1)):
        for at, (edge, likely) in enumerate(zip(numbers.get(key, ()), work, strict=False)):
            if sign * (edge - likely) > 0:
                raise table.fault(
                    at, spreads[key], f"holds {edge}, which is {side} the likely time, {likely}"
                )
    return numbers


def _grid(routes: Routes, numbers: Sequence[Number]) -> list[list[Number]]:
    return [[numbers[at] for at in rows] for rows in routes.values()]


def _job_shop(
    routes: Routes,
    visits: Sequence[str],
    work: Sequence[Number],
    machines: list[str] | None,
    keywords: dict[str, Any],
) -> Shop:
    if any(keywords.pop("release", ())):
        raise InputError("A no-wait shop cannot have release dates: give --ignore with their heading.")
    if machines is None:
        machines = list(dict.fromkeys(visits))
        if all(map(_NUMBERED_STEP.fullmatch, machines)):
            machines.sort(key=lambda machine: (machine.rstrip("0123456789"), len(machine), machine))
    require_within_limits("The table", 1, len(machines))
    pairs = [[(visits[at], work[at]) for at in rows] for rows in routes.values()]
    return NoWaitJobShop(pairs, machines=machines, **keywords)
