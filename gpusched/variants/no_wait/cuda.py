"""A no-wait shop in the form that `no_wait_shop.cuh` or `chained_shop.cuh` in `kernels/variants` reads."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cuda.device.kernels import WARP
from gpusched.backends.cuda.launch.layout import (
    INT32_MAX,
    THREAD_OVERHEAD,
    TYPE_NAMES,
    Layout,
    PackedLayout,
    Sample,
    WholeLayout,
    Work,
    as_bytes,
    bytes_for,
    require_at_most,
)
from gpusched.model.problem import Problem
from gpusched.variants.no_wait.routes import Routes
from gpusched.variants.no_wait.samples import sample_no_wait
from gpusched.variants.no_wait.variant import no_wait_of

# One decoding cannot be split between launches, so these bound how long the shortest launch can be.
MAX_DECODED_JOBS = 1000
MAX_JOBS_WITH_A_WATCHDOG = 400
MAX_JOBS_FOR_A_THREAD = 100  # its steps grow with the cube of the jobs, and a warp's with the square

LOOKUP_COST = 40  # to search the ranges of one pair of jobs
DELAY_COST = 6  # to gather one delay


@dataclass(frozen=True, eq=False)
class NoWaitLayout(WholeLayout):
    struct = "NoWaitTables"

    shops: tuple[Routes, ...]  # the shop, and for pseudo-active decoding its mirror image
    reverse: bool  # whether the mirror image loads an order from its end

    @property
    def teams(self) -> tuple[int, ...]:
        return (1, WARP) if self.num_jobs <= MAX_JOBS_FOR_A_THREAD else (WARP,)

    @property
    def has_long_launches(self) -> bool:
        return self.num_jobs > MAX_JOBS_WITH_A_WATCHDOG

    def shop(self, staged: bool) -> str:
        return f"NoWaitShop<{TYPE_NAMES[self.time_bytes]}>"

    def round_cost(self, work: Work, lanes: int) -> int:
        """A thread goes round the placed jobs about once for every eight. A warp takes a step a push."""
        pairs = work.positions * (work.positions + 1) // 2
        return (
            len(self.shops) * max(1, pairs) * LOOKUP_COST * (max(4, work.positions // 8) if lanes == 1 else 1)
        )

    def workspace(self) -> dict[str, int]:
        return {"values": 0, "times": 2 * self.num_jobs}

    def fields(self) -> dict[str, Any]:
        sides = [routes.differences for routes in self.shops]
        first = np.r_[0, np.concatenate([np.diff(side.first) for side in sides]).cumsum()]
        require_at_most(int(first[-1]), INT32_MAX, "forbidden ranges of starts")
        ranges = np.concatenate([np.column_stack((side.low, side.high)) for side in sides])
        return {
            "first": first.astype(np.int32),
            "ranges": as_bytes(ranges.ravel(), self.time_bytes),
            "lengths": as_bytes(self.shops[0].lengths, self.time_bytes),
            "num_jobs": self.num_jobs,
            "sides": len(sides),
            "reverse": int(self.reverse),
        }


@dataclass(frozen=True, eq=False)
class ChainedLayout(PackedLayout):
    routes: Routes
    pseudo_active: bool

    @property
    def teams(self) -> tuple[int, ...]:
        return (1,)

    @property
    def front_bytes(self) -> int:
        return 4 * self.time_bytes

    def shop(self, staged: bool) -> str:
        return f"ChainedShop<{TYPE_NAMES[self.time_bytes]}>"

    def round_cost(self, work: Work, lanes: int) -> int:
        return max(1, work.positions) * (work.passes * DELAY_COST + THREAD_OVERHEAD)

    def packed(self) -> NDArray[np.uint8]:
        """Delay [previous + 1][next + 1]. From a job to the end of the order it is the job's length."""
        routes, n = self.routes, self.num_jobs
        table = np.zeros((n + 1, n + 1, 2), f"i{self.time_bytes}")
        table[1:, 0] = routes.lengths[:, None]
        table[1:, 1:, 0] = routes.delays
        table[1:, 1:, 1] = (routes.mirrored if self.pseudo_active else routes).delays
        return table.ravel().view(np.uint8)


def layout_of(problem: Problem) -> Layout:
    variant = no_wait_of(problem)
    routes = variant.routes
    n, time_bytes = problem.num_jobs, bytes_for(problem.horizon)
    if routes.chained:
        return ChainedLayout(n, time_bytes, False, True, routes, variant.pseudo_active)
    require_at_most(n, MAX_DECODED_JOBS, "jobs in a no-wait shop where jobs can pass each other")
    shops = (routes, routes.mirrored) if variant.pseudo_active else (routes,)
    return NoWaitLayout(n, time_bytes, False, False, shops, variant.reverse_loading)


def samples() -> Iterator[Sample]:
    yield Sample("no-wait job shop", sample_no_wait(6, 3), WARP, False)
    yield Sample("no-wait flow shop", sample_no_wait(7, 3, chained=True), 1, False)


def stand_in(problem: Problem) -> Problem:
    variant, unit = no_wait_of(problem), 1 if problem.horizon <= INT32_MAX else 2**32
    return sample_no_wait(6, 3, chained=variant.routes.chained, decoder=variant.decoder, unit=unit)
