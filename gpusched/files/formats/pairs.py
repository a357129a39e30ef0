"""The sizes, then for each job a row of (machine, time) pairs, with machines counted from 0 or from 1."""

import re

from gpusched.files.formats.contract import Format, require_job_rows
from gpusched.files.formats.grid import Grid, read_grid, starts_of_rows
from gpusched.files.formats.sizes import read_sizes
from gpusched.files.lines import Lines
from gpusched.model.shop import FlowShop

_BOUND = re.compile(r"[LU]B[a-z_]*+[\s:=]*+-?[0-9.]++", re.IGNORECASE)


def without_bounds(lines: Lines) -> Lines:
    """Drops closing lines such as `LBCmax: 98`, which are remarks on the shop and no part of it."""
    end = len(lines)
    while end > 1 and _BOUND.fullmatch(lines[end - 1].text):
        end -= 1
    return lines[:end]


def read_routes(lines: Lines) -> tuple[Grid, list[str]]:
    """The times by job, and the machines' names in the sequence in which every job visits them."""
    sizes, body = read_sizes(lines)
    m = sizes.machines
    grid = read_grid(sizes.line, body, sizes.jobs, 2 * m, "job")
    starts = starts_of_rows(body, 2 * m)
    shared = grid[0][::2]
    first = 0 if 0 in shared else 1
    machines = list(range(first, first + m))
    for line, row in zip(starts, grid, strict=True):
        if sorted(row[::2]) != machines:
            raise line.fault(
                f"should hold (machine, time) pairs with each machine from {first} to {machines[-1]} once"
            )
        if row[::2] != shared:
            raise line.fault(
                f"takes another route through the machines than line {starts[0].number}: "
                "this is a job shop, and only flow shops can be solved"
            )
    return [row[1::2] for row in grid], [str(machine - first + 1) for machine in shared]


def read_pairs(lines: Lines, rows: str | None, name: str) -> FlowShop:
    require_job_rows(rows, "pairs")
    times, machines = read_routes(without_bounds(lines))
    return FlowShop(times, machines=machines, name=name)


PAIRS = Format("pairs", read_pairs)
