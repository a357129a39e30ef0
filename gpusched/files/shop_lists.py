"""Expands a range of built-in instances, or a folder, into what `load` takes."""

import os
import re
from pathlib import Path

from gpusched.errors import InputError
from gpusched.files.catalogue import built_in

_RANGE = re.compile(r"(ta[0-9]{1,9})-(ta[0-9]{1,9})")
_NOT_A_SHOP = re.compile(r"\.|~\$|(readme|licen[cs]e)(\.|$)|.*\.md$", re.IGNORECASE)


def expand(source: str | os.PathLike[str]) -> list[str]:
    """The names in a range such as ta001-ta090, the files in a folder, or else just the source."""
    text = os.fspath(source)
    if text and os.path.isdir(text):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        return _files(Path(text))
    if (ends := _RANGE.fullmatch(text.lower())) and not Path(text).exists():
        return _between(*ends.groups())
    return [text]


def _between(first: str, last: str) -> list[str]:
    names = [name for name in built_in() if _RANGE.fullmatch(f"{name}-{name}")]
    for end in (first, last):
        if end not in names:
            raise InputError(f"A range must lie within {names[0]}-{names[-1]}, and {end} does not.")
    if first > last:
        raise InputError(f"The range {first}-{last} runs backwards: write {last}-{first}.")
    return names[names.index(first) : names.index(last) + 1]


def _files(folder: Path) -> list[str]:
    """In natural order, so that 9 comes before 10."""
    try:
        paths = [path for path in folder.iterdir() if path.is_file() and not _NOT_A_SHOP.match(path.name)]
    except OSError as fault:
        raise InputError(f"{folder}: The folder cannot be read ({fault.strerror}).") from None
    if not paths:
        raise InputError(f"{folder}: The folder holds no shop files; its subfolders are not searched.")
    paths.sort(key=lambda path: (re.sub("[0-9]+", lambda digits: digits[0].zfill(20), path.name), path.name))
    return [str(path) for path in paths]
