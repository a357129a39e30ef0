"""Runs the searches of `kernels/steps.cu`, whose every step makes the best of some moves."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpusched.backends.cuda.device.gpu import Array
from gpusched.backends.cuda.device.kernels import MAX_WARPS, WARP, Kernel
from gpusched.backends.cuda.launch.layout import Work
from gpusched.backends.cuda.launch.shop import DeviceShop


@dataclass(frozen=True)
class Search:
    """What the host must know of a C++ `Search`."""

    struct: str
    length: Callable[[int], int]  # how many jobs need fronts at a step, as the struct's own method says
    work: Callable[[int], Work]  # at a step; it never falls from one step to the next


class Stepper:
    """Takes `steps` on batches of up to `size` orders, and holds the scratch memory for that."""

    def __init__(self, shop: DeviceShop, search: Search, steps: range, size: int) -> None:
        self._shop, self._search, self._steps = shop, search, steps
        self._plan = shop.planner.step(size, search.work(steps[-1]))
        self._warps = shop.planner.warps_per_order(size, self._plan)
        self._fronts = shop.gpu.empty(size * shop.fronts_bytes, np.uint8)
        self._candidates = shop.gpu.empty((0 if self._plan.fused else size, self._warps, 2), np.uint64)

    def run(self, orders: Array, fields: dict[str, Any]) -> None:
        """`fields` are those of the search's struct."""
        if self._plan.fused:
            self._run_in_blocks(orders, fields)
        else:
            for step in self._steps:
                self._spread_step(orders, fields, step)

    def _run_in_blocks(self, orders: Array, fields: dict[str, Any]) -> None:
        shop, steps = self._shop, self._steps
        plan = shop.planner.in_blocks(len(orders), self._search.work(steps[-1]), self._plan.lanes)
        grid = len(orders), shop.planner.block_warps(plan)
        template = plan.lanes, self._search.struct
        while steps:
            count = max(1, min(len(steps), shop.sizer.budget("walk") // plan.cost))
            # Steps may grow, so cost them as the middle one: as the last, the card would seem too fast.
            middle = self._search.work(steps[(count - 1) // 2])
            cost = count * shop.planner.in_blocks(len(orders), middle, plan.lanes).cost
            bounds: dict[str, Any] = {"first_step": steps.start, "last_step": steps.start + count}
            shop.launch("walk", template, grid, orders, cost, fronts=self._fronts, search=fields, **bounds)
            steps = steps[count:]

    def _spread_step(self, orders: Array, fields: dict[str, Any], step: int) -> None:
        shop, template, length = self._shop, (self._search.struct,), self._search.length(step)
        plan = shop.planner.spread(len(orders), self._search.work(step), self._plan.lanes)
        warps = min(self._warps, plan.rounds)
        common: dict[str, Any] = {"search": fields, "step": step, "candidates": self._candidates}
        shop.launch_scan("propose", template, plan, warps, orders, self._fronts, length, **common)
        block = min(MAX_WARPS, max(length, warps) // WARP + 1)
        arguments = {"batch": shop.batch(orders), "per_order": warps, **common}
        shop.gpu.launch(Kernel("commit", template), len(orders), block, arguments)
