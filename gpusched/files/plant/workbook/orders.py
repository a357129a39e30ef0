"""The Orders sheet: each job's name, product, quantity, dates and weight."""

import logging
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from gpusched.files.limits import require_within_limits
from gpusched.files.plant.dates import DateReader, looks_like_date
from gpusched.files.plant.durations import Amount, measure_of, read_duration
from gpusched.files.plant.findings import Moment
from gpusched.files.plant.workbook.page import Page
from gpusched.files.tables.headings import Role
from gpusched.files.tables.meanings import means
from gpusched.files.tables.numbers import holds_dates, is_clock, is_missing, is_number, is_numeric
from gpusched.files.tables.overrides import remedy
from gpusched.files.tables.row_measures import counting_pieces
from gpusched.files.tables.side_tables import Names
from gpusched.files.tables.table import Column
from gpusched.files.tables.unread import warn_of_unread
from gpusched.support.wording import listed, quoted

logger = logging.getLogger("gpusched")


Value = TypeVar("Value")


@dataclass(frozen=True)
class Lookup:
    """A sheet about products or orders, and for each job its rows there."""

    page: Page
    key: Column
    rows: Sequence[Sequence[int]]


class Orders:
    """A job has one row, or one for each of its operations if `by_operation`."""

    def __init__(self, page: Page, others: Sequence[Page], by_operation: bool) -> None:
        self.page = page
        self.product = _product_column(page, others)
        self.key = _name_column(page, self.product, by_operation)
        by_name: dict[str, list[int]] = {}
        for row, name in enumerate(self._names(by_operation)):
            if name in by_name and not by_operation:
                assert self.key
                first = page.sheet.row_name(by_name[name][0])
                raise page.fault(row, self.key, f"repeats the name {quoted(name)} of {first}")
            by_name.setdefault(name, []).append(row)
        require_within_limits(page.title, len(by_name), 1)
        self.jobs, self.rows = list(by_name), list(by_name.values())
        dated = [column for column in page.headed("due") if holds_dates(column.cells)]
        self.due, self._due_hours = _date_columns(page, page.with_role(Role.DUE) or dated, "due date")
        self.release, self._release_hours = _date_columns(page, page.with_role(Role.RELEASE), "release")
        weights = [
            each
            for each in page.with_role(Role.WEIGHT, Role.PRIORITY)
            if each.role is Role.WEIGHT or each.has_numbers
        ]
        self.weight = page.take(weights, "weight")
        self.quantity = _quantity_column(page)

    def row_of(self, job: int, column: Column) -> int:
        """The row in which that column says something of the job. Its rows must not disagree."""
        first, *others = [row for row in self.rows[job] if column.cells[row]] or self.rows[job][:1]
        for row in others:
            if column.cells[row] != column.cells[first]:
                other = f"{quoted(column.cells[first])} in {self.page.sheet.row_name(first)}"
                raise self.page.holds(row, column, f"differs from the same order's {other}")
        return first

    def texts(self, column: Column) -> list[str]:
        """By job. What its several rows say is joined."""
        return [
            ", ".join(dict.fromkeys(filter(None, (column.cells[row] for row in rows)))) for rows in self.rows
        ]

    def cell_name(self, what: str, job: int) -> str:
        column = getattr(self, what)
        return self.page.cell_name(self.row_of(job, column), column)

    def quantities(self) -> list[Amount] | None:
        quantities: list[Amount] | None = self._by_job(
            self.quantity, lambda row, column: self.page.numbers(column, [row])[0]
        )
        if quantities and 0 in quantities:
            logger.warning(
                "%s is 0, but the order was planned.", self.cell_name("quantity", quantities.index(0))
            )
        return quantities

    def weights(self) -> list[Amount] | None:
        if self.weight and self.weight.role is Role.PRIORITY:
            logger.warning(
                "%s, %s was read as weights, so a larger number counts more. If 1 comes first, %s.",
                *(self.page.title, self.weight.name, remedy(self.weight.flag_name)),
            )
        return self._by_job(
            self.weight, lambda row, column: self.page.numbers(column, [row])[0] if column.cells[row] else 1
        )

    def moments(self, dates: DateReader) -> tuple[list[Moment] | None, list[Moment] | None]:
        """The due dates and the releases."""
        return self._moments(self.due, self._due_hours, dates), self._moments(
            self.release, self._release_hours, dates
        )

    def look_up(self, page: Page) -> Lookup:
        """Matches the jobs to a sheet about products, or to one about the orders themselves."""
        own, key = _best_match(filter(None, [self.product, self.key]), _keys_of(page))
        if own is None or key is None or not (self.product or _matches(own, key)):
            raise self.page.refusal(f"No column names what {page.title} describes: head it Product")
        if self.product and not _matches(own, key):
            own = self.product
        page.taken.add(key)
        by_name: dict[str, list[int]] = {}
        for row, name in enumerate(_filled_down(page, key)):
            by_name.setdefault(name, []).append(row)
        names, groups, rows = Names(list(by_name), "product"), list(by_name.values()), []
        for job in range(len(self.jobs)):
            cell = own.cells[row := self.row_of(job, own)]
            if (number := names.find(cell)) is None and cell:
                where = page.title[0].lower() + page.title[1:]
                raise self.page.holds(row, own, f"is not in {where} ({listed(names.names)})")
            rows.append([] if number is None else groups[number])
        return Lookup(page, key, rows)

    def warn_of_unread(self) -> None:
        """Of columns that are carried through as text, though they may have been meant to matter."""
        page = self.page
        lacks = [role for role, column in ((Role.DUE, self.due), (Role.RELEASE, self.release)) if not column]
        warn_of_unread(page.free, dict(zip(self.jobs, self.rows, strict=True)), lacks, page.title)
        for column in page.free:
            if column.role in (Role.MACHINE, Role.PRIORITY, Role.TIME):
                logger.warning("%s, %s has no effect on the plan.", page.title, column.name)

    def _names(self, by_operation: bool) -> list[str]:
        """An order of several lines gets a job for each, named after the line's number or product."""
        if self.key is None:
            return [str(row + 1) for row in range(len(self.page))]
        names = _filled_down(self.page, self.key) if by_operation else self.page.names(self.key, "job")
        line = next(iter(self.page.headed("order line")), self.product)
        if by_operation or line is None or line is self.key:
            return list(names)
        counts = Counter(names)
        return [
            f"{name} / {part}" if counts[name] > 1 and part else name
            for name, part in zip(names, line.cells, strict=True)
        ]

    def _by_job(self, column: Column | None, read: Callable[[int, Column], Value]) -> list[Value] | None:
        return [read(self.row_of(job, column), column) for job in range(len(self.jobs))] if column else None

    def _moments(self, column: Column | None, hours: Column | None, dates: DateReader) -> list[Moment] | None:
        if column is None:
            return None
        measure = measure_of(column.heading)
        has_dates = holds_dates(column.cells)
        if not has_dates and column.has_numbers and means(column.heading, "period"):
            raise self.page.refusal(
                f"Write whole dates such as 2027-01-31 in {column.name}, not their numbers"
            )
        if not (has_dates or measure.unit) and any(map(is_number, column.cells)):
            logger.warning(
                "%s, %s holds plain numbers, which count from the plan's start in the unit of the times.",
                *(self.page.title, column.name),
            )

        def read(row: int, column: Column) -> Moment:
            cell = column.cells[row]
            if is_missing(cell):
                return None
            # 14:00 is more likely a time of day than a length, unless the heading has a unit.
            is_length = is_number(cell) or (
                (":" not in cell or measure.unit) and self.page.parsed(row, column, read_duration)
            )
            if has_dates or not is_length:
                return self.page.moment(row, column, hours, dates)
            return self.page.length(row, column, measure)

        return self._by_job(column, read)


def _filled_down(page: Page, key: Column) -> list[str]:
    """Where each row is an operation, a name may stand only beside the first."""
    if not page.having(Role.MACHINE, Role.STAGE) or not key.cells[0]:
        return list(page.names(key, "product" if means(key.heading, "product") else "job"))
    names = list(key.cells)
    for row in range(1, len(names)):
        names[row] = names[row] or names[row - 1]
    return names


def _keys_of(page: Page) -> list[Column]:
    named = [column for column in page.columns if column.role in (Role.JOB, Role.LABEL) and any(column.cells)]
    return list(dict.fromkeys([*page.headed("product"), *page.headed("order"), *named])) or page.columns[:1]


def _matches(own: Column, key: Column) -> int:
    known = set(map(str.casefold, key.cells)) - {""}
    return sum(cell.casefold() in known for cell in own.cells)


def _best_match(own: Iterable[Column], keys: Sequence[Column]) -> tuple[Column | None, Column | None]:
    """The pair that share most names. Of equals, the one whose key tells most rows apart, or the first."""
    pairs = [(column, key) for column in own for key in keys]
    return max(pairs, key=lambda pair: (_matches(*pair), len(set(pair[1].cells))), default=(None, None))


def _product_column(page: Page, others: Sequence[Page]) -> Column | None:
    """The one headed so, or else one whose words another sheet lists."""
    keys = [key for other in others for key in _keys_of(other) if not means(key.heading, "order")]
    headed = page.headed("product")
    unnamed = (Role.LABEL, Role.IGNORED, Role.UNKNOWN, Role.JOB)
    column, key = _best_match(headed or [each for each in page.free if each.role in unnamed], keys)
    if not headed and not (column and key and 2 * _matches(column, key) > len(page)):
        return None
    return page.take([column or headed[0]], "product")


def _name_column(page: Page, product: Column | None, by_operation: bool) -> Column | None:
    found = [column for column in page.having(Role.JOB) if column.is_given] or page.headed("order")
    found = found or [
        each
        for each in page.with_role(Role.JOB, Role.LABEL, Role.INDEX)
        if each.role is Role.JOB or len(set(each.cells)) == len(page)
    ]
    first = page.columns[0]
    if not found and first in page.free and len(set(first.cells) - {""}) == len(page):
        found = [] if any(map(is_numeric, first.cells)) or any(map(looks_like_date, first.cells)) else [first]
    if found:
        return page.take([max(found, key=lambda column: len(set(column.cells)))], "order")
    return product if product and (by_operation or len(set(product.cells)) == len(page)) else None


def _date_columns(page: Page, found: Sequence[Column], what: str) -> tuple[Column | None, Column | None]:
    """The column of dates, and any beside it that gives their time of day."""
    hours = [column for column in found if all(map(is_clock, filter(None, column.cells)))]
    if len(found) == 2 and len(hours) == 1:
        return page.take([column for column in found if column not in hours], what), page.take(hours, what)
    return page.take(found, what), None


def _quantity_column(page: Page) -> Column | None:
    """`Qty` goes before `Amount` or `Units`, which may be money or words. `Qty done` is none."""
    given = [column for column in page.having(Role.QUANTITY) if column.is_given]
    headed = [column for column in page.headed("quantity") if not means(column.heading, "made")]
    others = [
        each for each in page.with_role(Role.QUANTITY) if any(cell[:1].isdigit() for cell in each.cells)
    ]
    return page.take(counting_pieces(given or headed or others), "quantity")
