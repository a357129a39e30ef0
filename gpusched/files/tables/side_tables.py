"""Matches the names in a table of setups or scenarios to the jobs and machines of a known shop."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from gpusched.errors import InputError
from gpusched.files.plant.durations import measure_of
from gpusched.files.tables.headings import Role, phrase_of
from gpusched.files.tables.sheet import capital, trimmed
from gpusched.files.tables.table import Column, Table
from gpusched.support.wording import listed, quoted


class Names:
    """Finds a name as it is spelt, or else in any letter case if that leaves no doubt."""

    def __init__(self, names: Sequence[str], what: str) -> None:
        self.names, self.what = names, what
        self._exact = {trimmed(name): number for number, name in enumerate(names)}
        self._folded: dict[str, int | None] = {}
        for number, name in enumerate(names):
            for key in {trimmed(name).casefold(), _without_unit(name)}:
                self._folded[key] = None if key in self._folded else number

    def find(self, name: str) -> int | None:
        if name in self._exact:
            return self._exact[name]
        found = self._folded.get(name.casefold())
        return self._folded.get(_without_unit(name)) if found is None else found

    def has(self, name: str) -> bool:
        return name.casefold() in self._folded

    def of_cells(self, table: Table, column: Column, wildcard: str | None = None) -> list[int]:
        """The number of each row's job or machine, or -1 for the wildcard."""
        known = {cell: self.find(cell) for cell in dict.fromkeys(table.names(column, self.what))}
        numbers = {}
        for cell, number in known.items():
            if number is None and cell != wildcard:
                raise InputError(
                    f"{table.cell_name(column.cells.index(cell), column)} holds {quoted(cell)}, "
                    f"which is no {self.what} of the shop ({listed(self.names)})."
                )
            numbers[cell] = -1 if number is None else number
        return [numbers[cell] for cell in column.cells]

    def of_headings(self, columns: Sequence[Column]) -> dict[int, Column]:
        """The columns by the job or machine that heads them. Refuses any other that may hold times."""
        found: dict[int, Column] = {}
        for column in columns:
            number = self.find(column.heading)
            if number is not None and found.setdefault(number, column) is not column:
                raise InputError(f"{capital(column.name)} repeats the name of {found[number].place}.")
            is_harmless = column.role in (Role.INDEX, Role.TOTAL, Role.IGNORED) or not column.has_numbers
            if number is None and not is_harmless:
                raise InputError(
                    f"{capital(column.name)} is no {self.what} of the shop ({listed(self.names)})."
                )
        return found


class Times(NamedTuple):
    """A column of times, and the machine that each of its rows is for: -1 stands for every machine."""

    column: Column
    machines: Sequence[int]


def find_times(
    table: Table, machines: Names, keys: Sequence[Column], times: Column | None, wildcard: str | None = None
) -> list[Times]:
    """The one column of `times` beside a column of machines, or else a column for each machine."""
    place = table.single(Role.MACHINE, Role.STAGE)
    if place and times:
        return [Times(times, machines.of_cells(table, place, wildcard))]
    if place:
        raise InputError("No column gives the times: head it Time.")
    others = [column for column in table.columns if column not in keys]
    if times and all(machines.find(column.heading) is None for column in others):
        return [Times(times, [-1] * len(table))]
    return [Times(column, [k] * len(table)) for k, column in machines.of_headings(others).items()]


def headed(table: Table, fits: Callable[[str], object]) -> Column | None:
    return next((column for column in table.columns if fits(phrase_of(column.heading))), None)


def _without_unit(name: str) -> str:
    whole = trimmed(name)
    return ((whole.endswith((")", "]")) and measure_of(whole).name) or whole).casefold()
