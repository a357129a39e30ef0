"""Tells a table with a row per operation, and finds its columns of machines, steps and times."""

from collections.abc import Sequence

from gpusched.errors import InputError
from gpusched.files.options import SEE_TEMPLATE
from gpusched.files.tables.headings import (
    Role,
    counts_machines,
    phrase_of,
    split_setup,
    words_of,
)
from gpusched.files.tables.job_names import find_names
from gpusched.files.tables.overrides import remedy
from gpusched.files.tables.routes import (
    NUMBERED_STEP,
)
from gpusched.files.tables.stages import (
    read_count,
)
from gpusched.files.tables.table import Column, Table
from gpusched.files.tables.work_words import speaks_of_work
from gpusched.support.wording import quoted

_PLACE_WORDS = ("line", "production line", "assigned machine", "work cell")
_STEP_WORDS = ("task", "order", "pos", "position")


def lists_operations(table: Table) -> bool:
    has_times = table.having(Role.TIME, Role.LIKELY) or _cycle_times(table)
    if has_times:
        _mark_step_columns(table)
    if len(has_times) == 1 and not table.having(Role.MACHINE, Role.STAGE, Role.STEP):
        for column in table.having(Role.UNKNOWN, Role.DOUBTFUL):
            if (
                phrase_of(column.heading) in _PLACE_WORDS
                and not column.has_numbers
                and len(set(column.cells)) > 1
            ):
                column.role = Role.MACHINE
    places = table.having(Role.MACHINE, Role.STAGE, Role.STEP)
    if not has_times:  # there `--role Oven=machine` marks a column of times
        places = [column for column in places if not column.is_given or not column.has_numbers]
    jobs = find_names(table, distinct=False) if places else None
    if jobs is None:
        return bool(places and has_times and len(set(places[0].cells)) < len(table))
    if 4 * len(set(jobs.cells)) <= 3 * len(table):
        return True
    others = [column for column in table.having(Role.UNKNOWN) if column is not jobs and column.has_numbers]
    if len(has_times) == 1 and any(column.role is Role.MACHINE for column in places):
        others = [column for column in others if speaks_of_work(column.heading)]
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


def find_places(table: Table) -> tuple[Column, Column | None]:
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
    forms = [NUMBERED_STEP.fullmatch(cell) for cell in set(column.cells) - {""}]
    return all(forms) and len({form[1] for form in forms if form}) == 1


def find_times(table: Table) -> tuple[Column, dict[str, Column]]:
    """The column of the times, and those of their spreads by their keywords in `FlowShop`."""
    if table.having(Role.HIGH) and not table.having(Role.LOW):
        for column in table.having(Role.TIME):
            if column.heading.casefold().endswith("min") and not column.is_given:  # not minutes, then
                column.role = Role.LOW
    for column in table.having(Role.TOTAL):
        is_mean = words_of(column.heading)[0] in ("mean", "average", "avg")
        if is_mean and not table.having(Role.TIME, Role.LIKELY):
            column.role = Role.TIME
    for column in _cycle_times(table) if not table.having(Role.TIME, Role.LIKELY) else ():
        column.role = Role.TIME
    likely, plain = table.single(Role.LIKELY), table.single(Role.TIME)
    if likely and plain and likely.is_given == plain.is_given:
        raise InputError(f"Both {likely.name} and {plain.name} give the time: {remedy(plain.flag_name)}.")
    times = plain if plain and plain.is_given else likely or plain
    if times is None:
        has_numbers = any(column.has_numbers for column in table.having(Role.UNKNOWN, Role.DOUBTFUL))
        advice = "If one does, head it Time, or give --role HEADING=time. " * has_numbers
        raise InputError(f"No column gives the times. {advice}{SEE_TEMPLATE}")
    found = {"deviations": Role.DEVIATION, "low": Role.LOW, "high": Role.HIGH}
    spreads = {key: spread for key, role in found.items() if (spread := table.single(role))}
    for has, lacks in (("low", "high"), ("high", "low")):
        if has in spreads and lacks not in spreads:
            raise spreads[has].doubt(f"gives {has} times, but no column gives {lacks} ones")
    return times, spreads


def _cycle_times(table: Table) -> list[Column]:
    """The columns headed such as `Run` or `Cycle time`, which only beside machines are surely times."""
    return [
        column
        for column in table.having(Role.UNKNOWN, Role.DOUBTFUL)
        if phrase_of(column.heading) in ("run", "cycle", "cycle time") and table.having(Role.MACHINE)
    ]


def find_setup(table: Table) -> Column | None:
    """The column of a setup time that each operation takes, whatever came before it."""
    for column in table.having(Role.UNKNOWN, Role.DOUBTFUL):
        if split_setup(column.heading) == (True, "") and column.has_numbers:
            column.role = Role.SETUP
    return table.single(Role.SETUP)


def stage_words(table: Table, machines: Column, steps: Column | None) -> dict[str, str]:
    """What a column such as `Stage` calls each machine, if it always calls it the same."""
    for column in table.having(Role.STAGE):
        if column not in (machines, steps) and all(column.cells):
            pairs = set(zip(machines.cells, column.cells, strict=True))
            if len(pairs) == len(set(machines.cells)):
                return dict(pairs)
    return {}


def take_counts(table: Table) -> Column | None:
    """A column such as `No. of machines`, which must not pass for that of the machines."""
    places = table.having(Role.MACHINE, Role.STAGE)
    for column in table.columns:
        is_alone = places == [column]
        if counts_machines(column.heading) and column.has_numbers and not (column.is_given or is_alone):
            column.role = Role.TOTAL
            return column
    return None


def read_counts(table: Table, column: Column | None, visits: Sequence[str]) -> dict[str, int]:
    counts: dict[str, int] = {}
    for at, cell in enumerate(column.cells if column else ()):
        try:
            if cell and counts.setdefault(visits[at], read_count(cell)) != read_count(cell):
                raise ValueError(f"holds {cell}, unlike an earlier row for {quoted(visits[at])}")
        except ValueError as fault:
            raise table.fault(at, column or table.columns[0], str(fault)) from None
    return counts
