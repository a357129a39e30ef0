"""An Excel workbook, with sheets for the operations, the jobs, the machines and the summary."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, count, islice
from typing import Any, BinaryIO

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from rich.cells import cell_len

from gpusched.model.results.result import Result
from gpusched.report.facts import all_facts
from gpusched.report.plan import Plan
from gpusched.report.tables import Table, job_table, machine_table, operation_table
from gpusched.report.text import visible

_MOST_ROWS = 2**20 - 1  # what Excel allows on a sheet, less the headings
_MOST_DIGITS = 15  # what Excel keeps of a number
_WIDEST = 60
_CHARACTER_CODE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_BOLD = Font(name="Calibri", size=11, bold=True)
_LATE = Font(name="Calibri", size=11, bold=True, color="C62828")
_HEADING = PatternFill("solid", fgColor="E3EAF2")


def write_workbook(result: Result, file: BinaryIO) -> None:
    plan, book = Plan(result.schedule), Workbook(write_only=True)
    book.properties.creator = "gpusched"
    longest = {
        "Job": max(map(cell_len, plan.jobs)),
        "Machine": max(map(cell_len, plan.machines)),
        "number": len(str(max(map(abs, [*plan.end, *(plan.due or ())])))) + 2,
    }
    _add_table(book, "Operations", operation_table(plan), longest)
    _add_table(book, "Jobs", job_table(plan), longest)
    _add_table(book, "Machines", machine_table(plan), longest)
    _add_facts(book, all_facts(result, plan))
    book.save(file)


def write_rows(rows: Iterable[Sequence[object]], file: BinaryIO) -> None:
    """Any table below a row of headings, on one sheet. All text in it stays text."""
    book = Workbook(write_only=True)
    book.properties.creator = "gpusched"
    sheet = _printable_sheet(book, "Shop")
    sheet.freeze_panes = "B2"
    for row in rows:
        sheet.append([_name(sheet, visible(x)) if isinstance(x, str) else _number(str(x)) for x in row])
    book.save(file)


def _add_table(book: Workbook, title: str, table: Table, longest: Mapping[str, int]) -> None:
    """Rows that do not fit on one sheet go on to the next."""
    rows, names = table.rows, table.holds_names
    late = table.headings.index("Late") if "Late" in table.headings else None
    for number in count(1):
        if (first := next(rows, None)) is None:
            return
        sheet, length = _sheet(book, title if number == 1 else f"{title} {number}", table, longest), 1
        for row in chain([first], islice(rows, _MOST_ROWS - 1)):
            cells = [
                _name(sheet, text) if name else _number(text) for text, name in zip(row, names, strict=True)
            ]
            if late is not None and cells[late]:
                cells[late] = _styled(sheet, cells[late], font=_LATE)
            sheet.append(cells)
            length += 1
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(names))}{length}"


def _sheet(book: Workbook, title: str, table: Table, longest: Mapping[str, int]) -> Any:
    sheet = _printable_sheet(book, title)
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    for column, heading in enumerate(table.headings, start=1):
        width = max(len(heading) + 3, longest.get(heading, longest["number"]))  # 3 for the filter's button
        sheet.column_dimensions[get_column_letter(column)].width = min(width + 2, _WIDEST)
    sheet.append([_styled(sheet, heading, font=_BOLD, fill=_HEADING) for heading in table.headings])
    return sheet


def _add_facts(book: Workbook, facts: Mapping[str, str]) -> None:
    sheet = _printable_sheet(book, "Summary")
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 16, 90
    for label, fact in facts.items():
        wrapped = _styled(sheet, _literal(fact), data_type="s", alignment=Alignment(wrap_text=True))
        sheet.append([_styled(sheet, label, font=_BOLD), wrapped])


def _printable_sheet(book: Workbook, title: str) -> Any:
    """A sheet that prints one page wide."""
    sheet = book.create_sheet(title)
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    return sheet


def _name(sheet: Any, text: str) -> Any:
    """A cell that stays text, even if it looks like a formula (`=1+1`) or an error (`#N/A`)."""
    text = _literal(text)
    return _styled(sheet, text, data_type="s", quotePrefix=True) if text[0] in "=+-@#" else text


def _literal(text: str) -> str:
    """Escapes the underscore of text like `_x0041_`, which Excel would read as a character's code."""
    return _CHARACTER_CODE.sub("_x005F_", text)


def _number(text: str) -> float | str | None:
    """A number that Excel would round stays text."""
    if len(text) > _MOST_DIGITS and len(text.replace(".", "").lstrip("-0")) > _MOST_DIGITS:
        return text
    return float(text) if text else None


def _styled(sheet: Any, value: Any, **style: object) -> Any:
    cell = WriteOnlyCell(sheet, value)
    for key, setting in style.items():
        setattr(cell, key, setting)
    return cell
