"""A shop with blocking in the form that `kernels/variants/blocking_shop.cuh` reads."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cuda.device.kernels import QUAD
from gpusched.backends.cuda.launch.layout import TYPE_NAMES, Sample, Work, require_at_most
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem, make_problem
from gpusched.variants.blocking.variant import blocks_of
from gpusched.variants.flow_shop import with_machine_rule
from gpusched.variants.permutation import cuda as permutation
from gpusched.variants.permutation.cuda import FlowLayout
from gpusched.variants.permutation.samples import sample_shop
from gpusched.variants.setups.cuda import setup_table

MAX_MACHINES = 256  # one thread holds a whole front
CELL_COST = 3  # a setup is read and added, and a departure is chosen

# The kernels' `BlockingShop::Rules`.
RULES = np.dtype([("blocking", np.uint8, (2, MAX_MACHINES // 8)), ("num_rows", np.int32), ("", np.int32, 3)])


@dataclass(frozen=True, eq=False)
class BlockingLayout(FlowLayout):
    rules: NDArray[np.void]
    setups: NDArray[np.integer]  # [side, previous family + 1, next family + 1, machine]
    by_family: bool

    @property
    def teams(self) -> tuple[int, ...]:
        return (1,)

    @property
    def front_bytes(self) -> int:
        return super().front_bytes + QUAD

    def round_cost(self, work: Work, lanes: int) -> int:
        return super().round_cost(replace(work, passes=work.passes * CELL_COST), lanes)

    def packed(self) -> NDArray[np.uint8]:
        return np.concatenate([part.ravel().view(np.uint8) for part in (self.table, self.rules, self.setups)])

    def shop(self, staged: bool) -> str:
        families = ", true" if self.by_family else ""
        return f"BlockingShop<{super().shop(staged)}, {TYPE_NAMES[self.setups.itemsize]}{families}>"


def layout_of(problem: Problem) -> BlockingLayout:
    require_at_most(problem.num_machines, MAX_MACHINES, "machines with blocking")
    plain = permutation.layout_of(problem, dated=True)
    padding = plain.machines - problem.num_machines  # idle machines, which come first in the mirror image
    forward, backward = np.pad(blocks_of(problem), ((0, 0), (0, padding)))
    flags = np.pad([forward, backward[::-1]], ((0, 0), (0, MAX_MACHINES - plain.machines)))
    rules = np.zeros(1, RULES)
    rules["blocking"] = np.packbits(flags, axis=1, bitorder="little")
    rules["num_rows"] = 0 if problem.setups is None else problem.setups.shape[1] + 1
    setups = setup_table(problem, plain.sides, plain.machines, plain.time_bytes)
    whole, by_family = replace(plain, strip=plain.machines), problem.ticks.families is not None
    return BlockingLayout(**vars(whole), rules=rules, setups=setups, by_family=by_family)


def beam_buffers(problem: Problem) -> tuple[str, Ints]:
    """The C++ type that says when a job leaves a machine, and its table."""
    return "LeavesWhenFree", blocks_of(problem).ravel().astype(np.int64)


def samples() -> Iterator[Sample]:
    yield Sample("makespan with blocking", _sample("makespan"), 1, True)
    yield Sample("tardiness with blocking and setups", _sample("tardiness", setups=300), 1, False)


stand_in = permutation.stand_in


def _sample(objective: str, setups: int = 0) -> Problem:
    shop = sample_shop(7, 5, released=True, setups=setups)
    return make_problem(with_machine_rule(shop, "blocking", [0, 2, 3]), objective)
