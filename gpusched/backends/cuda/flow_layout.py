"""A problem in the form that `kernels/flow_shop.cuh` and `kernels/general_shop.cuh` read."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cuda.kernels import QUAD, WARP
from gpusched.backends.cuda.layout import (
    THREAD_OVERHEAD,
    TYPE_NAMES,
    WARP_OVERHEAD,
    PackedLayout,
    Work,
    as_bytes,
    bytes_for,
    require_at_most,
    rounded_up,
)
from gpusched.backends.cuda.rules import Rules, rules_of
from gpusched.model.problem import Problem
from gpusched.model.units import Ints

MAX_MACHINES = 1024
MAX_THREAD_FRONT_BYTES = 256  # a longer front would crowd one thread's registers, so a warp shares it


@dataclass(frozen=True, eq=False)
class FlowLayout(PackedLayout):
    table: NDArray[np.uint8]  # [side, job, byte]; a shop that joins has its mirror image as a second side
    goal: str
    score_bytes: int
    machines: int  # with any idle ones that were added at the end to make the strips even
    strip: int  # machines per lane when a warp shares a front
    rules: Rules | None  # None for a plain shop

    @property
    def teams(self) -> tuple[int, ...]:
        rows = 2 if self.rules else 1  # setups take as many registers again
        return (1, WARP) if rows * self.machines * self.time_bytes <= MAX_THREAD_FRONT_BYTES else (WARP,)

    @property
    def front_bytes(self) -> int:
        ends = rounded_up(self.machines * self.time_bytes, self.score_bytes)
        account = rounded_up(self.score_bytes + self.time_bytes + 8, QUAD) if self.rules else 0
        return rounded_up(ends + self.score_bytes, QUAD) + account

    def round_ticks(self, work: Work, lanes: int) -> int:
        per_machine = work.passes * (self.rules.cell_ticks if self.rules else 1)
        if lanes == 1:
            return work.positions * (per_machine * self.machines + THREAD_OVERHEAD)
        stages = self.machines // self.strip
        return (work.positions + stages - 1) * (per_machine * self.strip + WARP_OVERHEAD)

    def staged_bytes(self, mirrored: bool) -> int:
        return self.table[: None if mirrored else 1].nbytes

    def packed(self) -> NDArray[np.uint8]:
        return np.concatenate((self.table.ravel(), *(self.rules.parts if self.rules else ())))

    def shop(self, staged: bool) -> str:
        types = f"{TYPE_NAMES[self.time_bytes]}, {TYPE_NAMES[self.score_bytes]}, Goal::{self.goal}"
        row = self.table.shape[2] // self.time_bytes
        plain = f"FlowShop<{types}, {self.machines}, {self.strip}, {row}, {str(staged).lower()}>"
        return f"GeneralShop<{plain}, {TYPE_NAMES[self.rules.setup_bytes]}>" if self.rules else plain


def lay_out_flow(problem: Problem) -> FlowLayout:
    require_at_most(problem.num_machines, MAX_MACHINES, "machines")
    strip = -(-problem.num_machines // WARP)
    if strip > 2:
        strip = rounded_up(strip, 4)  # so that each lane's times start on a quad
    machines = rounded_up(problem.num_machines, strip)
    times = np.pad(problem.times, ((0, 0), (0, machines - problem.num_machines)))
    release, zeros = problem.release, np.zeros_like(problem.release)

    widest = problem.horizon
    if not problem.objective.is_makespan:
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

    time_bytes = bytes_for(widest)
    score_bytes = max(time_bytes, bytes_for(problem.ceiling))
    words = as_bytes(sides, time_bytes)
    quads = -(-words.shape[2] // QUAD) | 1  # an odd number spreads the rows over the banks of shared memory
    table = np.pad(words, ((0, 0), (0, 0), (0, quads * QUAD - words.shape[2])))
    rules = None if problem.plain else rules_of(problem, len(sides), machines, strip, time_bytes)
    sums = not problem.objective.is_makespan
    return FlowLayout(
        problem.num_jobs, time_bytes, sums, not sums, table, goal, score_bytes, machines, strip, rules
    )


def _dated(times: Ints, release: Ints, targets: Ints, weights: Ints) -> Ints:
    return np.column_stack((release, targets, weights, np.zeros_like(release), times))
