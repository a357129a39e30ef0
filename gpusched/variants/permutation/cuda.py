"""A problem in the form that `kernels/variants/flow_shop.cuh` reads."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cuda.device.kernels import QUAD, WARP
from gpusched.backends.cuda.launch.costs import rule_word
from gpusched.backends.cuda.launch.layout import (
    INT32_MAX,
    THREAD_OVERHEAD,
    TYPE_NAMES,
    WARP_OVERHEAD,
    PackedLayout,
    Sample,
    Work,
    as_bytes,
    bytes_for,
    lay_out,
    require_at_most,
    rounded_up,
)
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem, problem_of
from gpusched.model.shop import ticks_of
from gpusched.variants.permutation.samples import sample_problem, sample_shop

MAX_MACHINES = 1024
MAX_THREAD_FRONT_BYTES = 256  # a longer front would crowd one thread's registers, so a warp shares it
RULE_BITS = 10  # a job's rule has so many of a word's lowest bits, and its family the others


@dataclass(frozen=True, eq=False)
class FlowLayout(PackedLayout):
    rows: ClassVar[int] = 1  # how many numbers for each machine a thread holds in registers

    table: NDArray[np.uint8]  # [side, job, byte]; a shop that joins has its mirror image as a second side
    goal: str  # a member of the C++ enum `Goal`
    score_bytes: int
    machines: int  # with any idle ones that were added at the end to make the strips even
    strip: int  # machines per lane when a warp shares a front

    @property
    def teams(self) -> tuple[int, ...]:
        return (1, WARP) if self.rows * self.machines * self.time_bytes <= MAX_THREAD_FRONT_BYTES else (WARP,)

    @property
    def front_bytes(self) -> int:
        ends = rounded_up(self.machines * self.time_bytes, self.score_bytes)
        return rounded_up(ends + self.score_bytes, QUAD)

    def round_cost(self, work: Work, lanes: int) -> int:
        if lanes == 1:
            return work.positions * (work.passes * self.machines + THREAD_OVERHEAD)
        stages = self.machines // self.strip
        return (work.positions + stages - 1) * (work.passes * self.strip + WARP_OVERHEAD)

    def staged_bytes(self, mirrored: bool) -> int:
        return self.table[: None if mirrored else 1].nbytes

    def packed(self) -> NDArray[np.uint8]:
        return self.table.ravel()

    def shop(self, staged: bool) -> str:
        types = f"{TYPE_NAMES[self.time_bytes]}, {TYPE_NAMES[self.score_bytes]}, Goal::{self.goal}"
        row = self.table.shape[2] // self.time_bytes
        return f"FlowShop<{types}, {self.machines}, {self.strip}, {row}, {str(staged).lower()}>"


def layout_of(problem: Problem, *, dated: bool = False) -> FlowLayout:
    """With `dated`, a makespan takes the form that it has with release dates."""
    require_at_most(problem.num_machines, MAX_MACHINES, "machines")
    strip = -(-problem.num_machines // WARP)
    if strip > 2:
        strip = rounded_up(strip, 4)  # so that each lane's times are aligned to 16 bytes
    machines = rounded_up(problem.num_machines, strip)
    times = np.pad(problem.times, ((0, 0), (0, machines - problem.num_machines)))
    release, zeros = problem.release, np.zeros_like(problem.release)
    word = (
        rule_word(problem)
        | (zeros if problem.ticks.families is None else problem.ticks.families + 1) << RULE_BITS
    )

    widest = problem.horizon
    if not problem.objective.is_makespan:
        # A job that can never cost anything may have any weight and target: neither must widen the types.
        costs = (problem.weights > 0) & (problem.targets < problem.horizon)
        weights, targets = problem.weights * costs, problem.targets * costs
        widest = max(widest - min(0, int(targets.min())), int(weights.max()))
        goal = "WEIGHTED_SUM" if problem.is_linear else "BY_RULE"
        sides = [np.column_stack((release, targets, weights, word, times))]
    elif release.any() or dated:
        # Backwards in time a release becomes a wait after the last machine, which is a negative target.
        goal = "LAST_DELIVERY"
        forward, backward = (
            (release, zeros, zeros, word, times),
            (zeros, -release, zeros, word, times[:, ::-1]),
        )
        sides = [np.column_stack(forward), np.column_stack(backward)]
    else:
        goal, sides = "LAST_END", [times, times[:, ::-1]]

    time_bytes = bytes_for(widest)
    score_bytes = max(time_bytes, bytes_for(problem.ceiling))
    words = as_bytes(sides, time_bytes)
    quads = -(-words.shape[2] // QUAD) | 1  # an odd number spreads the rows over the banks of shared memory
    table = np.pad(words, ((0, 0), (0, 0), (0, quads * QUAD - words.shape[2])))
    sums = not problem.objective.is_makespan
    return FlowLayout(problem.num_jobs, time_bytes, sums, not sums, table, goal, score_bytes, machines, strip)


def beam_buffers(problem: Problem) -> tuple[str, Ints]:
    """The C++ type that says when a job leaves a machine, and its table."""
    return "LeavesAtOnce", np.zeros(0, np.int64)


def samples() -> Iterator[Sample]:
    yield Sample("makespan", sample_problem("makespan", 12, 20), 1, True)
    released = sample_problem("makespan", 7, 70, released=True)
    yield Sample("makespan with releases, a warp for each front", released, WARP, False)
    yield Sample("tardiness", sample_problem("tardiness", 12, 5, released=True), 1, False)
    yield Sample("flow time in 64 bits", sample_problem("flowtime", 7, 3, unit=2**32), WARP, True)
    by_rule = sample_problem("max-tardiness", 7, 5, released=True).then_makespan()
    yield Sample("maximum tardiness, then makespan", by_rule, 1, False)


def stand_in(problem: Problem) -> Problem:
    """For a flow shop of any variant, a few jobs on the same machines, with numbers of the same widths."""
    layout, bits, machines = lay_out(problem), problem.makespan_bits, problem.num_machines
    assert isinstance(layout, FlowLayout)
    shop = sample_shop(
        7 if machines <= 64 else 4,
        machines,
        released=bool(problem.release.any()),
        unit=2**32 if problem.horizon > INT32_MAX and not bits else 1,  # with the bits, it would overflow
        setups=0 if problem.setups is None else 100 if problem.setups.max() < 2**8 else 300,
    )
    ticks = replace(ticks_of(shop), variant=problem.variant)
    if problem.ticks.families is not None:
        ticks = replace(ticks, families=np.arange(shop.num_jobs))
    if layout.time_bytes > bytes_for(problem.horizon):  # a weight or a due date is what needs the width
        ticks = replace(ticks, weights=np.r_[2**31, ticks.weights[1:]], due=np.r_[0, ticks.times[1:, 0]])
    sample = problem_of(ticks, problem.objective.name)
    sample = sample.then_makespan() if bits else sample
    horizon = max(sample.horizon, min(problem.horizon, 2**31))
    return replace(sample, horizon=horizon, ceiling=max(sample.ceiling, min(problem.ceiling, 2**31)))
