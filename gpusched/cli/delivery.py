"""The options that say where a result goes, and its delivery there."""

import logging
from collections.abc import Sequence
from pathlib import Path

import typer

from gpusched.api.save import WRITERS, require_savable, save
from gpusched.cli import exits
from gpusched.cli.signals import finish_despite_sigterm
from gpusched.cli.summary import describe
from gpusched.cli.terminal import emit, note, show
from gpusched.errors import InputError
from gpusched.files.catalogue import examples
from gpusched.files.result_writer import json_pieces
from gpusched.model.results.result import Result

logger = logging.getLogger("gpusched")

OUTPUTS = typer.Option(
    None,
    "-o",
    "--output",
    metavar="FILE",
    help=f"Also write the plan to a file, by its extension: {', '.join(WRITERS)}. Repeatable.",
)
AS_JSON = typer.Option(False, "--json", help="Print the result as JSON.")


def writable_paths(outputs: Sequence[str] | None, inputs: Sequence[Path]) -> list[Path]:
    paths = [Path(output) for output in outputs or ()]
    for path in paths:
        # An example is given by its name, which is not its file's.
        require_savable(path, [*inputs, *(examples().get(str(name), name) for name in inputs)])
    return paths


def deliver(result: Result, paths: Sequence[Path], as_json: bool) -> int:
    """Writes and prints the result, and returns the exit code. A file that fails stops no other."""
    finish_despite_sigterm()
    code = exits.INTERRUPTED if result.stopped_by == "interrupt" else exits.SUCCESS
    try:
        # The quick formats come first, so that Ctrl-C during a slow one costs the least.
        for path in sorted(dict.fromkeys(paths), key=lambda path: list(WRITERS).index(path.suffix.lower())):
            if not _saved(result, path):
                code = exits.BAD_INPUT
    except KeyboardInterrupt:
        logger.warning("Interrupted before every file was written.")
        code = exits.INTERRUPTED
    if as_json:
        emit(json_pieces(result))
    else:
        show(*describe(result))
    return code


def _saved(result: Result, path: Path) -> bool:
    try:
        save(result, path)
    except InputError as fault:
        note(f"Error: {fault}")
    except Exception as fault:  # whatever a library raises, it must not cost the search's result
        note(f"Error: {path}: The file cannot be made ({fault!r}).")
    else:
        logger.info("Wrote %s.", path)
        return True
    return False
