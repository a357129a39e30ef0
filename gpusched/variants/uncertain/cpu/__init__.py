"""The lines of a shop with layers of times. Importing them gives each generic function its versions."""

import numpy as np

from gpusched.backends.cpu.backend import CpuBackend
from gpusched.backends.cpu.work import Work, joins, serial_work
from gpusched.backends.cpu.workspace import Line
from gpusched.backends.interface import Move, Orders
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.variants.uncertain.cpu import sweeps  # noqa: F401
from gpusched.variants.uncertain.cpu.evaluation import simulate_order
from gpusched.variants.uncertain.cpu.few import with_shortcut
from gpusched.variants.uncertain.cpu.tables import layered_line
from gpusched.variants.uncertain.variant import layers_of


def prepare(problem: Problem, halt: Ints, tickets: Ints) -> tuple[Line, Work]:
    (n, m), layers = problem.times.shape, layers_of(problem)
    line = layered_line(problem, layers, halt, tickets)
    job = 4 * line.variant.blocks * (m + 4)
    moves = {move: job * (4 if joins(problem, move) else n / 2) for move in Move}
    return with_shortcut(problem, layers, line), serial_work(line, n * job, moves)


def simulate(backend: CpuBackend, order: Orders) -> Ints:
    tables, work = backend.line(0).variant, backend.work.vector / backend.lanes
    ends = np.empty((backend.problem.num_jobs, tables.blending.width), dtype=np.int64)
    backend.crew.run(simulate_order, lambda t: (backend.line(t), order, ends), tables.blocks, work)
    return ends.T[: len(layers_of(backend.problem))].copy()
