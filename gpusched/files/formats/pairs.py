"""The sizes, then for each job a row of (machine, time) pairs, with machines counted from 0 or from 1."""

from functools import partial

from gpusched.files.formats.format import Format, require_job_rows
from gpusched.files.formats.grid import Grid, read_grid, starts_of_rows
from gpusched.files.formats.job_shop import holds_routes, read_job_shop
from gpusched.files.formats.series import split_series
from gpusched.files.formats.sizes import read_sizes, without_bounds
from gpusched.files.lines import Lines
from gpusched.files.options import JOB_SHOP
from gpusched.support.wording import counted
from gpusched.variants.flow_shop import FlowShop

_NO_ROUTES_HERE = "this is a job shop, which can have neither setups nor a Reldue part"


def read_pair_times(lines: Lines, refusal: str = _NO_ROUTES_HERE) -> tuple[Grid, list[str]]:
    """The times by job, and the machines' names in the sequence in which every job visits them."""
    sizes, body = read_sizes(lines)
    m = sizes.machines
    if holds_routes(sizes, body):
        for line in body:
            if line.width != 2 * m:
                steps = counted(line.width // 2, "step")
                raise line.fault(f"has {steps} for {m} machines: unless it is spoilt, {refusal}")
    grid = read_grid(sizes.line, body, sizes.jobs, 2 * m, "job")
    starts = starts_of_rows(body, 2 * m)
    shared = grid[0][::2]
    first = 0 if 0 in shared else 1
    machines = list(range(first, first + m))
    for line, row in zip(starts, grid, strict=True):
        if sorted(row[::2]) != machines:
            raise line.fault(
                f"should hold (machine, time) pairs with each machine from {first} to {machines[-1]} once"
                + (f", or else {refusal}" if set(row[::2]) <= set(machines) else "")
            )
        if row[::2] != shared:
            raise line.fault(
                f"takes another route through the machines than line {starts[0].number}: {refusal}"
            )
    return [row[1::2] for row in grid], [str(machine - first + 1) for machine in shared]


def read_pairs(lines: Lines, rows: str | None, name: str) -> FlowShop:
    require_job_rows(rows, "pairs")
    times, machines = read_pair_times(without_bounds(lines), JOB_SHOP)
    return FlowShop(times, machines=machines, name=name)


PAIRS = Format("pairs", read_pairs, partial(split_series, pairs=True), read_job_shop)
