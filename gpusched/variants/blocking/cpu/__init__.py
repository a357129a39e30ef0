"""Blocking on the CPU. Without setups it takes the plain shop's scans, and with them those of setups."""

from typing import NamedTuple

import numpy as np

from gpusched.backends.cpu.beam.levels import held_until
from gpusched.backends.cpu.work import Work, work_in_lanes
from gpusched.backends.cpu.workspace import Workspace, lanes_of, make_workspace
from gpusched.backends.native.memory import Pointer
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.variants.blocking.cpu import with_setups, without_setups
from gpusched.variants.blocking.variant import blocks_of


def prepare(problem: Problem, halt: Ints, counter: Ints) -> tuple[Workspace, Work]:
    form, per_cell = (without_setups, 2) if problem.setups is None else (with_setups, 4)
    space = form.blocking_workspace(problem, make_workspace(problem, halt, counter))
    return space, work_in_lanes(problem, lanes_of(space), per_cell)


class LeavesWhenFree(NamedTuple):
    machines: int
    blocks: Pointer  # [direction][machines]


def beam_buffers(problem: Problem) -> LeavesWhenFree:
    return LeavesWhenFree(problem.num_machines, blocks_of(problem).astype(np.uint8).ravel())


@held_until.of(LeavesWhenFree)
def _(buffers: LeavesWhenFree, front: Pointer, k: int, backward: int) -> int:
    # Where a buffer follows, the machine's own old front is no obstacle, and needs no branch.
    return front[k + (1 - 2 * backward) * buffers.blocks[backward * buffers.machines + k]]
