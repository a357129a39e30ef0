"""The table on one sheet of a plant workbook. Its messages name the sheet and the cell."""

import logging
import re
from collections.abc import Callable, Sequence
from datetime import date
from itertools import pairwise
from typing import TypeVar

from gpusched.errors import InputError
from gpusched.files.plant.dates import DateReader, looks_like_date
from gpusched.files.plant.durations import Duration, Measure, measure_of, read_duration
from gpusched.files.plant.workbook.words import Kind
from gpusched.files.tables.headings import Role, counts_machines, role_of, words_of
from gpusched.files.tables.meanings import count_known, means
from gpusched.files.tables.numbers import NO_SAVED_VALUE, is_number, is_numeric
from gpusched.files.tables.overrides import Overrides, remedy
from gpusched.files.tables.sheet import Formula, Sheet
from gpusched.files.tables.table import Column, Table
from gpusched.support.wording import listed, quoted

logger = logging.getLogger("gpusched")

TOP_ROWS = 60  # among which the headings stand

_NAMING = (Role.JOB, Role.LABEL)
_PLACES = (Role.MACHINE, Role.STAGE)
# A row of headings has one of these roles or meanings.
_KEYS: dict[Kind, tuple[tuple[Role, ...], tuple[str, ...]]] = {
    Kind.ORDERS: (_NAMING, ("order", "product")),
    Kind.PRODUCTS: (_NAMING, ("product",)),
    Kind.ROUTINGS: (_NAMING, ("order", "product")),
    Kind.MACHINES: ((*_PLACES, *_NAMING), ("stage", "shifts")),
    Kind.SHIFTS: (_PLACES, ("days", "shifts", "from")),
    Kind.CHANGEOVERS: ((), ("previous",)),
    Kind.CLOSED: ((), ("from", "date")),
}
_TOTAL = re.compile(
    r"(?:(?:grand|sub)[ -]?)?totals?:?|summe?|gesamt|razem|suma|average|avg|mean", re.IGNORECASE
)
_PART_WORDS = {"setup", "set", "up", "run", "cycle", "time", "rate"}

Value = TypeVar("Value")


class Page(Table):
    """`title` names it in messages, as "Sheet 'Orders'" or "File 'orders.csv'"."""

    def __init__(self, title: str, headings: Sequence[str], body: Sheet, overrides: Overrides) -> None:
        super().__init__(headings, body, overrides)
        self.title = title
        self.taken: set[Column] = set()  # the columns that have been given a use

    @property
    def free(self) -> list[Column]:
        """The columns that hold something, and have neither a use yet nor one that the user gave."""
        return [
            each for each in self.columns if each not in self.taken and not each.is_given and any(each.cells)
        ]

    def headed(self, meaning: str) -> list[Column]:
        return [column for column in self.free if means(column.heading, meaning)]

    def with_role(self, *roles: Role) -> list[Column]:
        """Those that the user gave such a role, or else the free ones whose heading has the first in use."""
        given = [column for column in self.having(*roles) if column.is_given and column not in self.taken]
        by_role = ([column for column in self.free if column.role is role] for role in roles)
        return given or next(filter(None, by_role), [])

    def take(self, columns: Sequence[Column], what: str) -> Column | None:
        """The only one of these columns, which is then in use."""
        if columns[1:]:
            first, second = columns[:2]
            advice = "delete one" if first.heading == second.heading else remedy(second.flag_name)
            raise self.refusal(f"Both {first.name} and {second.name} give the {what}: {advice}")
        self.taken.update(columns)
        return columns[0] if columns else None

    def refusal(self, sentence: str) -> InputError:
        return InputError(f"{self.title}: {sentence}.")

    def doubt(self, column: Column, complaint: str) -> InputError:
        """The `complaint` ends with the case in which it is right to ignore the column."""
        return InputError(f"{self.title}, {column.name} {complaint}, {remedy(column.flag_name)}.")

    def cell_name(self, row: int, column: Column) -> str:
        return f"{self.title}, {self.sheet.row_name(row)}, {column.name}"

    def holds(self, row: int, column: Column, reason: object) -> InputError:
        cell = column.cells[row]
        return self.fault(
            row,
            column,
            f"holds {quoted(cell)}, which {NO_SAVED_VALUE if isinstance(cell, Formula) else reason}",
        )

    def parsed(self, row: int, column: Column, parse: Callable[[str], Value]) -> Value:
        try:
            return parse(column.cells[row])
        except InputError:
            raise
        except ValueError as fault:
            raise self.holds(row, column, fault) from None

    def length(self, row: int, column: Column, measure: Measure) -> Duration:
        """The time in a cell. If it is per piece or a rate, that of one piece."""
        return self.parsed(
            row,
            column,
            lambda cell: measure.of(read_duration(cell, measure) or self.numbers(column, [row])[0]),
        )

    def moment(self, row: int, column: Column, hours: Column | None, dates: DateReader) -> date:
        """The date in a cell, with the time of day if `hours` has that."""
        day = self.parsed(row, column, dates.read)
        if hours is None or not hours.cells[row]:
            return day
        return self.parsed(row, hours, lambda time: dates.read(f"{day} {time}"))

    def expect_any_numbers(self) -> None:
        """Names the columns that share a decimal mark. Ids such as 4310.10 have no say."""
        self.expect_numbers(
            column for column in self.columns if column in self.taken and column.role not in _NAMING
        )

    def warn_of_unused(self, is_harmless: Callable[[Column], bool] = lambda _: False) -> None:
        unused = [
            column.heading or column.place
            for column in self.free
            if not (means(column.heading, "remark") or column.role is Role.INDEX or is_harmless(column))
        ]
        if unused:
            logger.warning("%s: These columns were not used: %s.", self.title, listed(unused))


def find_headings(sheet: Sheet, kind: Kind) -> tuple[int, int] | None:
    """How well the best row serves as headings for that kind of sheet, and its position."""
    roles, meanings = _KEYS[kind]

    def is_key(cell: str) -> bool:
        if not cell or cell[-1] == ":" or cell[-1].isdigit():
            return False
        return role_of(cell) in roles or any(means(cell, meaning) for meaning in meanings)

    best = None
    for at, row in enumerate(sheet.cells[:TOP_ROWS]):
        if any(map(is_key, row)) and not any(map(looks_like_date, row)):
            score = count_known(row) + len(row) - row.count("") - 2 * sum(map(is_number, row))
            # A title is narrower than the headings, and a row of data knows fewer of their words.
            if best is None or (score > best[0] and not _is_wide(sheet.cells[best[1]])):
                best = score, at
    if best is None and kind in (Kind.ORDERS, Kind.PRODUCTS):  # whatever the columns are called
        rows = enumerate(pairwise(sheet.cells[:TOP_ROWS]))
        best = next(((len(row), at) for at, (row, below) in rows if _heads(row, below)), None)
    if best is None and kind is Kind.CHANGEOVERS:  # a matrix, whose names across stand down its side too
        for at, row in enumerate(sheet.cells[:TOP_ROWS]):
            sides = {cell for below in sheet.cells[at + 1 :] for cell in below[:2] if not is_number(cell)}
            if len(sides.intersection(filter(None, row[1:]))) > 1 and not any(map(is_number, row)):
                return len(row), at
    return best


def open_page(title: str, sheet: Sheet, kind: Kind, overrides: Overrides) -> Page | None:
    """None if the sheet has no rows below its headings."""
    if not sheet.cells:
        return None
    if not (found := find_headings(sheet, kind)):
        wanted = {Kind.CHANGEOVERS: "Machine, From, To and Time", Kind.CLOSED: "Machine, From and To"}
        wanted[Kind.SHIFTS] = "Days, Start and End"
        example = wanted.get(kind, "Product" if kind is Kind.ROUTINGS else kind[:-1])
        raise InputError(f"{title}: No row has headings such as {example}.")
    first = found[1]
    headings, skipped, start = sheet.cells[first], list(range(first)), first + 1
    if kind in (Kind.ORDERS, Kind.PRODUCTS, Kind.ROUTINGS, Kind.CHANGEOVERS):
        while start < min(len(sheet.cells), first + 3) and _is_lower_tier(headings, sheet.cells[start]):
            headings, start = _joined(headings, sheet.cells[start]), start + 1
    rows = []
    for at, row in enumerate(sheet.cells[start:], start):
        if (
            kind is not Kind.MACHINES
            and counts_machines(next(filter(None, row)))
            and any(map(is_number, row))
        ):
            raise InputError(
                f"{title}, {sheet.row_name(at)} counts machines: move that to a Count column on Machines."
            )
        if _is_remark(row) or _is_total(row):
            skipped.append(at)
        elif row != sheet.cells[first] and any(cell.strip("-:=") for cell in row):
            rows.append(at)
            _refuse_long_row(title, sheet, first, at)
    if skipped:
        numbers, example = (
            listed([sheet.row_mark(at) for at in skipped]),
            next(filter(None, sheet.cells[skipped[0]])),
        )
        logger.warning(
            "%s: Skipped as titles, totals or remarks: row %s (%s).", title, numbers, quoted(example)
        )
    if hidden := [sheet.row_mark(at) for at in rows if sheet.rows[at] in sheet.hidden_rows]:
        logger.warning("%s: Hidden rows were read too: %s.", title, listed(hidden))
    return Page(title, headings, sheet.with_rows(rows), overrides) if rows else None


def date_cells(sheet: Sheet) -> list[str]:
    """The cells of every column that has a date near its top: all show where the day stands."""
    columns = (list(filter(None, cells)) for cells in zip(*sheet.cells, strict=True))
    return [cell for cells in columns if any(map(looks_like_date, cells[:20])) for cell in cells]


def _heads(row: Sequence[str], below: Sequence[str]) -> bool:
    return row[1:] != [] and all(row) and not any(map(is_numeric, row)) and any(map(is_numeric, below))


def _is_wide(row: Sequence[str]) -> bool:
    return 2 * row.count("") < len(row) and count_known(row) > 1


def _is_lower_tier(headings: Sequence[str], row: Sequence[str]) -> bool:
    """Whether the row goes on with the headings, as units or `Setup` and `Run` below each machine do."""
    corner = next(at for at, cell in enumerate(headings) if cell)
    if row == headings or row[corner] not in ("", headings[corner]) or any(map(is_numeric, row)):
        return False
    own = [cell for cell, above in zip(row, headings, strict=True) if cell and cell != above]
    has_span = any(cell and not above for cell, above in zip(row, headings, strict=True))
    return bool(own) and (has_span or any(not measure_of(f"({cell.strip('()[]')})").name for cell in own))


def _joined(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    joined, span = [], ""
    for high, low in zip(upper, lower, strict=True):
        span, unit = high or span, f"({low.strip('()[]')})"
        said = span[len(measure_of(span).name) :] if span.startswith(measure_of(span).name) else ""
        if not low or low == high:
            joined.append(high)
        elif not measure_of(unit).name:
            joined.append(f"{span} {unit}")
        elif _PART_WORDS.issuperset(words_of(measure_of(low).name)):
            joined.append(f"{span} {low}")
        else:
            joined.append(low if measure_of(low).name != low else f"{low} {said}".strip())
    return joined


def _is_remark(row: Sequence[str]) -> bool:
    if len(row) < 2 or row.count("") < len(row) - 1:
        return False
    text = next(filter(None, row))
    return bool(re.match(r"[*#(] ?\w+ |\D+: ", text)) or (len(text.split()) > 4 and not looks_like_date(text))


def _is_total(row: Sequence[str]) -> bool:
    label, *others = filter(None, row)
    return _TOTAL.fullmatch(label) is not None and all(map(is_numeric, others))


def _refuse_long_row(title: str, sheet: Sheet, heading_at: int, at: int) -> None:
    """An unquoted comma moves the cells after it beyond the headings."""
    if not sheet.lengths:
        return
    length, own = sheet.lengths[heading_at], sheet.lengths[at]
    cells = zip(sheet.cells[at], sheet.columns, strict=True)
    if own > length and any(cell and column > length for cell, column in cells):
        raise InputError(
            f"{title}, row {sheet.rows[at]} has {own} cells, but the headings have {length}: head each "
            "column, and put quotes around a cell that holds the separator."
        )
