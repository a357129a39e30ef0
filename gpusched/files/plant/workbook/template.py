"""A small plant workbook that explains itself, for a planner to overwrite with real data."""

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any, BinaryIO

from openpyxl import Workbook
from openpyxl.styles import DEFAULT_FONT, Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from gpusched.files.plant.workbook.words import Kind

Rows = Sequence[Sequence[Any]]

_READ_ME: Rows = [
    ("Sheet", "What to write on it"),
    (
        "All",
        "Replace the examples with your own rows, and keep the names of the sheets and the headings. Delete "
        "a sheet or a column that you do not need. Then run:\n"
        "gpusched solve plant.xlsx --objective tardiness -o plan.html -o plan.xlsx\n"
        "With --objective makespan it finishes everything as early as it can, whatever the due dates.",
    ),
    (
        Kind.ORDERS,
        "A row for each order. A due date with no time of day means the end of that day, and a blank one "
        "that the order is never late. Release is the earliest start. An order of weight 3 counts three "
        "times as much when it is late. Other columns, such as Customer, are copied into the plan.",
    ),
    (
        Kind.PRODUCTS,
        "A row for each product, with a time under the name of each stage, or of one machine if its time "
        "differs. The heading gives the unit: (min/pc), (s/pc), (pcs/h), or (min/order) for a time that the "
        "quantity does not change. A setup column is added once for each order. Write - where the product "
        "skips a stage. The Family is for changeovers.",
    ),
    (
        Kind.MACHINES,
        "A row for each machine, in the sequence in which work flows. An order takes one machine of each "
        "stage. Write shifts as Mon-Fri 07:00-11:30, 12:00-15:30; Sat 08:00-12:00, and a night shift under "
        "the day on which it starts, as Mon-Thu 22:00-06:00. Work pauses when a shift ends.",
    ),
    (
        Kind.CHANGEOVERS,
        "The time that a machine or a stage needs between two families, products or orders. A * stands for "
        "any other. Every change needs a row, so end with one from * to * if the rest take the same time, or "
        "0. There is none within a family, unless a row gives one.",
    ),
    (
        Kind.CLOSED,
        "Holidays and repairs, for a machine, a stage, or * for all. Whole dates include both ends.",
    ),
    (
        Kind.SETTINGS,
        "Begin is when the plan starts: a date with a time, or the word today. --begin overrules it.",
    ),
]
_WIDEST = 100


def write_template(file: BinaryIO, today: date) -> None:
    """Its plan begins on the Monday after `today`."""
    book = Workbook()
    book.remove(book.worksheets[0])
    for name, rows in {"Read me": _READ_ME, **_tables(today + timedelta(days=7 - today.weekday()))}.items():
        _add_sheet(book, name, rows)
    book.save(file)


def _tables(monday: date) -> dict[str, Rows]:
    tuesday, wednesday, thursday, friday = (monday + timedelta(days=days) for days in range(1, 5))
    return {
        Kind.ORDERS: [
            ("Order", "Customer", "Product", "Quantity", "Due", "Release", "Weight"),
            ("A-101", "Customer 1", "Cabinet", 30, friday, None, 1),
            ("A-102", "Customer 2", "Shelf", 120, tuesday, None, 1),
            ("A-103", "Customer 1", "Bracket", 300, thursday, tuesday, 1),
            ("A-104", "Customer 3", "Cabinet", 12, datetime.combine(tuesday, time(12)), None, 3),
            ("A-105", "Customer 4", "Panel", 80, monday, None, 1),
            ("A-106", "Customer 2", "Shelf", 60, tuesday, None, 1),
        ],
        Kind.PRODUCTS: [
            ("Product", "Family", "Cut (min/pc)", "Bend setup (min)", "Bend (min/pc)", "Paint (pcs/h)"),
            ("Cabinet", "Grey", 6, 30, 12, 10),
            ("Shelf", "White", 1.5, 15, 3, 40),
            ("Bracket", "Black", 0.5, 20, 1, 120),
            ("Panel", "White", 2, "-", "-", 30),
        ],
        Kind.MACHINES: [
            ("Machine", "Stage", "Shifts"),
            ("Laser", "Cut", "Mon-Fri 06:00-14:00"),
            ("Brake 1", "Bend", "Mon-Fri 06:00-14:00"),
            ("Brake 2", "Bend", "Mon-Fri 06:00-22:00"),
            ("Booth", "Paint", "Mon-Fri 07:00-11:30, 12:00-15:30; Sat 08:00-12:00"),
        ],
        Kind.CHANGEOVERS: [
            ("Machine", "From", "To", "Time (min)"),
            ("Paint", "Black", "White", 60),
            ("Paint", "Grey", "White", 40),
            ("Paint", "*", "*", 20),
        ],
        Kind.CLOSED: [
            ("Machine", "From", "To", "Reason"),
            ("*", wednesday, wednesday, "Holiday"),
            ("Laser", datetime.combine(tuesday, time(9)), datetime.combine(tuesday, time(11)), "Service"),
        ],
        Kind.SETTINGS: [("Setting", "Value"), ("Begin", datetime.combine(monday, time(6)))],
    }


def _add_sheet(book: Workbook, name: str, rows: Rows) -> None:
    sheet = book.create_sheet(str(name))
    for row in rows:
        sheet.append(list(row))
    sheet.freeze_panes = "A2"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    for column in sheet.iter_cols():
        longest = max(len(str(cell.value or "")) for cell in column)
        sheet.column_dimensions[get_column_letter(column[0].column or 1)].width = min(
            max(longest + 3, 12), _WIDEST
        )
        column[0].font, column[0].fill = (
            Font(name=DEFAULT_FONT.name, size=DEFAULT_FONT.sz, bold=True),
            PatternFill("solid", fgColor="DDE5F0"),
        )
        for cell in column:
            cell.alignment = Alignment(horizontal="left", vertical="top", wrap_text=longest > _WIDEST)
            if isinstance(cell.value, date):
                cell.number_format = "yyyy-mm-dd hh:mm" if isinstance(cell.value, datetime) else "yyyy-mm-dd"
    for number, row in enumerate(rows, start=1):
        lines = sum(len(line) // _WIDEST + 1 for line in str(row[-1]).split("\n"))
        sheet.row_dimensions[number].height = 15 * lines + 3
