"""The CPU workspaces of a shop with scenarios of times. Importing them registers their kernels' versions."""

import numpy as np

from gpusched.backends.cpu.backend import CpuBackend
from gpusched.backends.cpu.work import Work, joins, serial_work
from gpusched.backends.cpu.workspace import Workspace
from gpusched.backends.interface import Move, Orders
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.variants.uncertain.cpu import sweeps  # noqa: F401
from gpusched.variants.uncertain.cpu.evaluation import simulate_order
from gpusched.variants.uncertain.cpu.few import with_shortcut
from gpusched.variants.uncertain.cpu.tables import scenario_workspace
from gpusched.variants.uncertain.variant import scenarios_of


def prepare(problem: Problem, halt: Ints, counter: Ints) -> tuple[Workspace, Work]:
    (n, m), scenarios = problem.times.shape, scenarios_of(problem)
    space = scenario_workspace(problem, scenarios, halt, counter)
    job = 4 * space.variant.blocks * (m + 4)
    moves = {move: job * (4 if joins(problem, move) else n / 2) for move in Move}
    return with_shortcut(problem, scenarios, space), serial_work(space, n * job, moves)


def simulate(backend: CpuBackend, order: Orders) -> Ints:
    tables, work = backend.space(0).variant, backend.work.vector / backend.lanes
    ends = np.empty((backend.problem.num_jobs, tables.measure.width), dtype=np.int64)
    backend.pool.run(simulate_order, lambda t: (backend.space(t), order, ends), tables.blocks, work)
    return ends.T[: len(scenarios_of(backend.problem))].copy()
