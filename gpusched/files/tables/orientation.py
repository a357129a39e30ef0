"""Tells whether a table's rows are jobs or machines, and turns it so that they are jobs."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace

from gpusched.errors import InputError
from gpusched.files.limits import require_within_limits
from gpusched.files.options import SAY_ROWS, ReadOptions
from gpusched.files.tables.headings import (
    JOB_DATA,
    JOB_NAMES,
    MACHINE_NAMES,
    Role,
    numbered_as,
    role_of,
    roles_of,
    whole_role,
)
from gpusched.files.tables.job_names import counts_up, find_names
from gpusched.files.tables.line_columns import mark_line, names_line
from gpusched.files.tables.numbers import is_date, is_number, is_numeric
from gpusched.files.tables.overrides import Overrides, remedy
from gpusched.files.tables.region import Region
from gpusched.files.tables.sheet import Sheet
from gpusched.files.tables.table import Column, Table
from gpusched.support.wording import counted

logger = logging.getLogger("gpusched")


def with_job_rows(region: Region, options: ReadOptions) -> tuple[Table, Column | None]:
    """The table, transposed if its rows are machines, and the column of the jobs' names."""
    headings, body, rows, overrides = region.headings, region.body, options.rows, options.overrides
    if headings is None:
        headings, body, rows = _without_headings(body, rows)
    if headings is None:
        return _numbered(body.turned() if rows == "machines" else body, rows, overrides)
    corner = _label_column(headings, body)
    if rows is None and names_line(headings, options.plant):
        rows = "jobs"
    elif (
        rows is None and corner is not None and names_line([row[corner] for row in body.cells], options.plant)
    ):
        rows = "machines"
    if (rows or _kind_of_rows(headings, body, corner, overrides)) == "jobs":
        table = Table(headings, body, overrides)
        mark_line(table, options.plant)  # so that no machine is taken for the names
        names = find_names(table, distinct=True)
        if names is None and corner is not None and not table.columns[corner].is_given:
            column = table.columns[corner]
            names = None if column.role is Role.INDEX and counts_up(column.cells) else column
        return table, names
    turned = replace(body, cells=[headings, *body.cells], rows=[region.heading_row, *body.rows]).turned()
    if corner is None:
        table = Table(["Job", *(str(k + 1) for k in range(len(body.rows)))], turned, overrides)
    else:
        if corner + 1 == len(headings):
            raise InputError(f"No times follow the machines' names in {body.column_name(corner)}.")
        labels = ["", *turned.cells[corner][1:]]
        table = Table(labels, turned.with_rows(range(corner + 1, len(headings))), overrides)
        table.dropped += [turned.row_name(at, headings[at]) for at in range(corner)]
    table.columns[0].heading = ""
    return table, table.columns[0]


def _label_column(headings: Sequence[str], body: Sheet) -> int | None:
    """The column that says what each row is, which a running number may stand before."""
    found = None
    for at, heading in enumerate(headings[:2]):
        cells = [row[at] for row in body.cells]
        role = role_of(heading)
        if role in (Role.DUE, Role.WEIGHT, Role.RELEASE, Role.IGNORED, Role.TOTAL):
            break
        if role is Role.DOUBTFUL and (len(set(cells)) < len(cells) or any(map(is_date, cells))):
            break
        words = sum(bool(cell) and not is_numeric(cell) for cell in cells)
        if 2 * words > len(cells) and not numbered_as(heading):
            return at
        if role in (Role.MACHINE, Role.STAGE, Role.JOB) or (at == 0 and (role is Role.INDEX or not heading)):
            found = at
        elif not counts_up(cells):
            break
    return found


def _kind_of_rows(headings: Sequence[str], body: Sheet, corner: int | None, overrides: Overrides) -> str:
    """Whether the rows are "jobs" or "machines", by the labels across and down, and by the corner cell.

    A corner such as `Job` may head its row or its column, so clear labels overrule it, with a warning.
    """
    across = headings if corner is None else headings[corner + 1 :]
    down = [] if corner is None else [row[corner] for row in body.cells]
    role = Role.UNKNOWN
    if corner is not None:
        is_given = overrides.role_for(body.column_name(corner), headings[corner]) is Role.JOB
        role = Role.JOB if is_given else role_of(headings[corner])
    by_corner = "jobs" if role in JOB_NAMES else "machines" if role in MACHINE_NAMES else None
    sides = {"jobs": (across, down), "machines": (down, across)}
    told = [
        kind
        for kind, (machines, jobs) in sides.items()
        if _are(machines, Role.MACHINE) or _are(jobs, Role.JOB)
    ]
    is_numbered = bool(told)
    if not told:
        job_data = {kind: _job_data(machines, overrides) for kind, (machines, _) in sides.items()}
        if by_corner == "jobs" or role in (Role.STAGE, Role.STEP):
            job_data = {
                kind: labels for kind, labels in job_data.items() if not all(map(_fits_a_machine, labels))
            }
        told = [kind for kind, labels in job_data.items() if labels]
    if len(told) == 1 and not (told == ["jobs"] and role is Role.MACHINE and _job_data(across, overrides)):
        kind, (machines, jobs) = told[0], sides[told[0]]
        is_sure = _are(jobs, Role.JOB) or (is_numbered and all(map(is_number, jobs)))
        is_weak = not is_numbered and all(map(_fits_a_machine, _job_data(machines, overrides)))
        if not is_sure and kind != (by_corner or ("jobs" if is_weak else kind)):
            _warn_of_rows(kind)
        return kind
    has_job_column = any(len(heading) > 1 and whole_role(heading) is Role.JOB for heading in across)
    if by_corner == "machines" and not told and not has_job_column:
        return "machines"
    if told and role is not Role.JOB:
        raise InputError(f"The headings do not agree on whether the rows are jobs or machines: {SAY_ROWS}.")
    named = by_corner == "jobs" or Role.JOB in (*roles_of(headings), *overrides.roles.values())
    if not named or (all(map(is_number, across)) and not any(map(is_number, down))):
        _warn_of_rows("jobs")
    return "jobs"


def _warn_of_rows(kind: str) -> None:
    other = "machines" if kind == "jobs" else "jobs"
    logger.warning("The rows were taken for %s; if they are %s, give --rows %s.", kind, other, other)


def _are(labels: Sequence[str], role: Role) -> bool:
    return 2 * sum(numbered_as(label) is role for label in labels) > len(labels)


def _job_data(labels: Sequence[str], overrides: Overrides) -> list[str]:
    """The labels such as `Due` and `Weight`, less those that the user has called jobs."""
    job_data = [label for label in labels if len(label) > 2 and whole_role(label) in JOB_DATA]
    return [label for label in job_data if overrides.roles.get(label.casefold()) is not Role.JOB]


def _fits_a_machine(fact: str) -> bool:
    """Whether a machine could have it too: `Available` or `Priority`, but not `Due` or `Release`."""
    return whole_role(fact) in (Role.RELEASE, Role.PRIORITY) and not re.search("release|arrival", fact, re.I)


def _without_headings(body: Sheet, rows: str | None) -> tuple[Sequence[str] | None, Sheet, str | None]:
    """The headings if the first row proves to be such, the rows of data, and what those stand for."""
    first, rest = body.cells[0], body.with_rows(range(1, len(body.cells)))
    if _states_sizes(first, rest):
        n, m = int(first[0]), int(first[1])
        require_within_limits(f"Row {body.rows[0]}", n, m)
        fits = {"jobs": (n, m), "machines": (m, n)}
        told = [kind for kind, shape in fits.items() if shape == (len(rest.rows), len(rest.columns))]
        if not told:
            raise InputError(
                f"Row {body.rows[0]} gives the sizes {n} and {m}, but {counted(len(rest.rows), 'row')} of "
                f"{len(rest.columns)} cells follow."
            )
        return None, rest, rows or (told[0] if len(told) == 1 else _ask_rows())
    if rest.cells and counts_up(first) and all(map(is_number, first)) and len(first) > 2:
        if first[0] == "0" or len(first) > 4:
            logger.warning("Row %d counts up by one, so it was read as headings.", body.rows[0])
            return first, rest, rows or _ask_rows()
        logger.warning(
            "Row %d was read as times; if it is headings, %s.", body.rows[0], remedy(body.row_name(0))
        )
    labels = [row[0] for row in body.cells]
    kind = "machines" if _are(labels, Role.MACHINE) else "jobs" if _are(labels, Role.JOB) else None
    return None, body, rows or kind or _ask_rows()


def _states_sizes(first: Sequence[str], rest: Sheet) -> bool:
    """Whether the first row is only the numbers of jobs and machines, as in a plain-text matrix."""
    sizes = all(re.fullmatch("[0-9]{1,18}", cell) for cell in first[:2])
    return sizes and len(first) > 2 and not any(first[2:]) and bool(rest.cells)


def _ask_rows() -> str:
    raise InputError(f"The table has no headings to say whether its rows are jobs or machines: {SAY_ROWS}.")


def _numbered(body: Sheet, rows: str | None, overrides: Overrides) -> tuple[Table, Column | None]:
    """Like `with_job_rows` for a table without headings. Unlabelled machines get numbers."""
    if rows == "machines" and body.cells[1:] and not any(map(is_numeric, body.cells[0])):
        return Table(body.cells[0], body.with_rows(range(1, len(body.cells))), overrides), None
    has_names = rows == "jobs" and not any(is_numeric(row[0]) for row in body.cells)
    numbers = [str(number + 1) for number in range(len(body.columns) - has_names)]
    table = Table([""] * has_names + numbers, body, overrides)
    for column in table.columns[has_names:]:
        column.is_numbered = True
    return table, table.columns[0] if has_names else None
