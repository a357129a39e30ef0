"""Runs the searches of `kernels/steps.cu`, whose every step makes the best of some moves."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gpusched.backends.cuda.gpu import Array
from gpusched.backends.cuda.kernels import MAX_WARPS, WARP, Kernel
from gpusched.backends.cuda.plan import Work
from gpusched.backends.cuda.shop import DeviceShop


class Stepper:
    """A plan and scratch memory for batches of up to `size` orders. `work` is that of the largest step."""

    def __init__(self, shop: DeviceShop, search: str, work: Work, size: int) -> None:
        self._shop, self._search = shop, search
        self._plan = shop.planner.step(size, work)
        self._warps = shop.planner.warps_per_order(size, self._plan)
        self._fronts = shop.gpu.empty(size * shop.fronts_bytes, np.uint8)
        self._candidates = shop.gpu.empty((0 if self._plan.fused else size, self._warps, 2), np.uint64)

    def run(self, orders: Array, search: dict[str, Any], steps: range, length: Callable[[int], int]) -> None:
        """`search` is the C++ struct, and `length` its method of that name."""
        if self._plan.fused:
            self._run_in_blocks(orders, search, steps)
        else:
            for step in steps:
                self._spread_step(orders, search, step, length(step))

    def _run_in_blocks(self, orders: Array, search: dict[str, Any], steps: range) -> None:
        shop, plan = self._shop, self._plan
        grid = len(orders), min(MAX_WARPS, max(plan.rounds, shop.layout.sides))
        while steps:
            count = max(1, min(len(steps), shop.pace.allowance("walk") // plan.ticks))
            shop.launch(
                "walk",
                (plan.lanes, self._search),
                grid,
                orders,
                ticks=count * plan.ticks,
                fronts=self._fronts,
                search=search,
                first_step=steps.start,
                last_step=steps.start + count,
            )
            steps = steps[count:]

    def _spread_step(self, orders: Array, search: dict[str, Any], step: int, length: int) -> None:
        shop, template = self._shop, (self._search,)
        common: dict[str, Any] = {"search": search, "step": step, "candidates": self._candidates}
        shop.launch_scan("propose", template, self._plan, self._warps, orders, self._fronts, length, **common)
        warps = min(MAX_WARPS, max(length, self._warps) // WARP + 1)
        arguments = {"batch": shop.batch(orders), "per_order": self._warps, **common}
        shop.gpu.launch(Kernel("commit", template), len(orders), warps, arguments)
