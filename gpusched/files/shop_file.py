"""Tells a table from plain text, and hands a file to its reader.

The readers of tables are imported when they are needed, to keep the start of every command short.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from gpusched.errors import InputError
from gpusched.files.formats import FORMATS
from gpusched.files.formats.detection import detect
from gpusched.files.formats.format import picked
from gpusched.files.limits import MAX_BYTES
from gpusched.files.lines import Number, split_lines
from gpusched.files.tables.overrides import Overrides
from gpusched.files.tables.sheet import WORKBOOK_SIGNATURE, DataFrame
from gpusched.files.text import blaming, decode, read_bytes
from gpusched.model.shop import FlowShop, Shop, with_setups

Source = str | os.PathLike[str] | DataFrame

_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm")
_COMPRESSED_SIGNATURES = (b"\x1f\x8b", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")
_OLD_WORKBOOK_SIGNATURE = b"\xd0\xcf\x11\xe0"  # which a workbook with a password has too


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `load` that bear on a file."""

    pick: str | int | None = None
    format: str | None = None
    rows: str | None = None
    encoding: str | None = None
    no_wait: bool = False
    overrides: Overrides = field(default_factory=Overrides)


def read_shop_file(path: Path, options: ReadOptions) -> Shop:
    with blaming(path):
        data = _read(path)
        is_workbook = data.startswith(WORKBOOK_SIGNATURE)
        if options.format in FORMATS and is_workbook:
            raise InputError(f"The file is a workbook, so --format {options.format} cannot apply.")
        is_table = is_workbook or path.suffix.lower() in _TABLE_SUFFIXES
        if options.format in FORMATS or not (is_table or options.format):
            text = decode(data, options.encoding)
            try:
                return _read_plain(text, options, path.stem)
            except InputError:
                from gpusched.files.tables.delimited import looks_delimited

                # A table under another name. Plain text comes first, since its title may pass for headings.
                if options.format or not looks_delimited(text):
                    raise
        return read_shop_table(data, options, path.stem)


def read_shop_table(data: bytes | DataFrame, options: ReadOptions, name: str) -> Shop:
    from gpusched.files.tables.reading import read_shop

    return read_shop(
        data, options.encoding, options.pick, options.rows, options.no_wait, options.overrides, name
    )


def read_setups_file(source: Source, shop: FlowShop, options: ReadOptions) -> FlowShop:
    from gpusched.files.tables.reading import SETUPS, side_table
    from gpusched.files.tables.setups import read_setups

    if shop.setups is not None:
        raise InputError("The shop has setups of its own, so --setups cannot apply.")
    overrides = Overrides(decimal=options.overrides.decimal)
    with _opened(source) as data, side_table(data, options.encoding, overrides, SETUPS) as table:
        return with_setups(shop, read_setups(table, shop))


def read_scenarios_file(source: Source, shop: Shop, options: ReadOptions) -> list[list[list[Number]]]:
    from gpusched.files.tables.reading import SCENARIOS, side_table
    from gpusched.files.tables.scenarios import read_scenarios

    with _opened(source) as data, side_table(data, options.encoding, options.overrides, SCENARIOS) as table:
        return read_scenarios(table, shop)


@contextmanager
def _opened(source: Source) -> Iterator[bytes | DataFrame]:
    if isinstance(source, str | os.PathLike):
        with blaming(Path(source)):
            yield _read(Path(source))
    else:
        yield source


def _read(path: Path) -> bytes:
    data, suffix = read_bytes(path, MAX_BYTES), path.suffix.lower()
    if data.startswith(_COMPRESSED_SIGNATURES) or suffix == ".zip":
        raise InputError("The file is compressed: unpack it first.")
    if data.startswith(_OLD_WORKBOOK_SIGNATURE) or suffix in (".ods", ".xlsb", ".numbers"):
        raise InputError("This kind of workbook cannot be read: save it as XLSX or CSV, without a password.")
    if suffix in (".xlsx", ".xlsm") and not data.startswith(WORKBOOK_SIGNATURE):
        raise InputError(
            "The file is no XLSX workbook, whatever its name says: save it again as XLSX or CSV."
        )
    return data


def _read_plain(text: str, options: ReadOptions, stem: str) -> Shop:
    if options.overrides.roles:
        raise InputError("--ignore and --role are for tables with headings, but this file is plain numbers.")
    lines = split_lines(text)
    layout = FORMATS[options.format] if options.format else detect(lines, options.no_wait)
    sections = layout.split(lines)
    position = picked([section.name for section in sections], options.pick)
    name = sections[position].name or (f"{stem}#{position + 1}" if sections[1:] else stem)
    read = layout.read_no_wait if options.no_wait and layout.read_no_wait else layout.read
    return read(sections[position].lines, options.rows, name)
