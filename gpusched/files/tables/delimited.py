"""From CSV or TSV text to a sheet, whatever stands between the cells.

Commas, semicolons, tabs, bars and spaces are told from the content, or from a first line such as `sep=;`.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from gpusched.errors import InputError
from gpusched.files.limits import require_cells_within_limit, require_lines_within_limit
from gpusched.files.tables.headings import Role, role_of
from gpusched.files.tables.numbers import is_numeric
from gpusched.files.tables.sheet import Sheet, trimmed

_DELIMITERS = "\t;|,"  # of two that do equally well, the earlier is less likely to be part of a cell
_DECLARATION = re.compile(r'\s*+"?sep=(.)"?[ ,;\t]*+\n', re.IGNORECASE)
_SPACE_AFTER_QUOTE = r'(?<=[^"{0}\n]") ++(?=[{0}\n]|\Z)'
_SAMPLE_ROWS = 60
_SAMPLE_LETTERS = 2**18


def read_delimited(text: str, delimiter: str | None = None) -> Sheet:
    require_lines_within_limit(text)
    if declared := _DECLARATION.match(text):
        delimiter, text = declared[1], "\n" * declared[0].count("\n") + text[declared.end() :]
    else:
        delimiter = delimiter or _delimiter_of(text)
    if delimiter not in _DELIMITERS + " :":
        raise InputError(f"The first line puts {delimiter!r} between cells: use commas, semicolons or tabs.")
    require_cells_within_limit(text.count(delimiter))
    numbers, rows = [], []
    for number, row in _rows(text, delimiter):
        numbers.append(number)
        rows.append(row)
    if not rows:
        raise InputError("The file holds no data.")
    lengths = list(map(len, rows))
    width = max(lengths)
    require_cells_within_limit(len(rows) * width, width)
    for row in rows:
        row += [""] * (width - len(row))
    used = [at for at in range(width) if any(row[at] for row in rows)]
    if len(used) < width:
        rows = [[row[at] for at in used] for row in rows]
    decimal = "." if delimiter == "," else None
    return Sheet(rows, numbers, [at + 1 for at in used], decimal=decimal, lengths=lengths)


def looks_delimited(text: str) -> bool:
    """Whether a file of any name is plainly a table: most rows are as wide, and one of them is headings."""
    delimiter = _delimiter_of(text)
    rows = _sample(text, delimiter)
    if _DECLARATION.match(text) or not rows:
        return bool(rows)
    if all(map(is_numeric, " ".join(rows[0]).split())) and len(rows[0]) == 1:
        return False  # the sizes of a plain layout, whose rows may have decimal commas
    width, count = Counter(map(len, rows)).most_common(1)[0]
    first = next(row for row in rows if len(row) == width)
    if width < 2 or count <= max(1, len(rows) // 2):
        return False
    if delimiter in ",;|":
        return any(is_numeric(cell) for row in rows for cell in row[1:])
    if first[0].startswith("#"):
        return False  # a comment
    named = role_of(first[0]) in (Role.JOB, Role.MACHINE, Role.LABEL, Role.INDEX)
    return not any(map(is_numeric, first)) and (named or delimiter == "\t")


def _delimiter_of(text: str) -> str:
    """The delimiter that yields the most numeric cells. Merely counting would favour decimal commas."""

    def score(delimiter: str) -> tuple[int, int]:
        split = [row for row in _sample(text, delimiter) if len(row) > 1]
        return sum(is_numeric(cell) for row in split for cell in row), len(split)

    scores = {delimiter: score(delimiter) for delimiter in _DELIMITERS}
    best = max(scores, key=scores.__getitem__)
    if not scores[best][1]:
        best = ";" if text.lstrip().startswith(";") else ","
    spaced = score(" ")
    return " " if 2 * scores[best][1] < spaced[1] and spaced[0] > scores[best][0] == 0 else best


def _sample(text: str, delimiter: str) -> list[list[str]]:
    rows = []
    try:
        for _, row in islice(_rows(text[:_SAMPLE_LETTERS], delimiter), _SAMPLE_ROWS):
            rows.append(row)
    except InputError:
        pass  # the wrong delimiter, or a fault that the full reading will name
    return rows


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The rows that are neither empty nor comments, numbered as a spreadsheet would."""
    if delimiter == " ":
        text = re.sub(r"(?m)^ ++| ++$", "", text)
    elif '" ' in text:
        text = re.sub(_SPACE_AFTER_QUOTE.format(delimiter), "", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, fields in enumerate(reader, start=1):
            row = [
                field if field.isascii() and field.replace(".", "").isalnum() else _cell(field)
                for field in fields
            ]
            if any(row) and not _is_comment(row):
                yield number, row
    except csv.Error:
        raise InputError(
            f'Row {number + 1} has a quoted cell that does not end with its quote: write " in a cell as "".'
        ) from None


def _cell(field: str) -> str:
    """Some programs write `="007"` to keep a spreadsheet from making a number of a name."""
    cell = trimmed(field)
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2 else cell


def _is_comment(row: list[str]) -> bool:
    if row[0].startswith("```"):  # the fence around a table that was copied from a page
        return True
    return row[0].startswith("# ") and not any(map(is_numeric, row[1:])) and not all(row[1:] or [""])
