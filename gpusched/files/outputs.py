"""Writes files safely: whole or not at all, and never over an input."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from gpusched.errors import InputError
from gpusched.files.text import blaming


def require_writable(path: Path, inputs: Iterable[Path]) -> None:
    """Raises if the file cannot be written or is an input, so that no search is run in vain."""
    with _writing(path) as target:
        if target.exists():
            if any(source.exists() and target.samefile(source) for source in _files_in(inputs)):
                raise InputError(
                    "This file is the input, and will not be overwritten: give the output another name."
                )
            if not target.is_file():
                raise InputError("This is a folder or a device, not a file.")
            if not os.access(target, os.W_OK):
                raise InputError("The file is read-only.")
        elif not target.parent.is_dir():
            raise InputError(f"The file cannot be written: there is no folder {path.parent}.")
        with _draft(target) as draft:
            draft.touch(exist_ok=False)


def _files_in(inputs: Iterable[Path]) -> Iterator[Path]:
    """A plant's folder stands for the files that are read from it."""
    for source in inputs:
        if source.is_dir():
            from gpusched.files.plant.workbook.words import kind_of

            yield from (path for path in source.iterdir() if kind_of(path.stem)[0])
        else:
            yield source


def write_file(path: Path, write: Callable[[BinaryIO], object]) -> None:
    """The file is either replaced whole or left as it was."""
    with _writing(path) as target, _draft(target) as draft:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            write(file)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)


@contextmanager
def _writing(path: Path) -> Iterator[Path]:
    """Yields the path with links resolved, and turns an OSError into an InputError."""
    with blaming(path):
        if "\0" in str(path):
            raise InputError("A file's name cannot hold a zero byte.")
        try:
            target = Path(os.path.realpath(path))
            with suppress(FileNotFoundError):
                target.stat()  # fails on a loop of links and on a name that is too long
            yield target
        except OSError as fault:
            raise InputError(f"The file cannot be written ({fault.strerror or fault}).") from None


@contextmanager
def _draft(target: Path) -> Iterator[Path]:
    """A temporary path beside the target, since a rename is atomic only within a file system."""
    draft = target.with_name(f".gpusched-{secrets.token_hex(8)}.tmp")
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()
