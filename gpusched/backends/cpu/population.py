"""Kernels over unrelated orders."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cpu.fronts import append
from gpusched.backends.cpu.jit import Kernel
from gpusched.backends.cpu.lanes import lane_count, store, widened, zeros
from gpusched.backends.cpu.line import Line
from gpusched.backends.cpu.memory import raw, shifted
from gpusched.backends.cpu.picks import gathered
from gpusched.backends.cpu.tickets import claimed, is_set

CHECK_ROWS = 64  # a thread claims so many rows at a time


@Kernel
def evaluate_orders(arrays: Line, orders: NDArray[np.int32], values: NDArray[np.int64]) -> None:
    """A lane is an order. A thread claims a vector's worth of orders at a time."""
    line = raw(arrays)
    n, lanes = line.jobs, lane_count(line.front)
    for first in claimed(line.tickets, len(orders), lanes):
        if is_set(line.halt):
            return
        count, jobs = min(lanes, len(orders) - first), shifted(raw(orders), first * n)
        for k in range(line.machines):
            store(line.front, k * lanes, zeros(line.front))
        cost = widened(zeros(line.front), line.costs) + line.base_cost
        for position in range(n):
            for lane in range(count):
                line.starts[lane] = jobs[lane * n + position] * line.row_length
            cost = append(line, line.front, line.front, cost, gathered(line))
        store(line.values, 0, cost)
        for lane in range(count):
            values[first + lane] = line.values[lane]


@Kernel
def check_orders(arrays: Line, rows: NDArray[Any], sound: NDArray[np.bool_]) -> None:
    """Clears `sound[0]` if a row is no permutation."""
    line = raw(arrays)
    n, seen = line.jobs, line.values
    for first in claimed(line.tickets, len(rows), CHECK_ROWS):
        stop = min(first + CHECK_ROWS, len(rows))
        cells, strangers = shifted(raw(rows), first * n), False
        for index in range((stop - first) * n):
            strangers |= (cells[index] < 0) | (cells[index] >= n)
        if strangers:
            sound[0] = False
            return
        for job in range(n):
            seen[job] = 0
        for row in range(stop - first):
            for position in range(n):
                seen[cells[row * n + position]] = row + 1
            missing = False
            for job in range(n):
                missing |= seen[job] != row + 1
            if missing:
                sound[0] = False
