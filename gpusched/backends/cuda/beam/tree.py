"""A problem in the form that `kernels/trees.cuh` reads."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cuda.device.kernels import QUAD
from gpusched.backends.cuda.launch.costs import rule_type
from gpusched.backends.cuda.launch.layout import TYPE_NAMES, bytes_for
from gpusched.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Tree:
    table: NDArray[np.uint8]  # padded to a multiple of 16 bytes
    sums: bool
    time_bytes: int
    rule: str  # the C++ type that charges the jobs of a sum
    buffers: str  # the C++ type that says when a job leaves a machine

    @property
    def machine_bytes(self) -> int:
        """What a node holds for each machine."""
        return self.time_bytes * (1 if self.sums else 4)

    def type_name(self, staged: bool) -> str:
        """The C++ type, with its table in shared memory or not."""
        common = f"{TYPE_NAMES[self.time_bytes]}, {str(staged).lower()}, {self.buffers}"
        return f"SumTree<{common}, {self.rule}>" if self.sums else f"MakespanTree<{common}>"


def tree_of(problem: Problem) -> Tree:
    time_bytes, (buffers, own) = (
        bytes_for(problem.horizon),
        problem.variant.module("cuda").beam_buffers(problem),
    )
    targets = problem.targets * (problem.weights > 0)  # without a weight, a lateness need not fit 64 bits
    values = np.concatenate((problem.weights, targets), dtype=np.int64)
    times = np.concatenate((problem.release, problem.times.sum(axis=0), problem.times.T.ravel(), own))
    table = np.concatenate((values.view(np.uint8), times.astype(f"i{time_bytes}").view(np.uint8)))
    table = np.pad(table, (0, -len(table) % QUAD))
    return Tree(table, not problem.objective.is_makespan, time_bytes, rule_type(problem), buffers)
