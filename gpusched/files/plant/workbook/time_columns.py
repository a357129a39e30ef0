"""Which columns of a sheet hold times, for which machines, and whether they are setups or run times.

A sheet has a column for each machine or stage, or else a row for each operation, with a Machine column.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from gpusched.files.plant.durations import Measure, measure_of
from gpusched.files.plant.workbook.machines import Line, Machine, Target
from gpusched.files.plant.workbook.page import Page
from gpusched.files.tables.fact_words import names_a_fact
from gpusched.files.tables.headings import Role, role_of
from gpusched.files.tables.numbers import is_numeric, is_skip
from gpusched.files.tables.sheet import capital
from gpusched.files.tables.table import Column
from gpusched.files.tables.work_words import speaks_of_work
from gpusched.support.wording import listed

_SETUP = r"set[ _-]?up|make[ _-]?ready|r(?:ü|ue|u)st(?:zeit|en)?|tpz"
_RUN = r"run(?:ning)?|runtime|cycle|processing|process|piece|unit|st(?:ü|ue|u)ckzeit|tj"
_RATE = r"rate|speed|output|throughput"
_PART = re.compile(
    rf"(?<![^\W_])(?:(?P<setup>{_SETUP})|(?:{_RUN})|(?P<rate>{_RATE})|times?|duration|std|standard)(?![^\W_])",
    re.IGNORECASE,
)
_NO_TIMES = (Role.TOTAL, Role.IGNORED, Role.INDEX)


@dataclass(frozen=True)
class TimeColumn:
    column: Column
    measure: Measure  # its name is the machine's, or empty where a Machine column has that
    is_setup: bool
    is_called_rate: bool
    target: Target | None = None


def time_column(column: Column) -> TimeColumn:
    measure = measure_of(column.heading)
    parts = list(_PART.finditer(measure.name))
    name = " ".join(_PART.sub(" ", measure.name).split()).strip(" _-:/().") if parts else measure.name
    is_setup, is_rate = (any(part[key] for part in parts) for key in ("setup", "rate"))
    is_setup |= column.role is Role.SETUP
    if measure.per_piece is None and re.search(r"\b(?:cycle|piece|unit) ?time", measure.name, re.IGNORECASE):
        measure = replace(measure, per_piece=True)
    return TimeColumn(column, replace(measure, name=name), is_setup, is_rate)


def by_operation(page: Page) -> list[TimeColumn]:
    """The columns of times if each row is an operation, and else none."""
    if not page.with_role(Role.MACHINE, Role.STAGE):
        return []
    found = map(
        time_column, dict.fromkeys([*page.with_role(Role.TIME), *page.having(Role.SETUP), *page.free])
    )
    return [
        each
        for each in found
        if each.column.heading
        and (not each.measure.name or each.column.role in (Role.TIME, Role.SETUP))
        and _holds_times(each.column)
    ]


def by_machine(page: Page, line: Line) -> list[TimeColumn]:
    """The columns that a machine or a stage heads. Refuses any other that seems to hold times."""
    found = []
    for each in _candidates(page):
        whole = measure_of(each.column.heading)
        if target := line.find(each.column.heading, stage_first=True) or line.find(
            whole.name, stage_first=True
        ):
            found.append(TimeColumn(each.column, whole, False, False, target))
        elif target := line.find(each.measure.name, stage_first=True):
            found.append(replace(each, target=target))
        elif _says_time(each) and line.is_listed:
            raise page.doubt(
                each.column,
                f"holds times, but for no machine or stage of the line ({line}): correct it. "
                "If it is no work",
            )
    page.taken.update(each.column for each in found)
    return found


def machines_across(pages: Sequence[Page], named: Sequence[str]) -> list[Machine]:
    """Without a Machines sheet, the line is the columns of times, or those that `--machines` has `named`."""
    if named:
        return [Machine(name, name, place="--machines") for name in (measure_of(each).name for each in named)]
    found: dict[str, Machine] = {}
    for page in pages:
        columns = [each for each in _candidates(page) if each.column.has_numbers]
        sure = [each for each in columns if _says_time(each) or _names_work(each)]
        unsure = (each for each in columns if each not in sure)
        doubtful = [
            each.column.name
            for each in unsure
            if Role.UNKNOWN in (each.column.role, role_of(each.measure.name))
            and not names_a_fact(each.column.heading)
        ]
        if doubtful and (sure or not found):
            raise page.refusal(
                f"It is not clear whether {listed(doubtful)} holds times: list the line on a Machines sheet, "
                "or name its columns with --machines"
            )
        for each in sure:
            if not (name := each.measure.name):
                raise page.doubt(
                    each.column, "names no machine: put its name in the heading. If it is no work"
                )
            found.setdefault(name.casefold(), Machine(name, name))
    return list(found.values())


def require_unit_of_rate(page: Page, each: TimeColumn, measure: Measure) -> None:
    if each.is_called_rate and not measure.unit:
        raise page.refusal(
            f"{capital(each.column.name)} does not say what it counts: add (pcs/h) or (min/pc)"
        )


def _candidates(page: Page) -> list[TimeColumn]:
    given = [column for column in page.having(Role.MACHINE, Role.TIME, Role.SETUP) if column.is_given]
    blank = [column for column in page.columns if not any(column.cells) and not column.is_given]
    columns = sorted({*page.free, *given, *blank}, key=lambda column: column.position)
    return [time_column(column) for column in columns if column.heading and _holds_times(column)]


def _holds_times(column: Column) -> bool:
    """Unlike a column `Paint` of colours. One with a unit does, whatever has been typed into it."""
    is_timed = measure_of(column.heading).unit is not None or any(cell[:1].isdigit() for cell in column.cells)
    return is_timed or any(map(is_numeric, column.cells)) or all(map(is_skip, filter(None, column.cells)))


def _says_time(each: TimeColumn) -> bool:
    """Whether the heading has a unit of work. A lead time in days is none."""
    measure, column = each.measure, each.column
    if role_of(measure.name) in _NO_TIMES or not any(column.cells):
        return False
    is_work = measure.unit not in (None, "days", "weeks") or (measure.per_piece and _names_work(each))
    return bool(is_work or each.is_setup or column.is_given)


def _names_work(each: TimeColumn) -> bool:
    """Not where the heading has a unit that is not understood, such as `min/m`."""
    name = each.measure.name
    return role_of(name) is Role.UNKNOWN and speaks_of_work(name) and not re.search(r"\(.*(/| per )", name)
