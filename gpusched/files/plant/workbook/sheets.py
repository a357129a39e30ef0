"""Finds the sheets of a plant in a workbook, or the files that stand for them in a folder."""

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from gpusched.errors import InputError
from gpusched.files.limits import MAX_BYTES
from gpusched.files.options import ReadOptions
from gpusched.files.plant.workbook.page import TOP_ROWS, find_headings
from gpusched.files.plant.workbook.words import Kind, is_about, kind_of
from gpusched.files.tables.delimited import read_delimited
from gpusched.files.tables.draft import Draft
from gpusched.files.tables.reading import read_draft
from gpusched.files.tables.sheet import WORKBOOK_SIGNATURE, Sheet
from gpusched.files.tables.workbook import Workbook
from gpusched.files.text import decode, likely_code_page, read_bytes
from gpusched.support.wording import listed, quoted

logger = logging.getLogger("gpusched")

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")


@dataclass(frozen=True)
class Source:
    name: str  # a sheet's, or a file's without its extension
    title: str  # for messages
    kind: Kind | None
    is_exact: bool  # whether the name says nothing but the kind
    read: Callable[[], Sheet]
    read_alone: Callable[[ReadOptions, str], Draft]  # as a single table, with the shop's name


def sheets_of(data: bytes) -> list[Source]:
    book = Workbook(data)
    return [
        Source(
            name,
            f"Sheet {quoted(name)}",
            *kind_of(name),
            partial(book.sheet, at),
            partial(_draft, data, name),
        )
        for at, name in enumerate(book.names)
        if at < book.num_visible or kind_of(name)[1]
    ]


def files_of(folder: Path, encoding: str | None) -> list[Source]:
    found = []
    for path in tables_in(folder):
        kind, is_exact = kind_of(path.stem)
        title = f"File {quoted(path.name)}"
        read = partial(_read_file, path, kind, encoding)
        found.append(Source(path.stem, title, kind, is_exact, read, partial(_draft, path, None)))
    return found


def tables_in(folder: Path) -> list[Path]:
    """Less the hidden files, and the locks that spreadsheet programs leave."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as fault:
        raise InputError(f"The folder cannot be read ({fault.strerror}).") from None
    return [
        path
        for path in paths
        if path.suffix.lower() in _SUFFIXES and path.name[0] not in ".~" and path.is_file()
    ]


def choose(sources: Sequence[Source]) -> list[Source]:
    """One of each kind, but any number for closed days. `Orders` goes before `Old orders`."""
    chosen = []
    for kind in Kind:
        found = [source for source in sources if source.kind is kind]
        if kind is Kind.SHIFTS:  # a sheet such as `Shift report` holds none
            found = [source for source in found if source.is_exact]
        if kind is not Kind.CLOSED:
            found = [source for source in found if source.is_exact] or found
            found = [source for source in found if source.name.casefold() == kind.casefold()] or found
            if found[1:]:
                raise InputError(
                    f"Both {quoted(found[0].name)} and {quoted(found[1].name)} may hold the {kind.lower()}: "
                    "rename one, or name it in --ignore."
                )
        chosen += found
    if unread := [source.name for source in sources if source not in chosen and not is_about(source.name)]:
        logger.warning("Not read: %s. A plant has the sheets %s.", listed(unread), ", ".join(Kind))
    return chosen


def _draft(source: bytes | Path, sheet: str | None, options: ReadOptions, name: str) -> Draft:
    data = read_bytes(source, MAX_BYTES) if isinstance(source, Path) else source
    draft = read_draft(data, replace(options, pick=sheet), name)
    return replace(draft, findings=replace(draft.findings, name=name))


def _read_file(path: Path, kind: Kind | None, encoding: str | None) -> Sheet:
    data = read_bytes(path, MAX_BYTES)
    if data.startswith(WORKBOOK_SIGNATURE):
        book = Workbook(data)
        if book.num_visible != 1:
            raise InputError("A workbook in a plant's folder must have one sheet.")
        return book.sheet(0)
    text = decode(data, encoding, likely_code_page)
    if not text.strip(",;\t\n "):
        return Sheet([], [], [])
    if kind is None or kind is Kind.SETTINGS:
        return read_delimited(text)
    # These tables may hold no number, so the delimiter is the one that parts their headings.
    top, scores = "\n".join(text.split("\n", TOP_ROWS)[:TOP_ROWS]), {}
    for delimiter in ",;\t|":
        with suppress(InputError):
            if found := find_headings(read_delimited(top, delimiter), kind):
                scores[delimiter] = found[0]
    return read_delimited(text, max(scores, key=scores.__getitem__, default=None))
