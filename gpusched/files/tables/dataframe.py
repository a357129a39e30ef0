"""From a pandas DataFrame to the headings and rows of a table, without importing pandas.

Rows and columns are numbered as in a file that holds the frame: the headings are row 1.
"""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from gpusched.errors import InputError
from gpusched.files.limits import require_cells_within_limit
from gpusched.files.tables.headings import JOB_DATA, JOB_NAMES, MACHINE_NAMES, Role, is_unit, role_of
from gpusched.files.tables.numbers import is_numeric
from gpusched.files.tables.overrides import Overrides
from gpusched.files.tables.region import Region, find_region
from gpusched.files.tables.sheet import Sheet, TypedNumber, cell_text
from gpusched.model.arguments.labels import are_row_numbers, is_default

Headed = tuple[str, Sequence[str]]  # a column's heading and its cells


def read_dataframe(data: Any, overrides: Overrides, is_shop: bool, rows: str | None) -> Region:
    """The index becomes the first columns. For a shop, `choices` learns which of them names the jobs."""
    require_cells_within_limit(data.size, data.shape[1])
    columns: list[Headed] = [
        (heading, _cells(data.iloc[:, at])) for at, heading in enumerate(_headings(data.columns))
    ]
    index = _levels(data.index)
    if is_shop and index:
        is_turned = rows == "machines" or role_of(cell_text(data.columns.name)) in JOB_NAMES
        index = _labels(index, columns, overrides, are_row_numbers(data.index), is_turned)
    lines = list(zip(*(cells for _, cells in index + columns), strict=True))
    filled = [at for at, line in enumerate(lines) if any(line[len(index) * are_row_numbers(data.index) :])]
    if not filled or not columns:
        raise InputError("The frame holds no data.")
    body = Sheet([lines[at] for at in filled], [at + 2 for at in filled], range(1, len(lines[0]) + 1))
    body = overrides.without_ignored_rows(body)
    if not index and is_default(data.columns) and not all(map(is_numeric, body.cells[0])):
        return find_region(body)  # read with `header=None`, so any headings are among the rows
    return Region([heading for heading, _ in index + columns], body, heading_row=1)


def _labels(
    levels: list[Headed], columns: list[Headed], overrides: Overrides, counts_rows: bool, is_turned: bool
) -> list[Headed]:
    """The columns that an index stands for. Levels with no other role make one column of names."""

    def role(heading: str) -> Role:
        return overrides.roles.get(heading.casefold()) or role_of(heading)

    roles = {role(heading) for heading, _ in levels + columns}
    if len(levels) == 2 and not levels[1][0] and Role.TIME in roles and roles.isdisjoint(MACHINE_NAMES):
        return [("Job", levels[0][1]), ("Machine", levels[1][1])]  # as `stack` leaves them
    own_roles = (*MACHINE_NAMES, *JOB_DATA, Role.TIME)
    kept = [each for each in levels if role(each[0]) in own_roles or each[0].casefold() in overrides.roles]
    names = [each for each in levels if each not in kept]
    names = [each for each in names if role(each[0]) is Role.JOB] or names
    has_names = any(role(heading) in JOB_NAMES for heading, _ in columns)
    if not names or Role.JOB in overrides.roles.values():
        return kept
    if counts_rows and (has_names or (columns and not any(map(is_numeric, columns[0][1])))):
        return kept  # what sorting or filtering has left of a default index
    heading = names[0][0] if len(names) == 1 and role(names[0][0]) in JOB_NAMES else "index"
    cells = [" ".join(parts).strip() for parts in zip(*(cells for _, cells in names), strict=True)]
    if is_turned:
        heading = "Machine"
    elif not (has_names and roles.intersection(MACHINE_NAMES)):  # else the index may name operations
        overrides.roles.setdefault("column a", Role.JOB)
        overrides.role_for("column A")  # the user did not give it, so it need not be used
    return [(heading, cells), *kept]


def _levels(index: Any) -> list[Headed]:
    if is_default(index):
        return []
    return [(cell_text(name), _cells(index.get_level_values(at))) for at, name in enumerate(index.names)]


def _headings(columns: Any) -> list[str]:
    """Of several levels, the lowest that has a name counts, as with two tiers of headings in a file."""
    if is_default(columns):
        return [str(at + 1) for at in range(len(columns))]
    headings = []
    for tiers in zip(*(cells for _, cells in _levels(columns)), strict=True):
        *upper, last = [tier for tier in tiers if tier and not tier.startswith("Unnamed: ")] or [""]
        headings.append(f"{upper[-1]} ({last.strip('()[]')})" if upper and is_unit(last) else last)
    return headings


def _cells(column: Any) -> list[str]:
    """NaN, None, NA and NaT are blanks."""
    return ["" if blank else _text(value) for value, blank in zip(column.array, column.isna(), strict=True)]


def _text(value: object) -> str:
    if isinstance(value, Decimal):
        return TypedNumber(value)
    # Through text, since widening a float32 would make 0.10000000149 of 0.1.
    return cell_text(float(str(value)) if isinstance(value, np.floating) else value)
