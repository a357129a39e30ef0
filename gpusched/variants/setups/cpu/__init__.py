"""The CPU workspace of a flow shop with setups, no-idle machines, or both.

Importing it gives each generic function of the kernels its version for such a workspace.
"""

from gpusched.backends.cpu.work import Work, work_in_lanes
from gpusched.backends.cpu.workspace import Workspace, lanes_of, make_workspace
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.variants.setups.cpu import block_moves, moves, sweeps  # noqa: F401
from gpusched.variants.setups.cpu.tables import setups_workspace


def prepare(problem: Problem, halt: Ints, counter: Ints) -> tuple[Workspace, Work]:
    space = setups_workspace(problem, make_workspace(problem, halt, counter))
    return space, work_in_lanes(problem, lanes_of(space), per_cell=4)
