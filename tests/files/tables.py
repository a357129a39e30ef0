"""One small shop as a planner's table, and ways to save a table."""

import csv
import io
import re
import shlex

import numpy as np

JOBS = ["Gate", "Rail, long", "Żuraw", "Rack 10", "Bench"]
MACHINES = ["Saw", "Drill", "Paint"]
TIMES = [[14, 6, 9], [5, 19, 17], [21, 11, 0], [8, 7, 25], [12, 24, 3]]
DUE = [70, 55, 95, 60, 110]
WEIGHTS = [2, 1, 3, 1, 4]
RELEASE = [0, 12, 0, 30, 5]

PLAIN = [["Job", *MACHINES], *([job, *row] for job, row in zip(JOBS, TIMES, strict=True))]
OPERATIONS = [
    ["Job", "Machine", "Time"],
    *([job, *step] for job, row in zip(JOBS, TIMES, strict=True) for step in zip(MACHINES, row, strict=True)),
]


def with_column(rows, heading, cells, at=None):
    at = len(rows[0]) if at is None else at
    return [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, [heading, *cells], strict=True)]


def with_cell(rows, row, column, cell):
    changed = [list(each) for each in rows]
    changed[row][column] = cell
    return changed


def turned(rows):
    return [list(column) for column in zip(*rows, strict=True)]


FULL = with_column(with_column(with_column(PLAIN, "Due date", DUE), "Weight", WEIGHTS), "Release", RELEASE)


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def as_xlsx(*sheets, change=lambda book: None):
    """Each sheet is its rows, or its name and its rows."""
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for sheet in sheets:
        title, rows = sheet if isinstance(sheet, tuple) else (None, sheet)
        page = book.create_sheet(title)
        for row in rows:
            page.append([None if cell == "" else cell for cell in row])
    change(book)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def rows_of(text):
    """The cells of CSV text, in which ` | ` may stand for the end of a line."""
    return list(csv.reader(text.replace(" | ", "\n").splitlines()))


def keywords(flags):
    """The keywords of `load` for flags that each have a value."""
    words = shlex.split(flags)
    return {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}


def whole(shop):
    """All that a flow shop or a hybrid one says of its jobs and machines, as lists."""
    keys = ("jobs", "machines", "stages", "times", "due", "weights", "release", "families", "setups")
    return {key: np.array(getattr(shop, key, None), object).tolist() for key in keys}


def offered(message, flag):
    """The values that a message offers for that flag, as a shell would pass them on."""
    found = re.findall(rf'{flag} ("[^"]*"|[^\s"]*[^\s".,;:])', message)
    return [shlex.split(value)[0] for value in found]


def facts(shop):
    due = None if shop.due is None else shop.due.tolist()
    numbers = shop.times.tolist(), due, shop.weights.tolist(), shop.release.tolist()
    return list(shop.jobs), list(shop.machines), *numbers


PLAIN_FACTS = (JOBS, MACHINES, TIMES, None, [1] * 5, [0] * 5)
FULL_FACTS = (JOBS, MACHINES, TIMES, DUE, WEIGHTS, RELEASE)
