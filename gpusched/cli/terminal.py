"""Results to standard output and notes to standard error, whatever is on the other end."""

import logging
import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from gpusched.errors import InputError
from gpusched.report.text import visible

logger = logging.getLogger("gpusched")

_LABEL_WIDTH = 13


def show(*lines: str) -> None:
    """Prints lines as plain text, which no name in them can turn into a command to the terminal."""
    emit(f"{printable(line, sys.stdout)}\n" for line in lines)


def emit(pieces: Iterable[str]) -> None:
    """Writes to standard output. A reader that has left, as `head` does, changes no exit code."""
    try:
        _write(sys.stdout, pieces)
    except BrokenPipeError:
        pass
    except OSError as fault:
        raise InputError(f"Standard output cannot be written ({fault.strerror}).") from None


def note(line: str) -> None:
    with suppress(OSError):
        _write(sys.stderr, [f"{printable(line, sys.stderr)}\n"])


@contextmanager
def showing_notes() -> Iterator[None]:
    """Shows the package's log records as notes, and not Matplotlib's, which are about its font cache."""
    handler, level = _NoteHandler(), logger.level
    charts, silence = logging.getLogger("matplotlib"), logging.NullHandler()
    charts.addHandler(silence)
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        charts.removeHandler(silence)
        logger.removeHandler(handler)
        logger.setLevel(level)


def keep_quiet() -> None:
    """Leaves only warnings among the notes."""
    logger.setLevel(logging.WARNING)


def labelled(facts: Mapping[str, str]) -> list[str]:
    width = max([_LABEL_WIDTH, *(len(label) + 1 for label in facts)])
    return [f"{label:<{width}}{fact}" for label, fact in facts.items()]


def table(rows: Sequence[Sequence[str]], align: str) -> list[str]:
    """Lines with the cells in columns, each aligned by `<` or `>`. No cell is ever cut or wrapped."""
    from rich.cells import cell_len

    cells = [[printable(cell, sys.stdout) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

    def padded(cell: str, width: int, side: str) -> str:
        padding = " " * (width - cell_len(cell))
        return cell + padding if side == "<" else padding + cell

    return ["  ".join(map(padded, row, widths, align)).rstrip() for row in cells]


def printable(text: str, stream: TextIO | None) -> str:
    """The text with a backslash escape for each control character and each that the stream lacks."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return visible(text).encode(encoding, "backslashreplace").decode(encoding)


def _write(stream: TextIO | None, pieces: Iterable[str]) -> None:
    if stream is None:  # closed before the start
        return
    try:
        for piece in pieces:
            stream.write(piece)
        stream.flush()
    except OSError:
        # Python would try the unwritten text again as it exits, and complain aloud.
        with suppress(OSError), Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise


class _NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(f"{'Warning: ' if record.levelno >= logging.WARNING else ''}{record.getMessage()}")
