"""The joinery as rows that a test can change, and saved as a folder or a workbook."""

import csv
from pathlib import Path

import openpyxl

from gpusched.model.shop import plant_of

HERE = Path(__file__).parent
BEGIN = "2027-01-04 06:00"


def rows_of(text):
    """Rows between semicolons, and cells between bars."""
    return [[cell.strip() for cell in row.split("|")] for row in text.split(";")]


def joinery(**changes):
    """Its sheets by name. A change is other rows, as a list or as text, or None to leave the sheet out."""
    paths = sorted((HERE / "joinery").iterdir())
    sheets = {path.stem.title(): list(csv.reader(path.read_text("utf-8").splitlines())) for path in paths}
    sheets |= {name: rows_of(rows) if isinstance(rows, str) else rows for name, rows in changes.items()}
    return {name: rows for name, rows in sheets.items() if rows is not None}


def with_cell(name, cell, text):
    """The joinery with one cell changed, such as C3."""
    sheets = joinery()
    sheets[name][int(cell[1:]) - 1][ord(cell[0]) - ord("A")] = text
    return sheets


def as_folder(folder, sheets, encoding="utf-8", **dialect):
    folder.mkdir(exist_ok=True)
    for name, rows in sheets.items():
        with (folder / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
            csv.writer(file, **dialect).writerows(rows)
    return folder


def as_workbook(path, sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append([int(cell) if str(cell).isdigit() else cell for cell in row])
    book.save(path)
    return path


def numbers(shop):
    """All that decides a plan, with the setups by job."""
    families = shop.families or shop.jobs
    at = [list(dict.fromkeys(families)).index(family) for family in families]
    return {
        "times": [list(row) for row in shop.times],
        "due": None if shop.due is None else shop.due.tolist(),
        "setups": None if shop.setups is None else shop.setups[:, at][:, :, at].tolist(),
        "downtime": getattr(shop, "downtime", None),
        "clock": plant_of(shop).clock,
    }
