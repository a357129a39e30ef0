"""The *general* line: a flow shop with setups, no-idle machines, or both.

Importing it gives each generic function of the kernels its version for such a line.
"""

from gpusched.backends.cpu.work import Work, work_in_lanes
from gpusched.backends.cpu.workspace import Line, lanes_of, make_line
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.variants.setups.cpu import sweeps  # noqa: F401
from gpusched.variants.setups.cpu.tables import general_line


def prepare(problem: Problem, halt: Ints, tickets: Ints) -> tuple[Line, Work]:
    line = general_line(problem, make_line(problem, halt, tickets))
    return line, work_in_lanes(problem, lanes_of(line), per_cell=4)
