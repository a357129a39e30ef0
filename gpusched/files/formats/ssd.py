"""The pairs layout, a line `SSD`, then for each machine a line such as `M0` and its matrix of setups.

The dates and weights of the reldue layout may stand before or after the setups.

The headings count from `M0` or from `M1`, in any sequence. A time on a matrix's diagonal is not used and gets
a warning, since some collections keep the setup before the first job there.
"""

import re
from collections.abc import Sequence

from gpusched.errors import InputError
from gpusched.files.formats.format import Format, cut_at, require_job_rows
from gpusched.files.formats.grid import Grid, read_setups
from gpusched.files.formats.pairs import read_pair_times
from gpusched.files.formats.reldue import is_reldue_mark, read_dates
from gpusched.files.formats.sizes import without_bounds
from gpusched.files.limits import require_setups_within_limit
from gpusched.files.lines import Line, Lines
from gpusched.support.wording import counted, quoted
from gpusched.variants.flow_shop import FlowShop

_MACHINE = re.compile(r"M\s*+([0-9]{1,9})\s*+:?", re.IGNORECASE)


def is_ssd_mark(line: Line) -> bool:
    return line.text.rstrip(": ").upper() == "SSD"


def _read(lines: Lines, rows: str | None, name: str) -> FlowShop:
    require_job_rows(rows, "ssd")
    marks = [at for at, line in enumerate(lines) if at and (is_ssd_mark(line) or is_reldue_mark(line))]
    parts: dict[str, Lines] = {}
    for part in cut_at(lines, marks) if marks else ():
        kind = "setups" if is_ssd_mark(part[0]) else "dates"
        if kind in parts:
            raise part[0].fault(f"begins the {kind} again, after line {parts[kind][0].number}")
        parts[kind] = without_bounds(part)
    if "setups" not in parts:
        raise InputError("No line after the times says 'SSD'.")
    times, machines = read_pair_times(lines[: marks[0]])
    setups = _read_matrices(parts["setups"], len(times), machines)
    dates = read_dates(parts["dates"], len(times)) if "dates" in parts else {}
    return FlowShop(times, setups=setups, machines=machines, name=name, **dates)


def _read_matrices(lines: Lines, jobs: int, machines: Sequence[str]) -> list[Grid]:
    """A matrix for each of `machines`. It goes by its heading, which counts from 0 or from 1."""
    mark, *body = lines
    require_setups_within_limit(f"Line {mark.number}", jobs, len(machines))
    headings = {at: int(match[1]) for at, line in enumerate(body) if (match := _MACHINE.fullmatch(line.text))}
    if not body:
        raise mark.fault("should be followed by a matrix of setups for each machine")
    if 0 not in headings:
        raise body[0].fault(f"should name a machine, as M0 would, not {quoted(body[0].text)}")
    first = min(1, *headings.values())
    matrices: dict[str, Grid] = {}
    for number, (heading, *rows) in zip(headings.values(), cut_at(body, list(headings)), strict=True):
        machine = str(number - first + 1)
        if machine not in machines:
            raise heading.fault(
                f"gives setups for M{number}, but the machines are M{first} to M{first + len(machines) - 1}"
            )
        if machine in matrices:
            raise heading.fault(f"gives the setups of M{number} a second time")
        matrices[machine] = read_setups(heading, rows, jobs, f"M{number}")
    for machine in machines:
        if machine not in matrices:
            raise InputError(
                f"The setups of M{int(machine) + first - 1} are missing: "
                f"the shop has {counted(len(machines), 'machine')}, and each needs a matrix."
            )
    return [matrices[machine] for machine in machines]


SSD = Format("ssd", _read)
