"""The tables for setups and no-idle machines. The blank job stands for "none", and needs no setup."""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from gpusched.backends.cpu import workspace
from gpusched.backends.cpu.setup_table import SetupTable, setup_table
from gpusched.backends.cpu.workspace import EXTRA_COLUMNS, Workspace
from gpusched.backends.native.memory import Pointer, aligned_copy, aligned_zeros
from gpusched.model.problem import Problem
from gpusched.variants.setups.variant import no_idle_of


class Rules(NamedTuple):
    """Without setups, the stride is 0, and each table of them is one row of zeros."""

    no_idle: Pointer  # [machines], or None if there is no such machine, which compiles the rule away
    setups: SetupTable
    # For makespan: the jobs by number, a vector of them at a time.
    own_rows: Pointer  # [vector][machines + EXTRA_COLUMNS][lanes]
    setups_in: Pointer  # [vector][previous family][machines][lanes]
    setups_out: Pointer  # [vector][next family][machines][lanes]
    vector_stride: int


class Scratch(NamedTuple):
    tiles: Pointer  # [TILES][columns][lanes]
    starts: Pointer  # [lanes]
    jobs: Pointer  # [lanes]: those that come next
    previous: Pointer  # [lanes]: those that came last
    sources: Pointer  # [lanes]: each lane's move (i, j)
    targets: Pointer
    positions: Pointer  # [jobs + lanes]: where each job is in the order
    # For makespan, each lane's tails: [jobs + 1][machines + 1][lanes].
    # For sums, each lane's ends, targets and weights: [jobs][EXTRA_COLUMNS][lanes].
    by_position: Pointer


TILES = 6


class SetupsMakespanWorkspace(workspace.MakespanWorkspace): ...


class SetupsCostWorkspace(workspace.CostWorkspace): ...


def setups_workspace(problem: Problem, space: Workspace) -> Workspace:
    """The plain workspace of the same problem, with its rules added."""
    (n, m), lanes, dtype = problem.times.shape, workspace.lanes_of(space), space.front.dtype
    makespan, known = problem.objective.is_makespan, problem.setups is not None
    padded, no_idle = n + -n % lanes, no_idle_of(problem)

    def by_vector(table: Pointer, dtype: DTypeLike) -> Pointer:
        """[rows][jobs][columns] as [vector][rows][columns][lanes]."""
        table = np.pad(table[:, :n], ((0, 0), (0, padded - n), (0, 0))) if makespan else table[:, :0]
        parts = table.reshape(len(table), -1, lanes, table.shape[2]).transpose(1, 0, 3, 2)
        return aligned_copy(parts, dtype).ravel()

    setups = setup_table(problem, dtype)
    setups_in = setups_out = aligned_zeros(m * lanes, np.uint8)
    if known and makespan:
        small = np.uint8 if setups.times.max() < 256 else dtype  # a scan is as fast as it can read these two
        pairs = setups.times.reshape(setups.num_families, -1, m).astype(small, copy=False)
        sides = (side.take(problem.ticks.setup_rows, axis=1) for side in (pairs, pairs.swapaxes(0, 1)))
        setups_in, setups_out = (by_vector(side, small) for side in sides)
    rules = Rules(
        no_idle=no_idle.astype(np.uint8) if no_idle.any() else None,
        setups=setups,
        own_rows=by_vector(workspace.job_table(problem)[0][None], dtype),
        setups_in=setups_in,
        setups_out=setups_out,
        vector_stride=m * lanes * known,
    )
    scratch = Scratch(
        tiles=aligned_zeros(TILES * len(space.tile), dtype),
        starts=aligned_zeros(lanes, np.uint32 if setups.times.size < 2**32 else np.uint64),
        jobs=aligned_zeros(lanes, np.int32),
        previous=aligned_zeros(lanes, np.int32),
        sources=aligned_zeros(lanes, np.int32),
        targets=aligned_zeros(lanes, np.int32),
        positions=aligned_zeros(n + lanes, np.int32),
        by_position=aligned_zeros((n + 1) * (m + 1 if makespan else EXTRA_COLUMNS) * lanes, dtype),
    )
    kind = SetupsMakespanWorkspace if makespan else SetupsCostWorkspace
    front = aligned_zeros(len(space.tile), dtype)
    return kind(*space._replace(variant=rules, variant_scratch=scratch, front=front))
