"""A job shop as (machine, time) pairs: a route per job, of any length, which may revisit a machine."""

import logging

from gpusched.errors import InputError
from gpusched.files.formats.format import require_job_rows
from gpusched.files.formats.grid import Grid, holds_grid, read_grid, starts_of_rows
from gpusched.files.formats.sizes import Sizes, read_sizes, without_bounds
from gpusched.files.limits import require_within_limits
from gpusched.files.lines import Line, Lines, Number
from gpusched.support.wording import counted
from gpusched.variants.no_wait.shop import NoWaitJobShop

logger = logging.getLogger("gpusched")


def read_job_shop(lines: Lines, rows: str | None, name: str) -> NoWaitJobShop:
    require_job_rows(rows, "pairs")
    sizes, body = read_sizes(without_bounds(lines))
    starts, grid = _rows(sizes, body)
    require_within_limits("The longest route", sizes.jobs, max(map(len, grid)) // 2)
    first = 0 if any(0 in row[::2] for row in grid) else 1
    numbers = range(first, first + sizes.machines)
    for line, row in zip(starts, grid, strict=True):
        for machine in row[::2]:
            if not isinstance(machine, int) or machine not in numbers:
                raise line.fault(f"names machine {machine}, but the machines are {first} to {numbers[-1]}")
    *others, last = map(len, grid)
    if set(others) == {2 * sizes.machines} and last < others[0]:
        logger.warning("Only the last route is short: check that line %d is whole.", starts[-1].number)
    routes = [[(int(k) - first, time) for k, time in zip(row[::2], row[1::2], strict=True)] for row in grid]
    return NoWaitJobShop(routes, machines=[str(k + 1) for k in range(sizes.machines)], name=name)


def holds_routes(sizes: Sizes, body: Lines) -> bool:
    """Whether there is a line of pairs for each job, and the pairs name every machine and no other."""
    if len(body) != sizes.jobs or any(line.width % 2 for line in body):
        return False
    named = {word for line in body for word in line.text.split()[::2]}
    return any(named == set(map(str, range(first, first + sizes.machines))) for first in (0, 1))


def _rows(sizes: Sizes, body: Lines) -> tuple[Lines, Grid]:
    """Each job's first line and its numbers. Only routes with a step for each machine may be wrapped."""
    n, width = sizes.jobs, 2 * sizes.machines
    if len(body) != n and holds_grid(body, n, width):
        return starts_of_rows(body, width), read_grid(sizes.line, body, n, width, "job")
    grid = [_pairs(line) for line in body[:n]]
    if len(body) > n:
        raise body[n].fault(f"is left over after the routes of all {counted(n, 'job')}")
    if len(body) < n:
        last = body[-1] if body else sizes.line
        raise InputError(f"The routes end at line {last.number}, after {len(body)} of {counted(n, 'job')}.")
    return body, grid


def _pairs(line: Line) -> list[Number]:
    numbers = line.numbers()
    if line.width % 2:
        raise line.fault(f"has {counted(line.width, 'number')}, but a route is pairs of a machine and a time")
    return numbers
