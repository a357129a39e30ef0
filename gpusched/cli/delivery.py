"""The options that say where a result goes, and its delivery there."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from gpusched.cli import exits
from gpusched.cli.summary import describe
from gpusched.cli.terminal import emit, note, show
from gpusched.errors import InputError
from gpusched.files.outputs import WRITERS, require_writable, write_result
from gpusched.files.result_writer import json_pieces
from gpusched.model.result import Result

logger = logging.getLogger("gpusched")

Outputs = Annotated[
    list[str] | None,
    typer.Option(
        "-o",
        "--output",
        metavar="FILE",
        help=f"Also write the result to a file ({', '.join(WRITERS)}). Repeatable.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


def writable_paths(outputs: Sequence[str] | None, inputs: Sequence[Path]) -> list[Path]:
    paths = [Path(output) for output in outputs or ()]
    for path in paths:
        require_writable(path, inputs)
    return paths


def deliver(result: Result, paths: Sequence[Path], as_json: bool) -> int:
    """Writes and prints the result, and returns the exit code. One failed file costs no other copy."""
    code = exits.INTERRUPTED if result.stopped_by == "interrupt" else exits.SUCCESS
    for path in paths:
        try:
            write_result(result, path)
            logger.info("Wrote %s.", path)
        except InputError as fault:
            note(f"Error: {fault}")
            code = exits.BAD_INPUT
    if as_json:
        emit(json_pieces(result))
    else:
        show(*describe(result))
    return code
