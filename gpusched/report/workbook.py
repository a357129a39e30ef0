"""An Excel workbook: the operations, the jobs, the machines, the summary, and any dispatch lists."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from io import BytesIO
from itertools import chain, count, islice
from textwrap import wrap
from typing import Any, BinaryIO, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from rich.cells import cell_len

from gpusched.model.results.result import Result
from gpusched.report import sheet_rows as xml
from gpusched.report.facts import all_facts
from gpusched.report.plan import Plan
from gpusched.report.tables import (
    Column,
    Kind,
    Table,
    dispatch_banner,
    dispatch_lists,
    job_table,
    machine_table,
    operation_table,
)
from gpusched.report.text import visible

_MOST_ROWS = 2**20 - 1  # what Excel allows on a sheet, less the headings
_LONGEST_TITLE = 31  # of a sheet
_NOT_IN_TITLES = re.compile(r"[\\/?*:\[\]]|^'|'$|_(?=x[0-9A-Fa-f]{4}_)")
_MEASURED_ROWS = 500
_LINE, _MOST_LINES = 15, 4  # of text in a printed row; the first is in points
_LEFT = (Kind.TEXT, Kind.DATE)  # the kinds that are aligned so
_BOLD = Font(name="Calibri", size=11, bold=True)
_TITLE = Font(name="Calibri", size=15, bold=True)
_LATE = Font(name="Calibri", size=11, bold=True, color="C62828")
_HEADING = PatternFill("solid", fgColor="E3EAF2")
_RULE = Side("thin", "B8C1CB")


class _Look(NamedTuple):
    """Widths are in characters."""

    day: str  # the number format of a date
    widest: int  # of a column
    border: Border
    is_printed: bool  # text and headings then wrap, and there is no filter


_ON_SCREEN = _Look("ddd yyyy-mm-dd", 62, Border(), is_printed=False)
_ON_PAPER = _Look("ddd dd mmm", 24, Border(_RULE, _RULE, _RULE, _RULE), is_printed=True)

Filling = list[tuple[Any, Iterator[str]]]  # sheets, each with the XML of its rows


def write_workbook(result: Result, file: BinaryIO) -> None:
    plan, book = Plan(result.schedule), _book()
    tables = {"Operations": operation_table, "Jobs": job_table, "Machines": machine_table}
    filling = [each for title, table in tables.items() for each in _add_table(book, title, table(plan))]
    _add_facts(book, all_facts(result, plan))
    for machine, table in dispatch_lists(plan):
        ticked = Table(plan, table.length, table.columns | {"Done": Column(Kind.TEXT, [""] * table.length)})
        filling += _add_table(book, plan.machines[machine], ticked, dispatch_banner(plan, machine))
    book.save(layout := BytesIO())
    xml.write_with_rows(layout, {sheet.path: rows for sheet, rows in filling}, file)


def write_rows(rows: Iterable[Sequence[object]], file: BinaryIO) -> None:
    """Any table below a row of headings, on one sheet. All text in it stays text."""
    sheet = _printable_sheet(book := _book(), "Shop")
    sheet.freeze_panes = "B2"
    for row in rows:
        sheet.append([_text(sheet, visible(x)) if isinstance(x, str) else _number(str(x)) for x in row])
    book.save(file)


def _book() -> Workbook:
    book = Workbook(write_only=True)
    book.properties.creator = "gpusched"
    return book


def _add_table(book: Workbook, title: str, table: Table, banner: str | None = None) -> Filling:
    """Rows that do not fit on one sheet go on to the next. With a `banner` it is laid out for printing."""
    look, top = (_ON_PAPER, 2) if banner else (_ON_SCREEN, 1)
    measured = list(islice(table.rows, _MEASURED_ROWS))
    rows, widths = chain(measured, table.rows), _widths(table, measured, look)
    height = _row_height(table, widths) if banner else None
    room, filling = _MOST_ROWS + 1 - top, []
    for done in range(0, table.length, room):
        sheet, length = _printable_sheet(book, title), min(room, table.length - done)
        sheet.freeze_panes, sheet.print_title_rows = f"A{top + 1}", f"1:{top}"
        sheet.oddFooter.center.text = "&A, page &P"
        if banner or Kind.DATE in table.kinds:
            sheet.page_setup.orientation = "landscape"
        for column, width in enumerate(widths, start=1):
            sheet.column_dimensions[get_column_letter(column)].width = width
        if banner:
            sheet.row_dimensions[1].height, sheet.row_dimensions[2].height = 26, 2 * _LINE + 4
            sheet.append([_text(sheet, banner, font=_TITLE, alignment=Alignment(vertical="top"))])
        else:
            sheet.auto_filter.ref = f"A1:{get_column_letter(len(widths))}{length + 1}"
        headings = zip(table.titles, table.kinds, strict=True)
        sheet.append([_heading(sheet, text, kind, look) for text, kind in headings])
        writers = [_writer(sheet, table, heading, look) for heading in table.headings]
        filling.append((sheet, xml.row_elements(islice(rows, length), writers, top + 1, height)))
        sheet.close()  # each open sheet holds a file
    return filling


def _widths(table: Table, rows: Sequence[Sequence[str]], look: _Look) -> list[int]:
    """From the first rows. Numbers in later ones get two digits more, since Excel hides one that is cut."""
    widths, spare = [], 2 * (len(rows) < table.length)
    for title, kind, cells in zip(table.titles, table.kinds, zip(*rows, strict=True), strict=True):
        longest = max(map(cell_len if kind is Kind.TEXT else len, set(cells))) + spare
        if kind is Kind.DATE:
            longest = len(look.day if longest == len("2027-01-04") else _moment_format(table, look))
        # A filter's button takes three characters.
        heading = max(map(cell_len, title.split()), default=0) + 1 if look.is_printed else cell_len(title) + 3
        widths.append(min(max(heading, longest + (kind not in _LEFT)) + 2, look.widest))
    return widths


def _row_height(table: Table, widths: Sequence[int]) -> Callable[[Sequence[str]], int]:
    """With room to write, and for text that wraps. Not every program works that out as it opens a file."""
    wrapped = [
        at for at, kind in enumerate(table.kinds) if kind is Kind.TEXT and widths[at] == _ON_PAPER.widest
    ]
    lines = cache(lambda text: min(len(wrap(text, _ON_PAPER.widest - 2)), _MOST_LINES))
    return lambda row: 6 + _LINE * max([1, *(lines(row[at]) for at in wrapped)])


def _heading(sheet: Any, text: str, kind: Kind, look: _Look) -> Any:
    """It stands over its column's cells, and clear of a filter's button."""
    side, indent = ("left", 0) if kind in _LEFT else ("right", 1 if look.is_printed else 2)
    alignment = Alignment(side, "center", wrap_text=look.is_printed, indent=indent)
    return _text(sheet, text, font=_BOLD, fill=_HEADING, border=look.border, alignment=alignment)


def _writer(sheet: Any, table: Table, heading: str, look: _Look) -> xml.Writer:
    kind = table.columns[heading].kind
    side, indent = ("left", 0) if kind in _LEFT else ("right", 1)
    alignment = Alignment(side, "center", wrap_text=look.is_printed and kind is Kind.TEXT, indent=indent)

    def style(**own: object) -> int:
        return _styled(sheet, None, border=look.border, alignment=alignment, **own).style_id

    plain = style()
    if kind is Kind.TEXT:
        quoted = style(quotePrefix=True)  # so that it stays text when the cell is edited
        cell, styled = xml.text_cell, lambda text: quoted if text[0] in "=+-@#" else plain
    elif kind is Kind.DATE:
        day, moment = style(number_format=look.day), style(number_format=_moment_format(table, look))
        cell, styled = xml.date_cell, lambda text: moment if " " in text else day
    else:
        marked = style(font=_LATE) if heading in ("Late", "Days late") else plain
        cell, styled = xml.number_cell, lambda text: plain if text == "0" else marked
    return lambda text: cell(text, styled(text)) if text else xml.empty_cell(plain)


def _moment_format(table: Table, look: _Look) -> str:
    return f"{look.day} hh:mm{':ss' if table.unit == 's' else ''}"


def _add_facts(book: Workbook, facts: Mapping[str, str]) -> None:
    sheet = _printable_sheet(book, "Summary")
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 16, 90
    for label, fact in facts.items():
        wrapped = _text(sheet, fact, alignment=Alignment(wrap_text=True))
        sheet.append([_styled(sheet, label, font=_BOLD, alignment=Alignment(vertical="top")), wrapped])


def _printable_sheet(book: Workbook, name: str) -> Any:
    """A sheet that prints one page wide. Its title is as near to the name as Excel allows."""
    taken = {title.casefold() for title in ("History", *book.sheetnames)}  # Excel keeps History for itself
    ends = chain([""], (f" {number}" for number in count(2)))
    # Excel counts a title's length in UTF-16.
    cut = (
        name.encode("utf-16-le")[: 2 * (_LONGEST_TITLE - len(end))] + end.encode("utf-16-le") for end in ends
    )
    titles = (_NOT_IN_TITLES.sub("-", title.decode("utf-16-le", "ignore")) for title in cut)
    sheet = book.create_sheet(next(title for title in titles if title.casefold() not in taken))
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    sheet.page_margins.left = sheet.page_margins.right = sheet.page_margins.top = 0.5
    return sheet


def _text(sheet: Any, text: str, **style: object) -> Any:
    """A cell that stays text, even if it looks like a formula (`=1+1`) or an error (`#N/A`)."""
    quoted = {"quotePrefix": True} if text.startswith(tuple("=+-@#")) else {}
    return _styled(sheet, xml.literal(text), data_type="s", **quoted, **style)


def _number(text: str) -> float | str | None:
    """A number that Excel would round stays text."""
    return text if xml.is_rounded(text) else float(text) if text else None


def _styled(sheet: Any, value: Any, **style: object) -> Any:
    cell = WriteOnlyCell(sheet, value)
    for key, setting in style.items():
        setattr(cell, key, setting)
    return cell
