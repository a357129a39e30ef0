"""From an XLSX workbook to sheets."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from gpusched.errors import InputError
from gpusched.files.limits import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ELEMENTS,
    MAX_LINES,
    MAX_UNPACKED_BYTES,
    require_cells_within_limit,
)
from gpusched.files.tables.sheet import Sheet, StaleZero, letters
from gpusched.files.tables.typed_dates import MIDNIGHT, Moment
from gpusched.support.wording import quoted

_SMALL_PART = 2**20  # unpacks at once, however tightly it is packed
_TIGHTEST_PACKING = 100  # spreadsheet programs reach about 20
_LARGEST_SIDE_PART = 32 * 2**20  # styles, shared text and the like, which openpyxl holds whole
_LARGE_SHEET = 16 * 2**20

Rows = dict[int, dict[int, str]]  # the cells that hold something, by row and column from 1


class Workbook:
    """Reads a sheet only when it is asked for."""

    def __init__(self, data: bytes) -> None:
        try:
            from gpusched.files.tables.xlsx_parser import BookReader, unescaped
        except ImportError:
            raise InputError("Reading a workbook needs openpyxl: install it, or save as CSV.") from None
        with _reading():
            self._sizes = _sizes_of_parts(data)
            self._reader = BookReader(io.BytesIO(data), read_only=True, keep_links=False)
            self._reader.read()
            self._is_stale = self._reader.asks_for_recalculation()
        self._pages = sorted(self._reader.wb.worksheets, key=lambda page: page.sheet_state != "visible")
        self.names = [unescaped(page.title) for page in self._pages]  # those of hidden sheets come last
        self.num_visible = sum(page.sheet_state == "visible" for page in self._pages)

    def sheet(self, position: int) -> Sheet:
        page: Any = self._pages[position]
        # Formatting alone can stretch the stated size to the last cell, so only a large part's is believed.
        if self._sizes.get(page._worksheet_path, 0) > _LARGE_SHEET and page.max_row and page.max_column:
            require_cells_within_limit(page.max_row * page.max_column, page.max_column)
        with _reading(), page._get_source() as source:
            parser = self._reader.sheet_parser(source)
            rows = _filled_rows(parser, self.names[position])
            if self._is_stale:
                _doubt_zeros(rows, parser)
            _drop_midnights(rows)
            if parser.merged_cells:
                _fill_merged(rows, parser.merged_cells.mergeCell)
            numbers, columns = sorted(rows), sorted(set().union(*rows.values()))
            require_cells_within_limit(len(numbers) * len(columns))
            spans = [(int(each["min"]), int(each["max"])) for each in _hidden(parser.column_dimensions)]
            return Sheet(
                [[rows[number].get(column, "") for column in columns] for number in numbers],
                numbers,
                columns,
                self.names[position],
                hidden_rows=frozenset(int(float(each["r"])) for each in _hidden(parser.row_dimensions)),
                hidden_columns=frozenset(at for at in columns if any(a <= at <= b for a, b in spans)),
            )


@contextmanager
def _reading() -> Iterator[None]:
    """Silences openpyxl's warnings, and reports any exception that it raises as a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (InputError, MemoryError):
        raise
    except Exception:
        raise InputError(
            "The file is damaged, or is no XLSX workbook: save it again as XLSX or CSV."
        ) from None


def _sizes_of_parts(data: bytes) -> dict[str, int]:
    """Each part's stated size, beyond which `zipfile` unpacks nothing. Refuses zip bombs."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"The workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MiB."
            )
        for part in parts:
            most = max(_SMALL_PART, _TIGHTEST_PACKING * part.compress_size)
            if "/worksheets/" not in part.filename and "/media/" not in part.filename:
                most = min(most, _LARGEST_SIDE_PART)
            if part.file_size > most:
                raise InputError(
                    f"The workbook's part {quoted(part.filename)} unpacks to {part.file_size >> 20} MiB, "
                    "over the limit for such a part: copy the table to a new workbook, or save it as CSV."
                )
        room = MAX_ELEMENTS
        for part in parts:
            if "/media/" not in part.filename:
                with archive.open(part) as source:
                    room -= _count_elements(source, room)
        return {part.filename: part.file_size for part in parts}


def _count_elements(source: IO[bytes], room: int) -> int:
    """Counts XML elements up to `room` without a parser, which would hold a whole row in memory."""
    count = 0
    while chunk := source.read(_SMALL_PART):
        if b"<!DOCTYPE" in chunk:
            raise InputError("The workbook declares XML entities, which no spreadsheet program does.")
        count += chunk.count(b"<") - chunk.count(b"</")
        if count > room:
            raise InputError(f"The workbook has more than the limit of {MAX_ELEMENTS:,} cells and values.")
    return count


def _filled_rows(parser: Any, title: str) -> Rows:
    rows: Rows = {}
    count = 0
    for number, cells in parser.parse():
        count += len(cells)
        require_cells_within_limit(count)
        if row := {column: text for column, text in cells if text}:
            if not 0 < number <= MAX_LINES or max(row) > MAX_COLUMNS:
                raise InputError(
                    f"Cell {letters(max(row))}{number} of sheet {quoted(title)} lies beyond the limit of "
                    f"{MAX_LINES:,} rows and {MAX_COLUMNS:,} columns."
                )
            rows.setdefault(number, {}).update(row)
    return rows


def _doubt_zeros(rows: Rows, parser: Any) -> None:
    """Marks the formulas whose saved 0 may be a placeholder, in a workbook that asks to be recalculated.

    Such a workbook may hold true results too. So a 0 counts as no value only if no formula on the sheet has
    another result, and is read with a warning if none in its column has.
    """
    for row, column, formula in parser.zero_formulas:
        if column not in parser.calculated_columns:
            rows[row][column] = StaleZero(0) if parser.calculated_columns else formula


def _drop_midnights(rows: Rows) -> None:
    """A column with no time of day but 0:00 holds plain dates: libraries give every date such a format."""
    moments = [(row, at) for row in rows.values() for at, text in row.items() if type(text) is Moment]
    timed = {at for row, at in moments if not row[at].endswith(MIDNIGHT)}
    for row, at in moments:
        row[at] = str(row[at]) if at in timed else row[at].removesuffix(MIDNIGHT)


def _fill_merged(rows: Rows, ranges: Any) -> None:
    """A cell that is merged down belongs to each of its rows, as a job's name does beside its operations."""
    last, room = max(rows, default=0), MAX_CELLS
    for merged in ranges:
        if text := rows.get(merged.min_row, {}).get(merged.min_col):
            below = range(merged.min_row + 1, min(merged.max_row, last) + 1)
            room -= len(below)
            require_cells_within_limit(MAX_CELLS - room)
            for number in below:
                if number in rows:
                    rows[number][merged.min_col] = text


def _hidden(dimensions: dict[str, dict[str, str]]) -> list[dict[str, str]]:
    return [each for each in dimensions.values() if each.get("hidden") in ("1", "true")]
