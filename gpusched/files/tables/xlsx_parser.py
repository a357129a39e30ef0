"""openpyxl's private streaming readers, adapted to give each cell as the text that a spreadsheet shows.

The public readers will not do: one allocates every cell of a merged range, the other shows neither merged nor
hidden cells, and both take a formula with no saved value for a blank.
"""

import re
from typing import IO, Any

from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import coordinate_to_tuple
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import fromstring, iterparse

from gpusched.files.tables.sheet import Formula, cell_text

_ESCAPES = re.compile(r"(?:_x[0-9A-Fa-f]{4}_)+")


def unescaped(text: str) -> str:
    """A workbook writes some UTF-16 units as codes: `_x000D_` is a carriage return, and `_x005F_` is `_`."""
    return _ESCAPES.sub(
        lambda codes: bytes.fromhex(re.sub("[_x]", "", codes[0])).decode("utf-16-be", "replace"), text
    )


class BookReader(ExcelReader):
    def read_strings(self) -> None:
        """Leaves the escapes whole. openpyxl would turn the literal `_x005F_x000D_` into an escape."""
        if part := self.package.find(SHARED_STRINGS):
            with self.archive.open(part.PartName[1:]) as source:
                for _, node in iterparse(source):
                    if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                        text: Any = Text.from_tree(node)
                        self.shared_strings.append(text.content)
                        node.clear()

    def asks_for_recalculation(self) -> bool:
        """Reads the XML, because openpyxl reports `fullCalcOnLoad` as set where the file does not have it."""
        settings = fromstring(self.archive.read(self.parser.workbook_part_name)).find("{*}calcPr")
        return settings is not None and (
            settings.get("fullCalcOnLoad") in ("1", "true") or settings.get("calcOnSave") in ("0", "false")
        )

    def sheet_parser(self, source: IO[bytes]) -> "SheetParser":
        book: Any = self.wb
        return SheetParser(
            source, self.shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats
        )


class SheetParser(WorkSheetParser):
    """Yields each row's number with its (column, text) pairs, and notes what results its formulas have."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.zero_formulas: list[tuple[int, int, Formula]] = []  # with their rows and columns
        self.calculated_columns: set[int] = set()  # where some formula has a result other than 0

    def parse_row(self, row: Any) -> Any:
        if "r" not in row.attrib:  # its number is optional: it is that of its cells, or else the next
            stated = (coordinate_to_tuple(cell.get("r"))[0] for cell in row if cell.get("r"))
            row.set("r", str(next(stated, self.row_counter + 1)))
        return super().parse_row(row)

    def parse_cell(self, element: Any) -> Any:
        cell = super().parse_cell(element)
        column, value = cell["column"], cell["value"]
        if (source := element.find(FORMULA_TAG)) is not None:
            formula = Formula(f"={source.text or ''}")
            if value is None:
                return column, "" if element.get("t") == "str" else formula  # the result may be empty text
            if element.findtext(VALUE_TAG) not in ("0", "0.0") or element.get("t") == "s":
                self.calculated_columns.add(column)
            elif formula != "=0":
                self.zero_formulas.append((self.row_counter, column, formula))
        return column, cell_text(unescaped(value) if isinstance(value, str) else value)
