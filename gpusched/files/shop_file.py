"""Tells a table from plain text and from JSON, and hands a file to its reader.

The readers of tables are imported when they are needed, to keep the start of every command short.
"""

import logging
import os
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path

from gpusched.errors import InputError
from gpusched.files.formats import FORMATS
from gpusched.files.formats.detection import detect
from gpusched.files.limits import MAX_BYTES
from gpusched.files.lines import Number, split_lines, warn_of_skipped
from gpusched.files.options import ReadOptions, Source, picked
from gpusched.files.tables.sheet import WORKBOOK_SIGNATURE, DataFrame, is_dataframe
from gpusched.files.text import blaming, decode, read_bytes
from gpusched.model.shop import Shop
from gpusched.support.wording import counted
from gpusched.variants.flow_shop import FlowShop, with_setups
from gpusched.variants.no_wait.shop import NoWaitJobShop

logger = logging.getLogger("gpusched")

_HAS_SETUPS = "The shop has setups of its own, so --setups cannot apply."
_JSON = re.compile(r'\s*+(?:\{\s*+(?:"[^"]*+"\s*+:|\})|\[\s*+[\[{])')
_COMPRESSED_SIGNATURES = (b"\x1f\x8b", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")
_OLD_WORKBOOK_SIGNATURE = b"\xd0\xcf\x11\xe0"  # which a workbook with a password has too


def read_shop_file(source: Source, options: ReadOptions) -> Shop:
    """The shop, with the tables of `options.setups` and `options.jobs`."""
    name = Path(source).stem if isinstance(source, str | os.PathLike) else "shop"
    if isinstance(source, str | os.PathLike) and os.path.isdir(source):  # noqa: PTH112 (which never raises)
        from gpusched.files.plant.workbook.reading import read_plant_folder

        with blaming(Path(source)):
            plant = read_plant_folder(Path(source), options)
        return with_setups_file(plant, options)
    with _opened(source) as (data, is_table):
        shop = _read_text(data, is_table, source, options, name)
        if isinstance(data, bytes) and data.startswith(WORKBOOK_SIGNATURE):
            from gpusched.files.plant.workbook.reading import read_plant_workbook

            shop = read_plant_workbook(data, options, name)
    if shop is not None:
        return with_setups_file(shop, options)

    from gpusched.files.tables.job_facts import JobFacts
    from gpusched.files.tables.reading import JOBS, SETUPS, read_draft, side_table
    from gpusched.files.tables.setups import add_setups

    facts = None
    if options.jobs is not None:
        with _opened(options.jobs) as (side, _), side_table(side, options, JOBS) as table:
            facts = JobFacts(table, "the jobs' frame" if is_dataframe(options.jobs) else str(options.jobs))
    with _blaming(source):
        draft = read_draft(data, options, name, facts)
    if options.setups is not None and not draft.has_routes:
        if draft.findings.setups:
            raise InputError(_HAS_SETUPS)
        with _opened(options.setups) as (side, _), side_table(side, options, SETUPS) as table:
            draft = replace(draft, findings=add_setups(table, draft.findings, draft.family))
    with _blaming(source):
        return draft.shop(options.plant)


def _read_text(
    data: bytes | DataFrame, is_table: bool, source: Source, options: ReadOptions, name: str
) -> Shop | None:
    """The shop in plain text or JSON, or None if the data is a table."""
    is_text = options.format not in (None, "table")
    if is_text and isinstance(data, bytes) and data.startswith(WORKBOOK_SIGNATURE):
        raise InputError(f"The file is a workbook, so --format {options.format} cannot apply.")
    if isinstance(data, bytes) and (is_text or not (is_table or options.format)):
        text = decode(data, options.encoding)
        if options.format == "json" or (not options.format and _is_json(text, source)):
            return _read_json(text, options, name)
        try:
            return _read_plain(text, options, name)
        except InputError:
            from gpusched.files.tables.delimited import looks_delimited

            # It may be a table. Plain text was tried first, since its title may pass for headings.
            if options.format or not looks_delimited(text):
                raise
    return None


def with_setups_file(shop: Shop, options: ReadOptions) -> Shop:
    """A shop that came from no single table, with any `options.setups` unless it is a no-wait shop."""
    if options.setups is None or isinstance(shop, NoWaitJobShop):
        return shop
    from gpusched.files.tables.reading import SETUPS, side_table
    from gpusched.files.tables.setups import read_setups

    if shop.setups is not None or shop.families is not None:
        raise InputError(_HAS_SETUPS)
    if not isinstance(shop, FlowShop):
        raise InputError(
            "This hybrid flow shop takes its setups from its own file, so --setups cannot apply."
        )
    with _opened(options.setups) as (data, _), side_table(data, options, SETUPS) as table:
        return with_setups(shop, read_setups(table, shop))


def read_scenarios_file(source: Source, shop: Shop, options: ReadOptions) -> list[list[list[Number]]]:
    from gpusched.files.tables.reading import SCENARIOS, side_table
    from gpusched.files.tables.scenarios import read_scenarios

    with _opened(source) as (data, _), side_table(data, options, SCENARIOS) as table:
        return read_scenarios(table, shop)


def _blaming(source: Source) -> AbstractContextManager[None]:
    return blaming(Path(source)) if isinstance(source, str | os.PathLike) else nullcontext()


@contextmanager
def _opened(source: Source) -> Iterator[tuple[bytes | DataFrame, bool]]:
    """Yields the content, and whether it is known to be a table. Errors get the file's name."""
    if not isinstance(source, str | os.PathLike):
        yield source, True
        return
    with blaming(path := Path(source)):
        data, suffix = read_bytes(path, MAX_BYTES), path.suffix.lower()
        if data.startswith(_COMPRESSED_SIGNATURES) or suffix == ".zip":
            raise InputError("The file is compressed: unpack it first.")
        if data.startswith(_OLD_WORKBOOK_SIGNATURE) or suffix in (".ods", ".xlsb", ".numbers"):
            raise InputError(
                "This kind of workbook cannot be read: save it as XLSX or CSV, without a password."
            )
        if suffix in (".xlsx", ".xlsm") and not data.startswith(WORKBOOK_SIGNATURE):
            raise InputError(
                "The file is no XLSX workbook, whatever its name says: save it again as XLSX or CSV."
            )
        yield data, data.startswith(WORKBOOK_SIGNATURE) or suffix in (".csv", ".tsv")


def _is_json(text: str, source: Source) -> bool:
    """Under a name that says so, even spoilt JSON is taken for JSON."""
    is_named = str(source).lower().endswith(".json")
    return _JSON.match(text) is not None or (is_named and ("{" in text or text.lstrip().startswith("[")))


def _read_json(text: str, options: ReadOptions, stem: str) -> Shop:
    from gpusched.files.shop_json.reading import read_json_shop

    _refuse_table_options(options, "JSON")
    if options.rows == "machines":
        raise InputError("A shop in JSON always has a row per job, so --rows machines cannot apply.")
    picked([None], options.pick)
    return read_json_shop(text, stem)


def _refuse_table_options(options: ReadOptions, content: str) -> None:
    if options.overrides.roles:
        raise InputError(f"--ignore and --role are for tables with headings, but this file is {content}.")
    for flag in (*options.plant.given, *["--jobs"] * (options.jobs is not None)):
        raise InputError(f"{flag} is for tables with headings, but this file is {content}.")


def _read_plain(text: str, options: ReadOptions, stem: str) -> Shop:
    _refuse_table_options(options, "plain numbers")
    lines = split_lines(text)
    layout = FORMATS[options.format] if options.format else detect(lines, options.no_wait)
    sections = layout.split(lines)
    position = picked([section.name for section in sections], options.pick)
    section, rows = sections[position], options.rows
    name = section.name or (f"{stem}#{position + 1}" if sections[1:] else stem)
    read = layout.read_no_wait if options.no_wait and layout.read_no_wait else layout.read
    shop = read(section.lines, rows or ("machines" if section.machines_first else None), name)
    if section.machines_first and rows is None:
        logger.warning(
            "Every instance gives its smaller size first, so this one was read as %s on %s; "
            "if it is the other way round, give --rows jobs.",
            counted(shop.num_jobs, "job"),
            counted(shop.num_machines, "machine"),
        )
    warn_of_skipped(section.remarks, "remark")
    return shop
