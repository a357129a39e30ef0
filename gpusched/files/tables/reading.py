"""From the bytes of a file to the table that is wanted, and from that to a shop."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from gpusched.errors import InputError
from gpusched.files.options import SEE_TEMPLATE, ReadOptions, picked
from gpusched.files.tables.by_job import read_by_job
from gpusched.files.tables.by_operation import read_by_operation
from gpusched.files.tables.dataframe import read_dataframe
from gpusched.files.tables.delimited import read_delimited
from gpusched.files.tables.draft import Draft
from gpusched.files.tables.job_facts import JobFacts, lists_job_facts
from gpusched.files.tables.job_names import find_names
from gpusched.files.tables.line_columns import names_line
from gpusched.files.tables.numbers import is_date, is_numeric
from gpusched.files.tables.operation_columns import lists_operations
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

SHOP, SETUPS, SCENARIOS, JOBS = "times", "setups", "scenarios", "jobs"


def read_shop_table(data: bytes | DataFrame, options: ReadOptions, name: str) -> Shop:
    return read_draft(data, options, name).shop(options.plant)


def read_draft(
    data: bytes | DataFrame, options: ReadOptions, name: str, facts: JobFacts | None = None
) -> Draft:
    """Without `facts`, a workbook's other sheet may give them."""
    with _open_region(data, options, SHOP) as (region, book):
        if book and options.pick is not None:
            name = f"{name}#{region.body.name}"
        elif book and facts is None:
            facts = _facts_on_other_sheet(book, region, options.overrides)
        if region.headings is not None:
            table = Table(region.headings, region.body, options.overrides)
            if (kind := _kind_of(table)) != SHOP:
                raise InputError(
                    f"This is a table of {kind}: give it with --{kind}, beside the shop's own file."
                )
            if not names_line(region.headings, options.plant) and lists_operations(table):
                if options.rows is not None:
                    raise InputError("The table has a row per operation, so --rows cannot apply.")
                return read_by_operation(table, options, name, facts)
        return read_by_job(region, options, name, facts)


@contextmanager
def side_table(data: bytes | DataFrame, options: ReadOptions, kind: str) -> Iterator[Table]:
    """Opens a table of `SETUPS`, `SCENARIOS` or `JOBS`. Only the last takes `--ignore` and `--role`."""
    overrides = options.overrides.by_heading if kind == JOBS else Overrides(decimal=options.overrides.decimal)
    with _open_region(data, ReadOptions(encoding=options.encoding, overrides=overrides), kind) as (region, _):
        if region.headings is None:
            raise InputError(f"The table of {kind} has no headings.")
        yield Table(region.headings, region.body, overrides)


@contextmanager
def _open_region(
    data: bytes | DataFrame, options: ReadOptions, kind: str
) -> Iterator[tuple[Region, Workbook | None]]:
    """Yields the table's cells, and their workbook if it has several sheets. Errors get the sheet's name."""
    pick, overrides, several = options.pick, options.overrides, None
    if not isinstance(data, bytes):
        yield read_dataframe(data, overrides, kind == SHOP, options.rows), None
        return
    if data.startswith(WORKBOOK_SIGNATURE):
        book = Workbook(data)
        sheet, several = _pick_sheet(book, pick, kind), book if book.names[1:] else None
    else:
        picked([None], pick, "table")
        sheet = read_delimited(decode(data, options.encoding, likely_code_page))
    try:
        if not sheet.cells:
            raise InputError("The sheet holds no data.")
        region = find_region(overrides.without_ignored_rows(sheet), is_one_table=overrides.names_columns)
        if several:
            logger.info("Reading the %s from the sheet %s.", kind, quoted(sheet.name or ""))
        for sentence in region.skipped:
            logger.warning("%s", sentence)
        yield region, several
    except InputError as fault:
        raise InputError(f"Sheet {quoted(sheet.name or '')}: {fault}") if several else fault from None


def _facts_on_other_sheet(book: Workbook, region: Region, overrides: Overrides) -> JobFacts | None:
    others = (book.sheet(at) for at in range(book.num_visible) if book.names[at] != region.body.name)
    sheets = [sheet for sheet in others if _kind_of_sheet(sheet) == JOBS]
    if sheets[1:]:
        titles = listed([sheet.name or "" for sheet in sheets])
        raise InputError(
            f"Several other sheets hold the jobs' facts ({titles}): save the one that is meant as a file for "
            "--jobs, or give --pick to read one sheet alone."
        )
    for sheet in sheets:
        found = find_region(sheet)
        table = Table(found.headings or [], found.body, overrides.by_heading)
        names = find_names(table, distinct=True)
        cells = {cell.casefold() for row in region.body.cells for cell in row}
        cells.update(map(str.casefold, region.headings or ()))
        if names and not cells.isdisjoint(map(str.casefold, filter(None, names.cells))):
            logger.info("Reading the jobs' facts from the sheet %s.", quoted(sheet.name or ""))
            return JobFacts(table, f"sheet {quoted(sheet.name or '')}")
    return None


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
    if not found and kind == SHOP:
        raise InputError(f"No sheet holds a table of times. {SEE_TEMPLATE}")
    if len(found) != 1:
        how_many = "More than one sheet" if found else "No sheet"
        raise InputError(
            f"{how_many} holds a table of {kind}: save the one that is meant as a file of its own."
        )
    return found[0]


def _kind_of_sheet(sheet: Sheet) -> str | None:
    has_numbers = sum(any(map(is_numeric, row)) for row in sheet.cells) > (len(sheet.columns) < 3)
    if not (has_numbers or any(is_date(cell) for row in sheet.cells[:9] for cell in row)):
        return None
    try:
        region = find_region(sheet)
    except InputError:
        return SHOP if has_numbers else None  # a faulty table must not make another sheet seem the only one
    table = None if region.headings is None else Table(region.headings, region.body, Overrides())
    kind = SHOP if table is None else _kind_of(table)
    if table and kind == SHOP and lists_job_facts(table):
        return JOBS
    if not has_numbers:
        return None
    named = (sheet.name or "").casefold() in ("setups", "setup", "changeovers", "changeover")
    return SETUPS if named else kind


def _kind_of(table: Table) -> str:
    return SETUPS if lists_setups(table) else SCENARIOS if lists_scenarios(table) else SHOP
