"""Taillard's files: for each shop its sizes, seed and two bounds, then a row of times per machine.

The two lines of headings may be left out. The seed and the bounds are remarks, and are not used.
"""

import logging
import re

from gpusched.errors import InputError
from gpusched.files.formats.format import Format, Section, cut_at
from gpusched.files.formats.grid import by_job, read_grid
from gpusched.files.formats.sizes import first_numbers, sizes_from
from gpusched.files.lines import Line, Lines, skip_title
from gpusched.files.options import SAY_ROWS
from gpusched.support.wording import counted
from gpusched.variants.flow_shop import FlowShop

logger = logging.getLogger("gpusched")

HEADER_WIDTH = 5

_SIZES_HEADING = re.compile(r"number\s+of\s+jobs\W+number\s+of\s+machines[^0-9]*", re.IGNORECASE)
_TIMES_HEADING = re.compile(r"processing\s+times\s*:?", re.IGNORECASE)


def is_sizes_heading(line: Line) -> bool:
    return _SIZES_HEADING.fullmatch(line.text) is not None


def _split(lines: Lines) -> list[Section]:
    starts = [at for at, line in enumerate(lines) if is_sizes_heading(line)]
    if not starts:
        lines = [line for line in lines if not _TIMES_HEADING.fullmatch(line.text)] or lines
        starts = _starts_by_counting(lines)
        if all(line.width == HEADER_WIDTH for line in lines[starts[0] :]):
            logger.warning(
                "Line %d was read as sizes, seed and bounds, not as times.", lines[starts[0]].number
            )
    skip_title(lines[: starts[0]])
    return [Section(part) for part in cut_at(lines, starts)]


def _starts_by_counting(lines: Lines) -> list[int]:
    """Without headings, a shop ends where it has all its times."""
    starts, at = [], first_numbers(lines)
    while at < len(lines):
        if lines[at].width != HEADER_WIDTH:
            raise lines[at].fault("should begin a shop with five numbers: sizes, seed and two bounds")
        starts.append(at)
        sizes = sizes_from([lines[at]])
        missing, at = sizes.jobs * sizes.machines, at + 1
        while missing > 0 and at < len(lines):
            missing, at = missing - lines[at].width, at + 1
        if missing:  # no later shop can be found, so name the faulty line whichever shop is wanted
            read_grid(sizes.line, lines[starts[-1] + 1 : at], sizes.machines, sizes.jobs, "machine")
    return starts


def _read(lines: Lines, rows: str | None, name: str) -> FlowShop:
    if is_sizes_heading(lines[0]):
        if len(lines) == 1:
            raise lines[0].fault("is a heading with no shop below it")
        lines = lines[1:]
    header, *body = lines
    if header.width > HEADER_WIDTH:
        raise header.fault(f"has {counted(header.width, 'word')}, not just the sizes, seed and two bounds")
    sizes = sizes_from([header])
    n, m = sizes.jobs, sizes.machines
    if body and _TIMES_HEADING.fullmatch(body[0].text):
        del body[0]
    if rows is None and 1 < m != n > 1 and [line.width for line in body] == [m] * n:
        raise InputError(f"Taillard's layout has a row per machine, but here is a line per job: {SAY_ROWS}.")
    if rows == "jobs":
        return FlowShop(read_grid(header, body, n, m, "job"), name=name)
    return FlowShop(by_job(read_grid(header, body, m, n, "machine"), "machines"), name=name)


TAILLARD = Format("taillard", _read, _split)
