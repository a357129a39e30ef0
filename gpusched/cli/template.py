"""`gpusched template`."""

import shlex
from datetime import date
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from gpusched.cli import exits
from gpusched.cli.terminal import show
from gpusched.errors import InputError
from gpusched.files.outputs import require_writable, write_file


def template(
    file: Annotated[str, typer.Argument(metavar="FILE.xlsx", help="Where to write it.")] = "plant.xlsx",
    force: Annotated[bool, typer.Option("--force", help="Replace the file if there is one.")] = False,
) -> int:
    """Write a small plant workbook, to be filled with your own orders, products and machines."""
    from gpusched.files.plant.workbook.template import write_template

    path = Path(file)
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: The template is a workbook, so its name must end in .xlsx.")
    require_writable(path, ())
    if path.exists() and not force:
        raise InputError(f"{path}: The file exists: give another name, or --force to replace it.")
    write_file(path, partial(write_template, today=date.today()))
    command = f"gpusched solve {shlex.quote(str(path))} --objective tardiness -o plan.html"
    show(f"Wrote {path}. Its first sheet explains the others. It can be solved as it is:", "", f"  {command}")
    return exits.SUCCESS
