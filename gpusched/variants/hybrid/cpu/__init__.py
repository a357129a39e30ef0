"""The hybrid flow shop's form for the cpu backend."""

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cpu.backend import CpuBackend
from gpusched.backends.cpu.evaluation.population import evaluate_orders
from gpusched.backends.cpu.evaluation.serial import serial_workspace
from gpusched.backends.cpu.work import Work
from gpusched.backends.cpu.workspace import Workspace
from gpusched.backends.interface import Move
from gpusched.backends.native.memory import aligned_zeros
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.variants.hybrid.cpu import moves  # noqa: F401  (it registers the operations)
from gpusched.variants.hybrid.cpu.tables import HybridCosts, HybridMakespan, make_tables
from gpusched.variants.hybrid.variant import hybrid_of


def prepare(problem: Problem, halt: Ints, counter: Ints) -> tuple[Workspace, Work]:
    line, (tables, scratch) = hybrid_of(problem).line, make_tables(problem)
    (n, m), lanes = line.times.shape, scratch.free.shape[1]
    kind = HybridMakespan if problem.objective.is_makespan else HybridCosts
    space = serial_workspace(kind, problem, halt, counter, tables, scratch)._replace(
        machines=m,
        front=aligned_zeros(lanes, scratch.free.dtype),
        late=aligned_zeros(1, np.int64),  # like `front`, it only tells kernels a type
        values=aligned_zeros(n + lanes, np.int64),
    )
    queues = line.num_stages * tables.by_stage * (100 + n // 8)
    vector = n * (m * (12 + 12 * line.has_setups + 40 * line.has_downtime) + queues)
    scans = {move: vector * (1 + move.count(n) / lanes + n * (move != Move.ADJACENT)) for move in Move}
    return space, Work(vector, scans, vector * (2 + n / lanes), vector)


def decode(backend: CpuBackend, order: NDArray[np.integer]) -> Ints:
    space, orders, values = backend.space(0), backend.upload(order[None]), np.empty(1, np.int64)
    scratch = space.variant_scratch
    scratch.noted[0], scratch.known_count[0] = 3, 0
    try:
        backend.pool.run(evaluate_orders, lambda _: (space, orders, values), 1, backend.work.vector)
        jobs, stages, machines = scratch.trail[3 : scratch.noted[0]].reshape(-1, 3).T
    finally:
        scratch.noted[0] = 0
    return hybrid_of(backend.problem).line.solution_in_turn(jobs, stages, machines)
