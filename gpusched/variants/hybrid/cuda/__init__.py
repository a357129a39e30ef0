"""A hybrid flow shop as `hybrid_shop.cuh` or `hybrid_stages.cuh` in `kernels/variants` reads it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cuda.device.kernels import QUAD
from gpusched.backends.cuda.launch.costs import rule_type
from gpusched.backends.cuda.launch.layout import (
    THREAD_OVERHEAD,
    TYPE_NAMES,
    Layout,
    PackedLayout,
    Sample,
    WholeLayout,
    Work,
    bytes_for,
    require_at_most,
    rounded_up,
)
from gpusched.model.numbers.units import INT64_MAX
from gpusched.model.problem import Problem
from gpusched.variants.hybrid.cuda.table import table_of
from gpusched.variants.hybrid.decoding import ARRIVAL, DISPATCH, PERMUTATION
from gpusched.variants.hybrid.line import Line
from gpusched.variants.hybrid.samples import sample_hybrid
from gpusched.variants.hybrid.variant import hybrid_of

MAX_THREAD_FRONT_BYTES = 128  # of the times at which the machines are free; more would crowd the registers
MAX_FRONT_WITH_DOWNTIME = 16  # machines, each of which has its own copy of the search for a stop

# One thread decodes an order, which cannot be split between launches. These bound the shortest launch.
MAX_CELLS = 2**20  # pairs of a job and a machine
MAX_COST_WITH_A_WATCHDOG = 2**22

DECODER_NUMBERS = {PERMUTATION: 0, ARRIVAL: 1, DISPATCH: 2}  # the C++ enum `Decoder`
WORD_BITS = 32  # ranks in a word of the set of waiting jobs

CELL_COST, SETUP_COST, STOP_COST = 4, 2, 16  # to try a machine; to gather a setup; to look for a stop
MEMORY_COST = 8  # more for a machine or a key that is in the workspace


@dataclass(frozen=True, eq=False)
class HybridLayout(Layout):
    """What the two forms share."""

    problem: Problem

    @property
    def line(self) -> Line:
        return hybrid_of(self.problem).line

    @property
    def widths(self) -> list[int]:
        """The number of machines at each stage."""
        return np.diff(self.line.firsts).tolist()

    @cached_property
    def table(self) -> NDArray[np.uint8]:
        return table_of(self.problem, self.time_bytes)

    @property
    def teams(self) -> tuple[int, ...]:
        return (1,)

    @property
    def has_long_launches(self) -> bool:
        return self.round_cost(Work(1, self.num_jobs), 1) > MAX_COST_WITH_A_WATCHDOG

    @property
    def cell_cost(self) -> int:
        line = self.line
        return (
            CELL_COST + line.has_setups * SETUP_COST + line.has_downtime * (1 + line.has_setups) * STOP_COST
        )

    def staged_bytes(self, mirrored: bool) -> int:
        return self.table.nbytes

    def line_type(self, staged: bool) -> str:
        rule = rule_type(self.problem) if self.sums else "LatestEnd"
        flags = str((self.line.has_setups, self.line.has_downtime, staged))[1:-1].lower()
        return f"HybridLine<{TYPE_NAMES[self.time_bytes]}, {rule}, {flags}>"


class FrontLayout(HybridLayout, PackedLayout):
    """Every stage keeps the order, and a thread keeps the front in registers."""

    @property
    def front_bytes(self) -> int:
        return QUAD + sum(rounded_up(self.line.num_machines * size, QUAD) for size in (self.time_bytes, 4))

    def shop(self, staged: bool) -> str:
        return f"HybridShop<{self.line_type(staged)}, {', '.join(map(str, self.widths))}>"

    def round_cost(self, work: Work, lanes: int) -> int:
        return max(1, work.positions) * (self.line.num_machines * self.cell_cost + THREAD_OVERHEAD)

    def packed(self) -> NDArray[np.uint8]:
        return self.table


class StagesLayout(HybridLayout, WholeLayout):
    """A thread takes all the jobs through one stage after another, in its workspace."""

    struct = "HybridTables"

    def shop(self, staged: bool) -> str:
        return f"HybridStages<{self.line_type(staged)}>"

    def round_cost(self, work: Work, lanes: int) -> int:
        line, decoder = self.line, hybrid_of(self.problem).decoder
        merges = 0 if decoder == PERMUTATION else (line.num_stages - 1) * work.positions.bit_length()
        per_machine = self.cell_cost + MEMORY_COST * (1 + (decoder == DISPATCH))
        return max(1, work.positions) * (
            line.num_machines * per_machine + (line.num_stages + merges) * MEMORY_COST
        )

    def workspace(self) -> dict[str, int]:
        """Two keys for each job, two numbers for each machine of a stage, and the set of waiting jobs."""
        words = -(-self.num_jobs // WORD_BITS)
        return {"values": 0, "times": rounded_up(2 * self.num_jobs + 2 * max(self.widths) + words, 2)}

    def fields(self) -> dict[str, Any]:
        return {
            "line": self.table,
            "decoder": DECODER_NUMBERS[hybrid_of(self.problem).decoder],
            "rank_bits": _rank_bits(self.num_jobs),
            "widest": max(self.widths),
        }


def _rank_bits(jobs: int) -> int:
    return (jobs - 1).bit_length()


def layout_of(problem: Problem) -> HybridLayout:
    variant, n, sums = hybrid_of(problem), problem.num_jobs, not problem.objective.is_makespan
    line, time_bytes = variant.line, bytes_for(problem.horizon + 1)
    require_at_most(line.times.size, MAX_CELLS, "pairs of a job and a machine in a hybrid flow shop")
    keeps_order = variant.decoder == PERMUTATION or line.num_stages == 1
    longest_front = MAX_FRONT_WITH_DOWNTIME if line.has_downtime else MAX_THREAD_FRONT_BYTES // time_bytes
    if keeps_order and line.num_machines <= longest_front:
        return FrontLayout(n, time_bytes, sums, False, problem)
    bits = _rank_bits(n)  # which a key has below a time
    require_at_most(
        problem.horizon, (INT64_MAX >> bits) - 1, f"ticks of time in a hybrid flow shop of {n:,} jobs"
    )
    return StagesLayout(n, bytes_for(problem.horizon + 1 << bits), sums, False, problem)


def samples() -> Iterator[Sample]:
    in_order = sample_hybrid("tardiness", 6, [2, 1, 3], setups=True, downtime=True)
    yield Sample("tardiness in a hybrid flow shop with setups and downtime", in_order, 1, True)
    dispatched = sample_hybrid("makespan", 6, [2, 1, 3], decoder=DISPATCH)
    yield Sample("makespan in a hybrid flow shop that dispatches", dispatched, 1, False)


def stand_in(problem: Problem) -> Problem:
    """A few jobs with numbers of the same widths: on the same stages, or also on too many for a front."""
    layout, line, bits = layout_of(problem), hybrid_of(problem).line, problem.makespan_bits
    sample = sample_hybrid(
        problem.objective.name,
        6,
        layout.widths if layout.resumes else [3, 1, 2, MAX_THREAD_FRONT_BYTES // 4],
        decoder=hybrid_of(problem).decoder,
        setups=line.has_setups,
        downtime=line.has_downtime,
        unit=2**32 if layout.time_bytes == 8 and not bits else 1,  # with the bits, it would overflow
    )
    sample = sample.then_makespan() if bits else sample
    return replace(sample, horizon=max(sample.horizon, 2**31 * (layout.time_bytes == 8)))
