"""Setups and no-idle machines in the form that `kernels/general_shop.cuh` reads."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cuda.kernels import QUAD, WARP
from gpusched.model.problem import Problem

CELL_TICKS = 3  # a setup is read and added, and a shift is kept
MASK_BITS = 32  # no thread holds more machines

HEADER = np.dtype([("no_idle", np.uint32, (2, WARP)), ("num_rows", np.int64), ("has_no_idle", np.int64)])


@dataclass(frozen=True, eq=False)
class Rules:
    header: NDArray[np.void]  # the kernels' `Rules`
    setups: NDArray[np.integer]  # [side, previous + 1, next + 1, machine], in rows of whole quads
    cell_ticks: int

    @property
    def setup_bytes(self) -> int:
        return self.setups.itemsize

    @property
    def parts(self) -> tuple[NDArray[np.uint8], ...]:
        return tuple(part.ravel().view(np.uint8) for part in (self.header, self.setups))


def rules_of(problem: Problem, sides: int, machines: int, strip: int, time_bytes: int) -> Rules:
    """`machines` counts the idle ones at the end, which come first in the mirror image."""
    no_idle = np.pad(problem.no_idle, (0, machines - problem.num_machines))
    header = np.zeros(1, HEADER)
    for side, flags in enumerate((no_idle, no_idle[::-1])):
        bits = sum(1 << int(machine) for machine in np.flatnonzero(flags))
        header["no_idle"][0, side] = [(bits >> lane * strip) % 2**MASK_BITS for lane in range(WARP)]
    header["num_rows"] = 0 if problem.setups is None else problem.num_jobs + 1
    header["has_no_idle"] = no_idle.any()
    passes = 2 if problem.objective.target == "due" and no_idle.any() else 1
    return Rules(header, _setups(problem, sides, machines, time_bytes), passes * CELL_TICKS)


def _setups(problem: Problem, sides: int, machines: int, time_bytes: int) -> NDArray[np.integer]:
    """In single bytes if they fit: each thread of a scan reads rows of its own, so their length counts."""
    given, m = problem.setups, problem.num_machines
    dtype = np.dtype(np.uint8 if given is None or given.max() < 2**8 else f"i{time_bytes}")
    row = machines + -machines % (QUAD // dtype.itemsize)
    if given is None:
        return np.zeros((1, 1, 1, row), dtype)
    setups = np.zeros((sides, problem.num_jobs + 1, problem.num_jobs + 1, row), dtype)
    setups[0, 1:, 1:, :m] = given.transpose(1, 2, 0)
    setups[1:, 1:, 1:, machines - m : machines] = given[::-1].transpose(2, 1, 0)
    return setups
