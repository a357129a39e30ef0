"""A table's columns with their roles, and the note that tells the user how they were read."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

from gpusched.errors import InputError
from gpusched.files.lines import Number
from gpusched.files.tables.exact import EXACT_JOB, unquote_name
from gpusched.files.tables.headings import Role, numbered_as, phrase_of, roles_of, unit_of
from gpusched.files.tables.numbers import NO_SAVED_VALUE, NumberReader, is_numeric
from gpusched.files.tables.overrides import Overrides, flag_name, remedy, role_flag
from gpusched.files.tables.sheet import Formula, Sheet, capital
from gpusched.support.wording import counted, listed, quoted

logger = logging.getLogger("gpusched")


@dataclass(eq=False)
class Column:
    position: int
    heading: str
    place: str  # such as "column C"
    role: Role
    is_given: bool  # whether the user gave the role
    cells: Sequence[str]
    is_numbered: bool = False  # whether the heading is only a number that the reader gave it
    cell_name: Callable[[int], str] | None = None  # for a column that was joined from another table

    @property
    def name(self) -> str:
        is_headed = self.heading and not self.is_numbered
        return f"{self.place} ({quoted(self.heading)})" if is_headed else self.place

    @property
    def flag_name(self) -> str:
        return self.place if self.is_numbered else flag_name(self.heading, self.place)

    @property
    def list_name(self) -> str:
        """Its name in a flag that takes several, between commas."""
        return self.place if "," in self.heading or "=" in self.heading else self.flag_name

    @property
    def has_numbers(self) -> bool:
        return any(map(is_numeric, self.cells))

    def doubt(self, complaint: str, *roles: str) -> InputError:
        """A refusal that offers to ignore the column, or to give it one of these roles."""
        return InputError(f"{capital(self.name)} {complaint}: {remedy(self.flag_name, *roles)}.")


class Table:
    def __init__(self, headings: Sequence[str], body: Sheet, overrides: Overrides) -> None:
        self.sheet, self.overrides = body, overrides
        self.columns: list[Column] = []
        self.dropped: list[str] = []  # the rows that were left out, by name
        self.doubts: list[str] = []  # sentences for the one refusal that `refuse_doubts` makes of them
        self._read: list[Column] = []
        self.is_exact = EXACT_JOB.lower() in map(str.lower, headings)
        cells = zip(*body.cells, strict=True)
        for at, (heading, role, column) in enumerate(zip(headings, roles_of(headings), cells, strict=True)):
            place = body.column_name(at)
            given = overrides.role_for(place, heading)
            column = tuple(map(unquote_name, column)) if self.is_exact else column
            self.columns.append(Column(at, heading, place, given or role, given is not None, column))

    def __len__(self) -> int:
        return len(self.sheet.cells)

    def having(self, *roles: Role) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def single(self, *roles: Role) -> Column | None:
        """The column with the first of these roles that any has. One that is all blank does not count."""
        for role in roles:
            found = [column for column in self.having(role) if any(column.cells)]
            found = [column for column in found if column.is_given] or found
            if found[1:]:
                are_alike = found[0].heading.casefold() == found[1].heading.casefold()
                meant = Role.WEIGHT if role is Role.PRIORITY else Role.MACHINE if role is Role.STAGE else role
                flags = (role_flag(each.place if are_alike else each.flag_name, meant) for each in found[:2])
                advice = "give the role to one only" if found[0].is_given else f"give {' or '.join(flags)}"
                raise InputError(f"Both {found[0].name} and {found[1].name} give the {role}: {advice}.")
            if found:
                return found[0]
        return None

    @contextmanager
    def doubting(self) -> Iterator[None]:
        """Keeps a refusal back, so that the user hears of all at once."""
        try:
            yield
        except InputError as fault:
            self.doubts.append(str(fault))

    def refuse_doubts(self) -> None:
        if self.doubts:
            raise InputError(" ".join(dict.fromkeys(self.doubts)))

    def drop(self, rows: dict[int, str]) -> None:
        """Leaves out the rows at these positions, which have these labels."""
        if len(rows) == len(self):
            word = self.sheet.row_word
            raise InputError(f"No {word} of times is left once totals and the like are left out.")
        if rows:
            self.dropped += [self.sheet.row_name(at, label) for at, label in rows.items()]
            kept = [at for at in range(len(self)) if at not in rows]
            self.sheet = self.sheet.with_rows(kept)
            for column in self.columns:
                column.cells = [column.cells[at] for at in kept]

    def cell_name(self, row: int, column: Column) -> str:
        """The file's row comes first, also where the table is turned."""
        if column.cell_name:
            return column.cell_name(row)
        parts = [self.sheet.row_name(row), column.name]
        return capital(", ".join(reversed(parts) if self.sheet.is_turned else parts))

    def fault(self, row: int, column: Column, complaint: str) -> InputError:
        return InputError(f"{self.cell_name(row, column)} {complaint}.")

    def names(self, column: Column, what: str) -> Sequence[str]:
        if "" in column.cells:
            raise self.fault(column.cells.index(""), column, f"is blank, but should name a {what}")
        for at, cell in enumerate(column.cells):
            if isinstance(cell, Formula):
                raise self.fault(at, column, f"should name a {what}, but {NO_SAVED_VALUE}")
        return column.cells

    def expect_numbers(self, columns: Iterable[Column | None]) -> None:
        """Names all the columns that will be read as numbers, since they share a decimal mark."""
        self._read = [column for column in columns if column]
        for column in self._read:
            if isinstance(column.heading, Formula):
                raise InputError(f"The heading of {column.name} {NO_SAVED_VALUE}.")

    @cached_property
    def _reader(self) -> NumberReader:
        columns = (column.cells for column in self._read)
        return NumberReader(columns, self.overrides.decimal, self.sheet.decimal, self.is_exact)

    def numbers(self, column: Column, rows: Sequence[int] | None = None, *, advice: str = "") -> list[Number]:
        """The column's numbers, in all rows or in these. Only a due date may be negative."""
        places = range(len(self)) if rows is None else rows
        return self._reader.read(
            column.cells if rows is None else [column.cells[at] for at in rows],
            lambda at: self.cell_name(places[at], column),
            signed=column.role is Role.DUE,
            advice=advice,
        )

    def require_one_unit(self, columns: Iterable[Column | None]) -> None:
        units = {unit: column for column in columns if column and (unit := unit_of(column.heading))}
        if len(units) > 1:
            (unit, column), (other_unit, other), *_ = units.items()
            raise InputError(
                f"{capital(column.name)} is in {unit}, but {other.name} is in {other_unit}: use one unit."
            )

    def report(
        self, summary: str, uses: dict[str, Column | None], also: Iterable[Column], copied: Iterable[Column]
    ) -> None:
        """Logs the note. `uses` maps a purpose to its column, and those in `also` were used unnamed."""
        self.overrides.require_all_used()
        used, copied = {*uses.values(), *also}, set(copied)
        read = [f"{what} from {_short(column)}" for what, column in uses.items() if column]
        rest = [column for column in self.columns if column not in used]
        lists = {
            "Copied to the outputs": [_short(column) for column in rest if column in copied],
            "Ignored": [_short(column) for column in rest if column not in copied] + self.dropped,
        }
        sentences = [summary, capital(", ".join(read))]
        sentences += [f"{fate}: {in_full(names)}" for fate, names in lists.items() if names]
        logger.info("%s.", ". ".join(filter(None, sentences)))
        rows = enumerate(self.sheet.rows)
        if hidden := [self.sheet.row_mark(at) for at, row in rows if row in self.sheet.hidden_rows]:
            logger.warning("Hidden %ss were read too: %s.", self.sheet.row_word, listed(hidden))


def check_sequence(machines: Sequence[str], source: str) -> None:
    """Warns if numbered machines are out of sequence, as when sorting puts M10 before M2."""
    if all(numbered_as(machine) is Role.MACHINE for machine in machines):
        numbers = [int(phrase_of(machine).split()[-1]) for machine in machines]
        if numbers != sorted(numbers):
            logger.warning("Jobs visit the machines in the sequence of the %s, not of their numbers.", source)


def machines_of(machines: Sequence[str]) -> str:
    return f"{counted(len(machines), 'machine')}: {in_full(machines)}"


def in_full(names: Sequence[str]) -> str:
    """The names between commas, shortened only beyond 20."""
    return ", ".join(name[:80] for name in names) if len(names) <= 20 else listed(names)


def _short(column: Column) -> str:
    return quoted(column.heading) if column.heading else column.place
