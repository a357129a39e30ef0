"""A shop's setups laid out for the kernels, by family.

In a shop without families each job is one. The blank job, which stands for "none", has a family of its own
that comes last and needs no setup.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from gpusched.backends.native.jit import inline
from gpusched.backends.native.memory import Pointer, aligned_zeros
from gpusched.model.problem import Problem


class SetupTable(NamedTuple):
    """Without setups, the stride is 0 and the times are one row of zeros."""

    times: Pointer  # [previous family][next family][machines]
    stride: int
    num_families: int
    families: Pointer  # [jobs + 1], or None if the shop has none, which compiles the lookup away


def setup_table(problem: Problem, dtype: DTypeLike) -> SetupTable:
    m, families = problem.num_machines, problem.ticks.families
    if problem.setups is None:
        return SetupTable(aligned_zeros(m, dtype), 0, 1, None)
    blank = problem.setups.shape[1]
    times = aligned_zeros((blank + 1, blank + 1, m), dtype)
    times[:blank, :blank] = problem.setups.transpose(1, 2, 0)
    return SetupTable(
        times.ravel(), m, blank + 1, None if families is None else np.r_[families, blank].astype(np.int32)
    )


@inline
def family_of(families: Pointer, job: int) -> int:
    if families is None:
        return job
    return families[job]


@inline
def start_between(setups: SetupTable, previous: int, job: int) -> int:
    """Where in `times` the first machine's setup between the two jobs is."""
    row = family_of(setups.families, previous) * setups.num_families + family_of(setups.families, job)
    return row * setups.stride
