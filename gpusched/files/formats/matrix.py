"""The sizes, then a row of times per job or per machine."""

import logging

from gpusched.errors import InputError
from gpusched.files.formats.format import Format
from gpusched.files.formats.grid import Grid, by_job, holds_grid, read_grid, usual_width
from gpusched.files.formats.sizes import Sizes, read_sizes
from gpusched.files.lines import Lines
from gpusched.files.options import SAY_ROWS
from gpusched.support.wording import counted
from gpusched.variants.flow_shop import FlowShop

logger = logging.getLogger("gpusched")


def read_matrix(lines: Lines, rows: str | None, name: str) -> FlowShop:
    sizes, body = read_sizes(lines)
    n, m = sizes.jobs, sizes.machines
    shape = (len(body), usual_width(body))
    if shape not in ((n, m), (m, n)) and (holds_grid(body, n, m) or holds_grid(body, m, n)):
        return FlowShop(_read_wrapped(sizes, body, rows), name=name)

    # The sizes are jobs and then machines, unless `rows` shows that they stand the other way round.
    width = shape[1] if shape[1] in (n, m) else n if (rows == "machines" or shape[0] == m != n) else m
    chosen = rows or ("jobs" if width == m else "machines")
    grid = read_grid(sizes.line, body, n * m // width, width, chosen.removesuffix("s"))
    if rows is None and n == m and grid != by_job(grid, "machines"):
        raise InputError(f"The table is square, so its rows may be jobs or machines: {SAY_ROWS}.")
    if rows is None and n < m:
        logger.warning(
            "Read %s on %d machines; if it is the other way round, give --rows %s.",
            counted(n, "job"),
            m,
            "machines" if chosen == "jobs" else "jobs",
        )
    return FlowShop(by_job(grid, chosen), name=name)


def _read_wrapped(sizes: Sizes, body: Lines, rows: str | None) -> Grid:
    n, m = sizes.jobs, sizes.machines
    if rows is None and min(n, m) > 1:
        raise InputError(f"The lines do not show whether the times run by job or by machine: {SAY_ROWS}.")
    if rows == "machines" or (rows is None and m == 1):
        return by_job(read_grid(sizes.line, body, m, n, "machine"), "machines")
    return read_grid(sizes.line, body, n, m, "job")


MATRIX = Format("matrix", read_matrix)
