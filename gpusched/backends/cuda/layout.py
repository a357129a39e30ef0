"""A problem in the form that `kernels/flow_shop.cuh` and `kernels/general_shop.cuh` read."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cuda.kernels import QUAD, WARP
from gpusched.backends.cuda.rules import Rules, rules_of
from gpusched.errors import BackendError
from gpusched.model.problem import Problem
from gpusched.model.units import Ints

MAX_JOBS = 2**15  # a job's number fits 16 bits, and a pair of positions 31
MAX_MACHINES = 1024
MAX_THREAD_FRONT_BYTES = 256  # a longer front would crowd one thread's registers, so a warp shares it

INT32_MAX = 2**31 - 1
TYPE_NAMES = {1: "unsigned char", 4: "int", 8: "long long"}


@dataclass(frozen=True, eq=False)
class Layout:
    table: NDArray[np.uint8]  # [side, job, byte]; a shop that joins has its mirror image as a second side
    goal: str
    time_bytes: int
    score_bytes: int
    machines: int  # with any idle ones that were added at the end to make the strips even
    strip: int  # machines per lane when a warp shares a front
    rules: Rules | None  # None for a plain shop

    @property
    def sides(self) -> int:
        return self.table.shape[0]

    @property
    def num_jobs(self) -> int:
        return self.table.shape[1]

    @property
    def joins(self) -> bool:
        """Whether a value can be had from a head and a tail."""
        return self.sides == 2

    @property
    def teams(self) -> tuple[int, ...]:
        """The numbers of lanes that may share a front."""
        rows = 2 if self.rules else 1  # setups take as many registers again
        return (1, WARP) if rows * self.machines * self.time_bytes <= MAX_THREAD_FRONT_BYTES else (WARP,)

    @property
    def front_bytes(self) -> int:
        ends = _rounded_up(self.machines * self.time_bytes, self.score_bytes)
        account = _rounded_up(self.score_bytes + self.time_bytes + 8, QUAD) if self.rules else 0
        return _rounded_up(ends + self.score_bytes, QUAD) + account

    @property
    def cell_ticks(self) -> int:
        """The cost of a cell, where that of a plain shop is 1."""
        return self.rules.cell_ticks if self.rules else 1

    def packed(self) -> NDArray[np.uint8]:
        """All that the device needs of the shop."""
        return np.concatenate((self.table.ravel(), *(self.rules.parts if self.rules else ())))

    def shop(self, staged: bool) -> str:
        """The C++ type of the shop, with its table in shared memory or not."""
        types = f"{TYPE_NAMES[self.time_bytes]}, {TYPE_NAMES[self.score_bytes]}, Goal::{self.goal}"
        row = self.table.shape[2] // self.time_bytes
        plain = f"FlowShop<{types}, {self.machines}, {self.strip}, {row}, {str(staged).lower()}>"
        return f"GeneralShop<{plain}, {TYPE_NAMES[self.rules.setup_bytes]}>" if self.rules else plain


def lay_out(problem: Problem) -> Layout:
    if problem.num_jobs > MAX_JOBS or problem.num_machines > MAX_MACHINES:
        raise BackendError(
            f"The cuda backend takes up to {MAX_JOBS:,} jobs and {MAX_MACHINES:,} machines: "
            "use the cpu backend."
        )
    strip = -(-problem.num_machines // WARP)
    if strip > 2:
        strip = _rounded_up(strip, 4)  # so that each lane's times start on a quad
    machines = _rounded_up(problem.num_machines, strip)
    times = np.pad(problem.times, ((0, 0), (0, machines - problem.num_machines)))
    release, zeros = problem.release, np.zeros_like(problem.release)

    widest = problem.horizon
    if problem.objective != "makespan":
        # A job that can never cost anything may have any weight and target: neither must widen the types.
        costs = (problem.weights > 0) & (problem.targets < problem.horizon)
        weights, targets = problem.weights * costs, problem.targets * costs
        widest = max(widest - min(0, int(targets.min())), int(weights.max()))
        goal, sides = "WEIGHTED_SUM", [_dated(times, release, targets, weights)]
    elif release.any() or not problem.plain:
        # Backwards in time a release becomes a wait after the last machine, which is a negative target.
        goal = "LAST_DELIVERY"
        sides = [_dated(times, release, zeros, zeros), _dated(times[:, ::-1], zeros, -release, zeros)]
    else:
        goal, sides = "LAST_END", [times, times[:, ::-1]]

    time_bytes = 4 if widest <= INT32_MAX else 8
    score_bytes = time_bytes if problem.ceiling <= INT32_MAX else 8
    words = np.ascontiguousarray(sides, dtype=f"i{time_bytes}").view(np.uint8)
    quads = -(-words.shape[2] // QUAD) | 1  # an odd number spreads the rows over the banks of shared memory
    table = np.pad(words, ((0, 0), (0, 0), (0, quads * QUAD - words.shape[2])))
    rules = None if problem.plain else rules_of(problem, len(sides), machines, strip, time_bytes)
    return Layout(table, goal, time_bytes, score_bytes, machines, strip, rules)


def _dated(times: Ints, release: Ints, targets: Ints, weights: Ints) -> Ints:
    return np.column_stack((release, targets, weights, np.zeros_like(release), times))


def _rounded_up(number: int, unit: int) -> int:
    return -(-number // unit) * unit
