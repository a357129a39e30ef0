"""From the bytes of a file to the table that is wanted, and from that to a shop."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from gpusched.errors import InputError
from gpusched.files.options import ReadOptions, picked
from gpusched.files.tables.by_job import read_by_job
from gpusched.files.tables.by_operation import lists_operations, read_by_operation
from gpusched.files.tables.dataframe import read_dataframe
from gpusched.files.tables.delimited import read_delimited
from gpusched.files.tables.numbers import is_numeric
from gpusched.files.tables.overrides import Overrides
from gpusched.files.tables.region import Region, find_region
from gpusched.files.tables.scenarios import lists_scenarios
from gpusched.files.tables.setups import lists_setups
from gpusched.files.tables.sheet import WORKBOOK_SIGNATURE, DataFrame, Sheet
from gpusched.files.tables.table import Table
from gpusched.files.tables.workbook import Workbook
from gpusched.files.text import decode, likely_code_page
from gpusched.model.shop import Shop
from gpusched.support.wording import listed, quoted

logger = logging.getLogger("gpusched")

SHOP, SETUPS, SCENARIOS = "times", "setups", "scenarios"


def read_shop_table(data: bytes | DataFrame, options: ReadOptions, name: str) -> Shop:
    with _open_region(data, options, SHOP) as (region, is_picked):
        if is_picked:
            name = f"{name}#{region.body.name}"
        if region.headings is not None:
            table = Table(region.headings, region.body, options.overrides)
            if (kind := _kind_of(table)) != SHOP:
                raise InputError(
                    f"This is a table of {kind}: give it with --{kind}, beside the shop's own file."
                )
            if lists_operations(table):
                if options.rows is not None:
                    raise InputError("The table has a row per operation, so --rows cannot apply.")
                return read_by_operation(table, options.no_wait, name)
        return read_by_job(region, options.rows, options.overrides, name)


@contextmanager
def side_table(data: bytes | DataFrame, options: ReadOptions, kind: str) -> Iterator[Table]:
    """Opens a table of `SETUPS` or `SCENARIOS`. Of the options, only encoding and decimal mark apply."""
    overrides = Overrides(decimal=options.overrides.decimal)
    with _open_region(data, ReadOptions(encoding=options.encoding, overrides=overrides), kind) as (region, _):
        if region.headings is None:
            raise InputError(f"The table of {kind} has no headings.")
        yield Table(region.headings, region.body, overrides)


@contextmanager
def _open_region(data: bytes | DataFrame, options: ReadOptions, kind: str) -> Iterator[tuple[Region, bool]]:
    """Yields the table's cells, and whether `pick` chose among sheets. Errors get the sheet's name."""
    pick, overrides = options.pick, options.overrides
    if not isinstance(data, bytes):
        yield read_dataframe(data, overrides, kind == SHOP, options.rows), False
        return
    if data.startswith(WORKBOOK_SIGNATURE):
        book = Workbook(data)
        sheet, several = _pick_sheet(book, pick, kind), len(book.names) > 1
    else:
        picked([None], pick, "table")
        sheet, several = read_delimited(decode(data, options.encoding, likely_code_page)), False
    try:
        if not sheet.cells:
            raise InputError("The sheet holds no data.")
        region = find_region(overrides.without_ignored_rows(sheet))
        if several:
            logger.info("Reading the %s from the sheet %s.", kind, quoted(sheet.name or ""))
        for sentence in region.skipped:
            logger.warning("%s", sentence)
        yield region, several and pick is not None
    except InputError as fault:
        raise InputError(f"Sheet {quoted(sheet.name or '')}: {fault}") if several else fault from None


def _pick_sheet(book: Workbook, pick: str | int | None, kind: str) -> Sheet:
    """Without `pick`, the one visible sheet that can be meant: a cover or a sheet of notes cannot."""
    if not book.names:
        raise InputError("The workbook has no sheet of cells.")
    if pick is not None or book.num_visible < 2:
        return book.sheet(0 if pick is None else picked(book.names, pick, "sheet"))
    found: list[Sheet] = []
    for position in range(book.num_visible):
        if _kind_of_sheet(sheet := book.sheet(position)) == kind:
            found.append(sheet)
        if found[1:] and kind == SHOP:
            names = listed(book.names[: book.num_visible])
            raise InputError(
                f"Several sheets hold a table: give --pick with a sheet's number or name ({names})."
            )
    if len(found) != 1:
        how_many = "More than one sheet" if found else "No sheet"
        raise InputError(
            f"{how_many} holds a table of {kind}: save the one that is meant as a file of its own."
        )
    return found[0]


def _kind_of_sheet(sheet: Sheet) -> str | None:
    if sum(any(map(is_numeric, row)) for row in sheet.cells) < 1 + (len(sheet.columns) < 3):
        return None
    try:
        region = find_region(sheet)
    except InputError:
        return SHOP  # a faulty table must not make another sheet seem the only one
    kind = SHOP if region.headings is None else _kind_of(Table(region.headings, region.body, Overrides()))
    named = (sheet.name or "").casefold() in ("setups", "setup", "changeovers", "changeover")
    return SETUPS if named else kind


def _kind_of(table: Table) -> str:
    return SETUPS if lists_setups(table) else SCENARIOS if lists_scenarios(table) else SHOP
