"""Setups and no-idle machines in the form that `kernels/variants/setups_shop.cuh` reads."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cuda.device.kernels import QUAD, WARP
from gpusched.backends.cuda.launch.layout import TYPE_NAMES, Sample, Work, rounded_up
from gpusched.model.problem import Problem
from gpusched.variants.permutation import cuda as permutation
from gpusched.variants.permutation.cuda import FlowLayout
from gpusched.variants.permutation.samples import sample_problem
from gpusched.variants.setups.variant import no_idle_of

CELL_COST = 3  # a setup is read and added, and a shift is kept
MASK_BITS = 32  # no thread holds more machines

HEADER = np.dtype([("no_idle", np.uint32, (2, WARP)), ("num_rows", np.int64), ("has_no_idle", np.int64)])


@dataclass(frozen=True, eq=False)
class SetupsLayout(FlowLayout):
    rows = 2  # setups take as many registers again

    header: NDArray[np.void]  # the kernels' `Rules`
    setups: NDArray[
        np.integer
    ]  # [side, previous family + 1, next family + 1, machine], rows padded to 16 bytes
    cell_cost: int
    by_family: bool

    @property
    def front_bytes(self) -> int:
        return super().front_bytes + rounded_up(self.score_bytes + self.time_bytes + 8, QUAD)

    def round_cost(self, work: Work, lanes: int) -> int:
        return super().round_cost(replace(work, passes=work.passes * self.cell_cost), lanes)

    def packed(self) -> NDArray[np.uint8]:
        parts = self.table, self.header, self.setups
        return np.concatenate([part.ravel().view(np.uint8) for part in parts])

    def shop(self, staged: bool) -> str:
        families = ", true" if self.by_family else ""
        return f"SetupsShop<{super().shop(staged)}, {TYPE_NAMES[self.setups.itemsize]}{families}>"


def layout_of(problem: Problem) -> SetupsLayout:
    plain = permutation.layout_of(problem, dated=True)
    machines, strip = plain.machines, plain.strip  # with idle ones at the end, or first in the mirror image
    no_idle = np.pad(no_idle_of(problem), (0, machines - problem.num_machines))
    header = np.zeros(1, HEADER)
    for side, flags in enumerate((no_idle, no_idle[::-1])):
        bits = sum(1 << int(machine) for machine in np.flatnonzero(flags))
        header["no_idle"][0, side] = [(bits >> lane * strip) % 2**MASK_BITS for lane in range(WARP)]
    header["num_rows"] = 0 if problem.setups is None else problem.setups.shape[1] + 1
    header["has_no_idle"] = no_idle.any()
    passes = 2 if (problem.objective.target == "due" or problem.makespan_bits) and no_idle.any() else 1
    setups = setup_table(problem, plain.sides, machines, plain.time_bytes)
    cost, by_family = passes * CELL_COST, problem.ticks.families is not None
    return SetupsLayout(**vars(plain), header=header, setups=setups, cell_cost=cost, by_family=by_family)


def setup_table(problem: Problem, sides: int, machines: int, time_bytes: int) -> NDArray[np.integer]:
    """In single bytes if they fit: each thread of a scan reads rows of its own, so their length counts."""
    given, m = problem.setups, problem.num_machines
    dtype = np.dtype(np.uint8 if given is None or given.max() < 2**8 else f"i{time_bytes}")
    row = machines + -machines % (QUAD // dtype.itemsize)
    if given is None:
        return np.zeros((1, 1, 1, row), dtype)
    setups = np.zeros((sides, given.shape[1] + 1, given.shape[1] + 1, row), dtype)
    setups[0, 1:, 1:, :m] = given.transpose(1, 2, 0)
    setups[1:, 1:, 1:, machines - m : machines] = given[::-1].transpose(2, 1, 0)
    return setups


def samples() -> Iterator[Sample]:
    short = sample_problem("makespan", 7, 20, released=True, setups=100, no_idle=True)
    yield Sample("makespan with setups and no-idle machines", short, 1, True)
    long = sample_problem("tardiness", 7, 4, released=True, setups=300, no_idle=True)
    yield Sample("tardiness with long setups and no-idle machines", long, WARP, False)


stand_in = permutation.stand_in
