"""Kernels that evaluate and check a batch of unrelated orders."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cpu.evaluation.fronts import append, start_empty
from gpusched.backends.cpu.evaluation.lane_jobs import gathered
from gpusched.backends.cpu.workspace import Workspace
from gpusched.backends.native.jit import Kernel, generic
from gpusched.backends.native.lanes import Lanes, lane_count, store
from gpusched.backends.native.memory import Pointer, raw, shifted
from gpusched.backends.native.work_counter import is_set, shared_range

CHUNKS = 128  # threads share a batch in about this many parts
CHECK_ROWS = 128  # rows are checked so many at a time


@Kernel
def evaluate_orders(arrays: Workspace, orders: NDArray[np.int32], values: NDArray[np.int64]) -> None:
    """A lane is an order. A thread takes long runs of a large batch, which keeps the prefetcher ahead."""
    space = raw(arrays)
    lanes = lane_count(space.front)
    chunk = lanes * (1 + len(orders) // (CHUNKS * lanes))
    for start in shared_range(space.counter, len(orders), chunk):
        for first in range(start, min(start + chunk, len(orders)), lanes):
            if is_set(space.halt):
                return
            count = min(lanes, len(orders) - first)
            store(space.values, 0, evaluate_batch(space, shifted(raw(orders), first * space.jobs), count))
            for lane in range(count):
                values[first + lane] = space.values[lane]


@generic
def evaluate_batch(space: Workspace, orders: Pointer, count: int) -> Lanes:
    """The values of `count` orders that follow each other in memory."""


@evaluate_batch.of(Workspace)
def _(space: Workspace, orders: Pointer, count: int) -> Lanes:
    cost = start_empty(space, space.front)
    for position in range(space.jobs):
        for lane in range(count):
            space.starts[lane] = orders[lane * space.jobs + position] * space.row_length
        cost = append(space, space.front, space.front, cost, gathered(space))
    return cost


@Kernel
def check_orders(
    counter: NDArray[np.int64], rows: NDArray[Any], marks: NDArray[np.uint8], faulty: NDArray[Any]
) -> None:
    """Sets `faulty[0]` if a row is no permutation. `marks` is scratch for `CHECK_ROWS` rows."""
    n, seen = rows.shape[1], raw(marks)
    for first in shared_range(raw(counter), len(rows), CHECK_ROWS):
        cells, count = shifted(raw(rows), first * n), min(CHECK_ROWS, len(rows) - first) * n
        lowest = highest = cells[0]
        for index in range(count):
            lowest, highest = min(lowest, cells[index]), max(highest, cells[index])
            seen[index] = 0
        if lowest < 0 or highest >= n:
            faulty[0] = True
            return
        for row in range(0, count, n):
            jobs, seen_in_row = shifted(cells, row), shifted(seen, row)
            for position in range(n):
                seen_in_row[jobs[position]] = 1
        all_seen = seen[0]
        for index in range(count):
            all_seen = min(all_seen, seen[index])
        if not all_seen:
            faulty[0] = True
