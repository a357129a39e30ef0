"""What the host must know of a shop variant: its C++ type, its tables, and what its work costs.

A front says when each machine is done with the jobs so far. A head is the front of an order's first jobs, and
a tail that of its last jobs in the mirror image, the shop run backwards in time. A team is the lanes of a
warp that share a task: one, or all 32. A staged table is one that each block copies to shared memory.

A new variant needs a header in `kernels/variants/`, which is found by the name of its type, and a line in
`GROUPS` of `tests/cuda/test_compilation.py`. Start from `flow_shop.cuh` if it appends a job to a front, from
`setups_shop.cuh` if a later job can change an earlier one's cost, or from `no_wait_shop.cuh` if it has no
front, which is the shortest to write. Its `cuda.py` has these functions, as `variants/setups/cuda.py` does:

- `layout_of(problem)` returns a `WholeLayout` for a shop with no front, and else a `PackedLayout`.
  `rule_type` and `rule_word` of `costs.py` give the objective.
- `samples()` yields the small shops that `gpusched doctor` runs.
- `stand_in(problem)` returns the self-test's small shop, which must have the same C++ type. That of
  `permutation` serves any flow shop.
- Only for beams, `beam_buffers(problem)` names a type like `LeavesAtOnce` of `kernels/trees.cuh`, and gives
  its table.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cuda.device.kernels import QUAD, WARP
from gpusched.backends.cuda.launch.costs import KNOWN_OBJECTIVES
from gpusched.errors import BackendError
from gpusched.model.problem import Problem

MAX_JOBS = 2**15  # a job's number fits 16 bits, and a pair of positions 31

INT32_MAX = 2**31 - 1
TYPE_NAMES = {1: "unsigned char", 4: "int", 8: "long long"}

# Costs are in the unit that `plan.py` defines.
THREAD_OVERHEAD = 6  # to fetch a job
WARP_OVERHEAD = 12  # and to pass it down a pipeline


@dataclass(frozen=True)
class Work:
    """What one order needs: so many tasks, each of which makes `passes` over the front at `positions`."""

    tasks: int
    positions: int
    passes: int = 1


class Sample(NamedTuple):
    """A small shop for the long self-test, and how it is to be run."""

    title: str
    problem: Problem
    lanes: int  # that share a front
    staged: bool  # whether its jobs may go to shared memory


@dataclass(frozen=True, eq=False)
class Layout(ABC):
    resumes: ClassVar[bool] = True  # whether any neighbour can be evaluated from a saved head

    num_jobs: int
    time_bytes: int
    sums: bool  # whether the objective adds up the jobs' costs
    joins: bool  # whether the value after an insert can be had from a head and a tail

    @property
    def sides(self) -> int:
        return 2 if self.joins else 1

    @property
    @abstractmethod
    def teams(self) -> tuple[int, ...]:
        """The numbers of lanes that may share a task."""

    @property
    @abstractmethod
    def front_bytes(self) -> int:
        """The distance in memory from one saved front to the next."""

    @abstractmethod
    def shop(self, staged: bool) -> str:
        """The C++ type of the shop, with its table in shared memory or not."""

    @abstractmethod
    def round_cost(self, work: Work, lanes: int) -> int:
        """The cost of one task for each team of a warp."""

    @property
    def has_long_launches(self) -> bool:
        """Whether the shop's smallest piece of work could trip a display's watchdog."""
        return False

    def staged_bytes(self, mirrored: bool) -> int:
        """How much of the table is worth staging, with or without the mirror image's part."""
        return 0


class PackedLayout(Layout):
    """A shop that is one table."""

    @abstractmethod
    def packed(self) -> NDArray[np.uint8]:
        """All that the device needs of the shop."""


class WholeLayout(Layout):
    """A shop that evaluates whole orders (`kernels/whole_orders.cuh`), from tables and a workspace."""

    resumes = False
    struct: ClassVar[str]  # the C++ struct that points to them

    @property
    def front_bytes(self) -> int:
        return QUAD

    @property
    def workspace_bytes(self) -> int:
        """For one warp."""
        cells = self.workspace()
        return WARP * (8 * cells["values"] + self.time_bytes * cells["times"])

    @abstractmethod
    def workspace(self) -> dict[str, int]:
        """How many values, and what even number of times, each thread needs."""

    @abstractmethod
    def fields(self) -> dict[str, Any]:
        """The struct's fields except its workspace, with a NumPy array for each pointer."""


def require_at_most(count: int, most: int, what: str) -> None:
    if count > most:
        raise BackendError(f"The cuda backend takes up to {most:,} {what}: use the cpu backend.")


def bytes_for(largest: int) -> int:
    return 4 if largest <= INT32_MAX else 8


def as_bytes(numbers: Any, width: int) -> NDArray[np.uint8]:
    return np.ascontiguousarray(numbers, dtype=f"i{width}").view(np.uint8)


def rounded_up(number: int, unit: int) -> int:
    return -(-number // unit) * unit


def lay_out(problem: Problem) -> Layout:
    problem.objective.require_known(KNOWN_OBJECTIVES, "cuda")
    require_at_most(problem.num_jobs, MAX_JOBS, "jobs")
    return problem.variant.module("cuda").layout_of(problem)
