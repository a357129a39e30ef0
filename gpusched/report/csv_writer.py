"""CSV files that are safe to open in a spreadsheet: no name in them runs as a formula.

They are UTF-8, with a byte-order mark for Excel only if a name is not ASCII.
"""

import codecs
import csv
import re
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain
from typing import BinaryIO

from gpusched.model.results.result import Result
from gpusched.report.plan import Plan
from gpusched.report.tables import Kind, operation_table
from gpusched.report.text import visible

# Where a spreadsheet would see a formula begin. In much of the world it starts a cell at every semicolon.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+@-])")


def _escaped(name: str) -> str:
    """The name with an apostrophe before whatever a spreadsheet would run as a formula."""
    return _FORMULA.sub(r"\1'", name)


def write_csv(result: Result, file: BinaryIO) -> None:
    """A row per operation."""
    table = operation_table(plan := Plan(result.schedule))
    safe = cache(_escaped)
    columns = (map(safe, cells) if kind is Kind.TEXT else cells for kind, cells in table.columns.values())
    _write(chain([list(map(safe, table.headings))], zip(*columns, strict=True)), plan.texts(), file)


def write_rows(rows: Iterable[Sequence[object]], file: BinaryIO) -> None:
    """Any table. Its text is escaped as names are, and its numbers are left alone."""
    safe = [[_escaped(visible(cell)) if isinstance(cell, str) else cell for cell in row] for row in rows]
    _write(safe, (cell for row in safe for cell in row if isinstance(cell, str)), file)


def _write(rows: Iterable[Sequence[object]], names: Iterable[str], file: BinaryIO) -> None:
    if not all(map(str.isascii, names)):
        file.write(codecs.BOM_UTF8)  # without which Excel takes the file to be in a code page
    csv.writer(codecs.getwriter("utf-8")(file)).writerows(rows)
