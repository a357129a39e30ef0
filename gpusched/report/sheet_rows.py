"""Puts a table's rows into a workbook that openpyxl has laid out.

openpyxl makes an object of every cell, and takes most of a minute for a plan of 5,000 jobs. A row's XML is
simple, so it is written here. No cell can hold a formula: text is an inline string.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from html import escape
from io import TextIOWrapper
from typing import BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl.utils import get_column_letter

_MOST_DIGITS = 15  # what Excel keeps of a number
_MOST_LETTERS = 32_767  # and of a text
_DAY_ZERO, _FIRST_DATE = datetime(1899, 12, 30), datetime(1900, 3, 1)  # Excel miscounts the days between
_CHARACTER_CODE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_END_OF_ROWS, _END = "</sheetData>", "</worksheet>"
# Or Excel would flag every order number.
_TEXT_IS_MEANT = '<ignoredErrors><ignoredError sqref="A1:XFD1048576" numberStoredAsText="1"/></ignoredErrors>'

Writer = Callable[[str], str]  # from a cell's text to its XML, less the opening up to its address


def literal(text: str) -> str:
    """Escapes the underscore of text like `_x0041_`, which Excel would read as a character's code."""
    return _CHARACTER_CODE.sub("_x005F_", text)


def is_rounded(number: str) -> bool:
    return len(number) > _MOST_DIGITS and len(number.replace(".", "").lstrip("-0")) > _MOST_DIGITS


def text_cell(text: str, style: int) -> str:
    shown = escape(literal(text[:_MOST_LETTERS]), quote=False)
    return f' s="{style}" t="inlineStr"><is><t xml:space="preserve">{shown}</t></is></c>'


def number_cell(text: str, style: int) -> str:
    """A number that Excel would round stays text."""
    return text_cell(text, style) if is_rounded(text) else f' s="{style}"><v>{text}</v></c>'


def date_cell(text: str, style: int) -> str:
    if (moment := datetime.fromisoformat(text)) < _FIRST_DATE:
        return text_cell(text, style)
    return f' s="{style}"><v>{(moment - _DAY_ZERO) / timedelta(days=1)!r}</v></c>'


def empty_cell(style: int) -> str:
    return f' s="{style}"/>'


def row_elements(
    rows: Iterable[Sequence[str]],
    writers: Sequence[Writer],
    first: int,
    height: Callable[[Sequence[str]], int] | None,
) -> Iterator[str]:
    """`first` is the first row's number, from 1. `height` gives a row's in points."""
    columns = [(get_column_letter(at), lru_cache(2**13)(write)) for at, write in enumerate(writers, start=1)]
    for number, row in enumerate(rows, start=first):
        cells = [f'<c r="{at}{number}"{write(text)}' for (at, write), text in zip(columns, row, strict=True)]
        sized = f' ht="{height(row)}" customHeight="1"' if height else ""
        yield f'<row r="{number}"{sized}>{"".join(cells)}</row>'


def write_with_rows(layout: BinaryIO, rows: Mapping[str, Iterable[str]], file: BinaryIO) -> None:
    """Copies the workbook `layout`, and appends the row elements to the sheets that have those paths."""
    with ZipFile(layout) as source, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=3) as target:
        for name in source.namelist():
            if f"/{name}" not in rows:
                target.writestr(name, source.read(name))
                continue
            head, tail = source.read(name).decode().split(_END_OF_ROWS)
            with TextIOWrapper(target.open(name, "w"), "utf-8") as sheet:
                sheet.write(head)
                sheet.writelines(rows[f"/{name}"])
                sheet.write(_END_OF_ROWS + tail.replace(_END, _TEXT_IS_MEANT + _END))
