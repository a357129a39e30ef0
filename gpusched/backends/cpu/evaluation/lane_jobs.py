"""Which job each lane appends next: the types of `LaneJobs`, from which `cell` reads times and dates.

Most steps have the same job in every lane, or one of two, so their times are broadcast and not gathered.
"""

from typing import Any, NamedTuple

from gpusched.backends.cpu.workspace import EXTRA_COLUMNS, Workspace
from gpusched.backends.native.jit import generic, inline, routine
from gpusched.backends.native.lanes import VECTOR_BYTES, Lanes, lane_count, load, where
from gpusched.backends.native.memory import Pointer, shifted
from gpusched.backends.native.pairs import splat_pair
from gpusched.backends.native.transpose import TRANSPOSE_BYTES, transpose


class Same(NamedTuple):
    """One job in every lane, as a row of a pair table."""

    row: Pointer


class Either(NamedTuple):
    """The jobs `inside` in the lanes of the mask, and those `outside` in the rest."""

    mask: Lanes
    inside: Any
    outside: Any


class Only(NamedTuple):
    """The jobs `inside` in the lanes of the mask. The others append nothing."""

    mask: Lanes
    inside: Any


class Own(NamedTuple):
    """A different job in each lane."""

    tile: Pointer


LaneJobs = Same | Either | Only | Own


@generic
def cell(jobs: LaneJobs, column: int) -> Lanes:
    """One column of the row of each lane's job."""


@cell.of(Same)
def _(jobs: Same, column: int) -> Lanes:
    return splat_pair(jobs.row, column)


@cell.of(Either)
def _(jobs: Either, column: int) -> Lanes:
    return where(jobs.mask, cell(jobs.inside, column), cell(jobs.outside, column))


@cell.of(Only)
def _(jobs: Only, column: int) -> Lanes:
    return where(jobs.mask, cell(jobs.inside, column), 0)


@cell.of(Own)
def _(jobs: Own, column: int) -> Lanes:
    return load(jobs.tile, column * lane_count(jobs.tile))


@generic
def if_appended(jobs: LaneJobs, charge: Lanes) -> Lanes:
    """The charge in the lanes that append a job, and 0 in the others."""


@if_appended.of(Same, Either, Own)
def _(jobs: LaneJobs, charge: Lanes) -> Lanes:
    return charge


@if_appended.of(Only)
def _(jobs: Only, charge: Lanes) -> Lanes:
    return where(jobs.mask, charge, 0)


@inline
def same(space: Workspace, job: int) -> Same:
    return Same(shifted(space.pair_rows, 2 * job * (space.machines + EXTRA_COLUMNS)))


@inline
def gather(tile: Pointer, rows: Pointer, starts: Pointer, columns: int) -> Own:
    """Gives each lane the row that begins at its start. Columns are taken 16 bytes at a time."""
    lanes = lane_count(tile)
    for column in range(0, columns, lanes * TRANSPOSE_BYTES // VECTOR_BYTES):
        transpose(shifted(tile, column * lanes), shifted(rows, column), starts)
    return Own(tile)


@inline
def gathered(space: Workspace) -> Own:
    """The jobs whose rows begin at `space.starts`. Overwrites the last result, as there is one tile."""
    return gather(space.tile, space.rows, space.starts, space.row_length)


@routine
def own_jobs(space: Workspace, jobs: Pointer, count: int) -> Own:
    """The first of `count` jobs, one to a lane. Lanes that are left over repeat the last job."""
    for lane in range(lane_count(space.tile)):
        space.starts[lane] = jobs[min(lane, count - 1)] * space.row_length
    return gathered(space)
