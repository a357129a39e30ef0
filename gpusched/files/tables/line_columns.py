"""The machines' columns as the user names them, their columns of setups, and the names that they get."""

import re
from collections import Counter
from collections.abc import Sequence

from gpusched.errors import InputError
from gpusched.files.plant.durations import measure_of
from gpusched.files.plant_options import PlantOptions
from gpusched.files.tables.headings import Role, role_of, split_setup
from gpusched.files.tables.sheet import capital
from gpusched.files.tables.side_tables import Names
from gpusched.files.tables.stages import named_line
from gpusched.files.tables.table import Column, Table
from gpusched.support.wording import listed, quoted

_RUN = re.compile(
    r"[-_ :,]*[(\[]?(?:run|cycle|processing)(?:[ _]?time)?[)\]]?$|^run(?:[ _]?time)?[-_ :]+", re.I
)


def names_line(labels: Sequence[str], plant: PlantOptions) -> bool:
    """Whether `--machines` was given, and all its names are among the labels."""
    known = Names(labels, "machine")
    return bool(plant.machines) and all(known.find(name) is not None for name in named_line(plant))


def mark_line(table: Table, plant: PlantOptions) -> list[Column]:
    """Makes machines of the columns that the options name. Returns those of `--machines`, in its sequence."""
    headings = Names([column.heading for column in table.columns], "machine")
    others = {column.place.casefold(): column for column in table.columns}
    others |= {_RUN.sub("", measure_of(each.heading).name).casefold(): each for each in table.columns}

    def mark(name: str, flag: str) -> Column:
        at = headings.find(name)
        column = others.get(name.casefold()) if at is None else table.columns[at]
        if column is None:
            known = listed([each.heading for each in table.columns if each.heading])
            raise InputError(
                f"{flag} names {quoted(name)}, but no {table.sheet.column_word} has that heading ({known})."
            )
        if column.is_given and column.role not in (Role.MACHINE, Role.TIME):
            raise InputError(f"{flag} names {quoted(name)}, which is also given the role {column.role}.")
        if at is not None and sum(each.heading == column.heading for each in table.columns) > 1:
            raise InputError(
                f"{flag} names {quoted(name)}, which is no one heading: name it as in {column.place!r}."
            )
        column.role, column.is_given = Role.MACHINE, True
        return column

    line = [mark(name, "--machines") for name in named_line(plant)]
    for flag, names in (
        ("--parallel", plant.parallel),
        *(("--stage", each) for each in plant.stage.values()),
    ):
        for name in names:
            mark(name, flag)
    for column, uses in Counter(line).most_common(1):
        if uses > 1:
            raise InputError(f"--machines names {column.name} twice.")
    for column in table.having(Role.MACHINE, Role.TIME):
        if line and column.is_given and column not in line:
            raise InputError(f"{capital(column.name)} is called a machine, but --machines leaves it out.")
    return line


def pair_setups(table: Table, line: Sequence[Column]) -> dict[Column, Column]:
    """For columns such as `Saw` or `Saw run`, the one such as `Saw setup`. It gets the role of a setup."""
    free = [column for column in table.columns if column.heading and not column.is_given]
    runs = line or [
        column
        for column in table.having(Role.UNKNOWN, Role.TIME, Role.MACHINE)
        if column.has_numbers and not split_setup(column.heading)[0]
    ]
    stems = Counter(split_setup(column.heading)[1] for column in runs)
    by_stem = {stem: column for column in runs if stems[stem := split_setup(column.heading)[1]] == 1}
    if len(runs) == 1 and (line or role_of(runs[0].heading) is Role.TIME):
        by_stem[""] = runs[0]
    pairs: dict[Column, Column] = {}
    for column in [*table.having(Role.SETUP), *free]:
        is_setup, stem = split_setup(column.heading)
        run = by_stem.get(stem) or (runs[0] if column.is_given and len(runs) == 1 else None)
        if run and run not in pairs and (column.is_given or (is_setup and column.has_numbers)):
            pairs[run], column.role = column, Role.SETUP
        elif column.is_given:
            raise InputError(
                f"{capital(column.name)} is the setup of no one machine: head it as in Saw setup."
            )
    return pairs


def machine_names(machines: Sequence[Column], *, are_computed: bool) -> list[str]:
    """The headings. Their units are cut off if the shop's times are no longer the numbers under them."""
    seen: dict[str, Column] = {}
    for column in machines:
        if column.heading and (first := seen.setdefault(column.heading, column)) is not column:
            raise InputError(f"{capital(column.name)} repeats the name of {first.place}.")
    headings = [column.heading or str(number) for number, column in enumerate(machines, start=1)]
    measures = list(map(measure_of, headings))
    is_converted = len({each.unit for each in measures} - {None}) > 1
    if not (is_converted or are_computed or any(each.pieces > 1 or each.clock for each in measures)):
        return headings
    short = [
        (each.name if role_of(heading) is Role.TIME else _RUN.sub("", each.name)) or heading
        for each, heading in zip(measures, headings, strict=True)
    ]
    return short if len(set(short)) == len(short) else headings
