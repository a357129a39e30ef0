"""Writes a result or a shop to a file, in the format that the file's extension names."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import BinaryIO

from gpusched.errors import InputError, unknown
from gpusched.files.outputs import require_writable, write_file
from gpusched.files.result_writer import write_json
from gpusched.files.text import blaming
from gpusched.model.results.result import Result
from gpusched.model.shop import Shop


@dataclass(frozen=True)
class _ReportWriter:
    """A function in `gpusched.report`, imported on first use because its library is slow to load."""

    module: str
    function: str
    library: str | None = None

    def __call__(self, result: Result, file: BinaryIO) -> None:
        getattr(import_module(f"gpusched.report.{self.module}"), self.function)(result, file)


WRITERS: dict[str, Callable[[Result, BinaryIO], None]] = {
    ".json": write_json,
    ".csv": _ReportWriter("csv_writer", "write_csv"),
    ".xlsx": _ReportWriter("workbook", "write_workbook", "openpyxl"),
    ".png": _ReportWriter("pictures", "write_png", "matplotlib"),
    ".svg": _ReportWriter("pictures", "write_svg", "matplotlib"),
    ".pdf": _ReportWriter("pictures", "write_pdf", "matplotlib"),
    ".html": _ReportWriter("html_report", "write_html"),
}


_TABLE_WRITERS = {".csv": "csv_writer", ".xlsx": "workbook"}  # modules of `gpusched.report`


def save(result: Result | Shop, path: str | os.PathLike[str]) -> None:
    """Writes a result or a shop to a file, which is either replaced whole or left as it was.

    Parameters
    ----------
    result
        A `Result`, or a shop, which `load` then reads back as the same shop.
    path
        Its extension names the format. For a result: .json (the result file), .csv or .xlsx (tables), .png,
        .svg or .pdf (a Gantt chart), or .html (a report). For a shop: .json, or .csv or .xlsx if a table can
        hold it.

    Raises
    ------
    InputError
        If the extension is unknown, the format cannot hold the shop, or the file cannot be written.

    Examples
    --------
    >>> import gpusched as gs
    >>> gs.save(gs.FlowShop([[3, 2], [1, 4]], jobs=["Gate", "Rail"]), "orders.csv")
    >>> gs.load("orders.csv").jobs
    ('Gate', 'Rail')
    """
    if not isinstance(result, Result | Shop):
        raise InputError(f"The first argument must be a Result or a shop, not {type(result).__name__}.")
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"The path must be text or a Path, not {type(path).__name__}.")
    if isinstance(result, Shop):
        return _save_shop(result, Path(path))
    require_savable(Path(path), inputs=())
    write_file(Path(path), lambda file: WRITERS[Path(path).suffix.lower()](result, file))


def _save_shop(shop: Shop, path: Path) -> None:
    from gpusched.files.shop_json.writing import json_of
    from gpusched.files.tables.writing import table_of

    with blaming(path):
        if (module := _TABLE_WRITERS.get(path.suffix.lower())) is None and path.suffix.lower() != ".json":
            raise InputError("A shop is saved as .json, .csv or .xlsx. The other formats are for results.")
    require_savable(path, inputs=())
    with blaming(path):
        data = (
            table_of(shop, import_module(f"gpusched.report.{module}").write_rows) if module else json_of(shop)
        )
    write_file(path, lambda file: file.write(data))


def require_savable(path: Path, inputs: Iterable[Path]) -> None:
    """Raises now what would keep `save` from writing the file, or if that is one of the inputs."""
    require_writable(path, inputs)
    with blaming(path):
        if path.suffix.lower() not in WRITERS:
            raise unknown("output extension", path.suffix, WRITERS)
        library = getattr(WRITERS[path.suffix.lower()], "library", None)
        if library and not find_spec(library):
            raise InputError(f"This format needs the package {library}, which is not installed.")
