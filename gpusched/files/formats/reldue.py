"""The pairs layout, a line `Reldue`, then each job's release, due date, an unused field and weight."""

from typing import Any

from gpusched.errors import InputError
from gpusched.files.formats.format import Format, require_job_rows
from gpusched.files.formats.grid import read_grid, starts_of_rows
from gpusched.files.formats.pairs import read_pair_times
from gpusched.files.formats.sizes import without_bounds
from gpusched.files.lines import Line, Lines
from gpusched.variants.flow_shop import FlowShop

_ABSENT = -1
_FIELDS = 4


def is_reldue_mark(line: Line) -> bool:
    return line.text.rstrip(": ").lower() == "reldue"


def _read(lines: Lines, rows: str | None, name: str) -> FlowShop:
    require_job_rows(rows, "reldue")
    mark = next((at for at, line in enumerate(lines) if is_reldue_mark(line)), 0)
    if not mark:
        raise InputError("No line after the times says 'Reldue'.")
    times, machines = read_pair_times(lines[:mark])
    dates = read_dates(without_bounds(lines[mark:]), len(times))
    return FlowShop(times, machines=machines, name=name, **dates)


def read_dates(lines: Lines, jobs: int) -> dict[str, Any]:
    """The lines from `Reldue` on, as keywords of `FlowShop`."""
    heading, *body = lines
    fields = read_grid(heading, body, jobs, _FIELDS, "job", signed=True)

    dated = any(row[1] != _ABSENT for row in fields)
    for line, (release, due, unused, weight) in zip(starts_of_rows(body, _FIELDS), fields, strict=True):
        if unused != _ABSENT:
            raise line.fault(f"has {unused} in its third field, which has no meaning here and must be -1")
        if dated and due == _ABSENT:
            raise line.fault(
                "has -1 for no due date, but other jobs have one: give it to all jobs or to none"
            )
        for what, number in (("release date", release), ("weight", weight)):
            if number < 0 and number != _ABSENT:
                raise line.fault(f"has a negative {what} ({number})")
    return {
        "release": [0 if row[0] == _ABSENT else row[0] for row in fields],
        "due": [row[1] for row in fields] if dated else None,
        "weights": [1 if row[3] == _ABSENT else row[3] for row in fields],
    }


RELDUE = Format("reldue", _read)
