"""Loads many shops at once: a range of built-in instances, a folder, or a file of several."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from gpusched.errors import InputError
from gpusched.files.catalogue import built_in
from gpusched.files.formats import FORMATS
from gpusched.files.formats.detection import detect
from gpusched.files.limits import MAX_BYTES
from gpusched.files.lines import split_lines
from gpusched.files.loading import load
from gpusched.files.text import decode, read_bytes
from gpusched.model.shop import Shop

_RANGE = re.compile(r"(ta[0-9]{1,9})-(ta[0-9]{1,9})")
_NOT_A_SHOP = re.compile(r"\.|~\$|(readme|licen[cs]e)(\.|$)|.*\.md$", re.IGNORECASE)


def load_all(source: str | os.PathLike[str], **options: Any) -> Iterator[Shop]:
    """`options` are those of `load`. Without a `pick`, a file of several instances gives them all."""
    for name in expand(source):
        try:
            yield load(name, **options)
        except InputError:
            if options.get("pick") is not None or (count := _count_instances(Path(name), options)) < 2:
                raise
            for number in range(1, count + 1):
                picked: dict[str, Any] = options | {"pick": number}
                yield load(name, **picked)


def _count_instances(path: Path, options: Mapping[str, Any]) -> int:
    """0 for anything but a plain-text shop file."""
    try:
        lines = split_lines(decode(read_bytes(path, MAX_BYTES), options.get("encoding")))
        layout = FORMATS.get(options.get("format") or "") or detect(lines, options.get("no_wait", False))
        return len(layout.split(lines))
    except InputError:
        return 0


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
