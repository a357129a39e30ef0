"""Rows of times, each after a name and a colon, with no sizes.

No title is skipped here: without sizes to check, a damaged first row would pass for one.
"""

import re

from gpusched.errors import InputError
from gpusched.files.formats.format import Format
from gpusched.files.formats.grid import by_job, read_grid, usual_width
from gpusched.files.limits import require_within_limits
from gpusched.files.lines import Line, Lines
from gpusched.files.options import SAY_ROWS
from gpusched.support.wording import counted, quoted
from gpusched.variants.flow_shop import FlowShop

_TELLING_LABELS = {
    "machines": re.compile(r"(?:m|machine|stage|station)[\s_#-]*[0-9]+", re.IGNORECASE),
    "jobs": re.compile(r"(?:j|job)[\s_#-]*[0-9]+", re.IGNORECASE),
}
# Rows that people add to such a file, and that must never pass for a job or a machine.
_NOT_TIMES = re.compile(
    r"(?:due|deadline|release|ready|arrival|weight|priority|priorities|setup|total|sum|id|index|name|job|machine)"
    r"s?(?:[\s_-]*(?:date|time|id|number)s?)?",
    re.IGNORECASE,
)


def is_labelled(line: Line) -> bool:
    label, row = _parts(line)
    return bool(label and row.text) and row.starts_with_number()


def _parts(line: Line) -> tuple[str, Line]:
    label, _, numbers = line.text.rpartition(":")
    return label.strip(), Line(line.number, numbers.strip(), len(numbers.split()))


def _read(lines: Lines, rows: str | None, name: str) -> FlowShop:
    labelled = _rows_by_label(lines)
    labels, body = list(labelled), list(labelled.values())
    rows = rows or next(
        (kind for kind, telling in _TELLING_LABELS.items() if all(map(telling.fullmatch, labels))), None
    )
    if rows is None:
        raise InputError(f"The labels do not say whether they name jobs or machines: {SAY_ROWS}.")
    width = usual_width(body)
    require_within_limits("The file", len(body), width)
    times = by_job(read_grid(body[0], body, len(body), width, rows.removesuffix("s")), rows)
    if rows == "jobs":
        return FlowShop(times, jobs=labels, name=name)
    return FlowShop(times, machines=labels, name=name)


def _rows_by_label(lines: Lines) -> dict[str, Line]:
    labelled: dict[str, Line] = {}
    for line in lines:
        label, row = _parts(line)
        if not label or not row.text:
            raise line.fault(f"should hold a name, a colon and times, not {quoted(line.text)}")
        if _NOT_TIMES.fullmatch(label):
            raise line.fault(
                f"gives {counted(row.width, 'number')} as {quoted(label)}, but this layout holds only times"
            )
        if label in labelled:
            raise line.fault(f"repeats the name {quoted(label)} of line {labelled[label].number}")
        labelled[label] = row
    return labelled


LABELLED = Format("labelled", _read)
