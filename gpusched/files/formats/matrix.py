"""The sizes, then a row of times per job or per machine.

The sizes are jobs and then machines, unless `--rows` shows otherwise. Fewer jobs than machines get a warning,
because that is how swapped sizes look.
"""

import logging
from functools import partial

from gpusched.errors import InputError
from gpusched.files.formats.format import Format
from gpusched.files.formats.grid import Grid, by_job, count_numbers, holds_grid, read_grid, usual_width
from gpusched.files.formats.series import split_series
from gpusched.files.formats.sizes import read_sizes
from gpusched.files.lines import Line, Lines
from gpusched.files.options import SAY_ROWS
from gpusched.support.wording import counted
from gpusched.variants.flow_shop import FlowShop

logger = logging.getLogger("gpusched")


def read_matrix(lines: Lines, rows: str | None, name: str) -> FlowShop:
    sizes, body = read_sizes(lines)
    n, m = sizes.jobs, sizes.machines
    shape = (len(body), usual_width(body))
    if shape not in ((n, m), (m, n)) and (holds_grid(body, n, m) or holds_grid(body, m, n)):
        return FlowShop(_read_wrapped(sizes.line, body, n, m, rows), name=name)

    # The sizes are jobs and then machines, unless `rows` shows that they stand the other way round.
    width = shape[1] if shape[1] in (n, m) else n if (rows == "machines" or shape[0] == m != n) else m
    chosen = rows or ("jobs" if width == m else "machines")
    grid = read_grid(sizes.line, body, n * m // width, width, chosen.removesuffix("s"))
    _require_orientation(grid, rows)
    if rows is None and n < m:
        logger.warning(
            "Read %s on %d machines; if it is the other way round, give --rows %s.",
            counted(n, "job"),
            m,
            "machines" if chosen == "jobs" else "jobs",
        )
    return FlowShop(by_job(grid, chosen), name=name)


def read_times(after: Line, body: Lines, n: int, m: int, rows: str | None) -> Grid:
    """The times by job, from a row per job or per machine, where it is certain which size counts the jobs."""
    if (len(body), usual_width(body)) not in ((n, m), (m, n)) and count_numbers(body) == n * m:
        return _read_wrapped(after, body, n, m, rows)
    chosen = rows or ("machines" if usual_width(body) == n != m else "jobs")
    count, width = (n, m) if chosen == "jobs" else (m, n)
    grid = read_grid(after, body, count, width, chosen.removesuffix("s"))
    _require_orientation(grid, rows)
    return by_job(grid, chosen)


def _require_orientation(grid: Grid, rows: str | None) -> None:
    if rows is None and len(grid) == len(grid[0]) and grid != by_job(grid, "machines"):
        raise InputError(f"The table is square, so its rows may be jobs or machines: {SAY_ROWS}.")


def _read_wrapped(after: Line, body: Lines, n: int, m: int, rows: str | None) -> Grid:
    if rows is None and min(n, m) > 1:
        raise InputError(f"The lines do not show whether the times run by job or by machine: {SAY_ROWS}.")
    if rows == "machines" or (rows is None and m == 1):
        return by_job(read_grid(after, body, m, n, "machine"), "machines")
    return read_grid(after, body, n, m, "job")


MATRIX = Format("matrix", read_matrix, partial(split_series, pairs=False))
