"""openpyxl's private streaming readers, adapted to give each cell as the text that a spreadsheet shows.

The public readers will not do: one allocates every cell of a merged range, the other shows neither merged nor
hidden cells, and both take a formula with no saved value for a blank.

Nor will python-calamine (0.11). It gives a blank for such a formula and for an error such as `#DIV/0!`, and a
blank may mean a skipped stage or no due date. It shows neither hidden rows and columns nor number formats,
and it holds a sheet as a full rectangle, so that one far cell makes the sheet unreadable. It loses errors
and hidden columns in XLS and ODS files too, which is why those are refused.
"""

import datetime
import re
from collections.abc import Mapping
from typing import IO, Any

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import coordinate_to_tuple
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import fromstring, iterparse

from gpusched.files.tables.sheet import Formula, cell_text
from gpusched.files.tables.typed_dates import text_of_days

_ESCAPES = re.compile(r"(?:_x[0-9A-Fa-f]{4}_)+")
_TEXT, _RUN, _INLINE = (f"{{{SHEET_MAIN_NS}}}{tag}" for tag in ("t", "r", "is"))


def unescaped(text: str) -> str:
    """A workbook writes some UTF-16 units as codes: `_x000D_` is a carriage return, and `_x005F_` is `_`."""
    return _ESCAPES.sub(
        lambda codes: bytes.fromhex(re.sub("[_x]", "", codes[0])).decode("utf-16-be", "replace"), text
    )


def _text_in(node: Any) -> str:
    """Plain text, or runs of rich text joined. Phonetic guides are left out."""
    return node.findtext(_TEXT, "") + "".join(run.findtext(_TEXT, "") for run in node.findall(_RUN))


class BookReader(ExcelReader):
    def read_strings(self) -> None:
        """Leaves the escapes whole. openpyxl would turn the literal `_x005F_x000D_` into an escape."""
        if part := self.package.find(SHARED_STRINGS):
            with self.archive.open(part.PartName[1:]) as source:
                for _, node in iterparse(source):
                    if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                        self.shared_strings.append(_text_in(node))
                        node.clear()

    def asks_for_recalculation(self) -> bool:
        """Reads the XML, because openpyxl reports `fullCalcOnLoad` as set where the file does not have it."""
        settings = fromstring(self.archive.read(self.parser.workbook_part_name)).find("{*}calcPr")
        return settings is not None and (
            settings.get("fullCalcOnLoad") in ("1", "true") or settings.get("calcOnSave") in ("0", "false")
        )

    def sheet_parser(self, source: IO[bytes]) -> "SheetParser":
        book: Any = self.wb
        date_formats = {
            style: ReadOnlyCell(book.worksheets[0], 1, 1, None, style_id=style).number_format
            for style in book._date_formats
        }
        return SheetParser(source, self.shared_strings, book.epoch, date_formats)


class SheetParser(WorkSheetParser):
    """Yields each row's number with its (column, text) pairs, and notes what results its formulas have."""

    def __init__(
        self, source: Any, strings: Any, epoch: datetime.datetime, date_formats: Mapping[int, str]
    ) -> None:
        super().__init__(source, strings, data_only=True, epoch=epoch)
        self._date_formats = date_formats  # by style; kept from openpyxl, which makes 26:00 a day in 1900
        self.zero_formulas: list[tuple[int, int, Formula]] = []  # with their rows and columns
        self.calculated_columns: set[int] = set()  # where some formula has a result other than 0

    def parse_row(self, row: Any) -> Any:
        if "r" not in row.attrib:  # its number is optional: it is that of its cells, or else the next
            stated = (coordinate_to_tuple(cell.get("r"))[0] for cell in row if cell.get("r"))
            row.set("r", str(next(stated, self.row_counter + 1)))
        return super().parse_row(row)

    def parse_cell(self, element: Any) -> Any:
        if (inline := element.find(_INLINE)) is not None:
            element.remove(inline)  # openpyxl would build a slow object of it
        cell = super().parse_cell(element)
        column, value = cell["column"], cell["value"] if inline is None else _text_in(inline)
        if (source := element.find(FORMULA_TAG)) is not None:
            formula = Formula(f"={source.text or ''}")
            if value is None:
                return column, "" if element.get("t") == "str" else formula  # the result may be empty text
            if element.findtext(VALUE_TAG) not in ("0", "0.0") or element.get("t") == "s":
                self.calculated_columns.add(column)
            elif formula != "=0":
                self.zero_formulas.append((self.row_counter, column, formula))
        if type(value) in (int, float) and (shown := self._date_formats.get(cell["style_id"])):
            return column, text_of_days(float(value), shown, self.epoch)
        return column, cell_text(unescaped(value) if isinstance(value, str) else value)
