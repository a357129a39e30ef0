"""Iterated greedy walkers whose whole state stays on the device. See `kernels/greedy.cu`."""

from typing import Any

import numpy as np

from gpusched.backends.cuda.device.gpu import Array
from gpusched.backends.cuda.device.kernels import dtype_of
from gpusched.backends.cuda.launch.plan import descent_work, insertion_work
from gpusched.backends.cuda.launch.shop import DeviceShop
from gpusched.backends.cuda.search.walkers import Runner, ThresholdDeviceWalkers
from gpusched.backends.interface import GreedyRule


class DeviceGreedyWalkers(ThresholdDeviceWalkers):
    def __init__(self, shop: DeviceShop, orders: Array, rule: GreedyRule, seed: int) -> None:
        super().__init__(shop, orders, seed)
        self._rule = rule
        self._window = min(rule.window, shop.layout.num_jobs)

    def _runner(self, steps: int, size: int) -> Runner:
        shop, gpu = self._shop, self._shop.gpu
        trials = gpu.empty((size, shop.layout.num_jobs), np.int32)
        fronts = gpu.empty(size * shop.fronts_bytes, np.uint8)
        progress = gpu.empty(size * dtype_of("Progress").itemsize, np.uint8)
        unfinished = gpu.empty(1, np.int32)

        def run(rows: slice, walkers: dict[str, Any]) -> None:
            count = rows.stop - rows.start
            lanes, warps = shop.planner.walker_block(self._window)
            rule = self._fields(rows, walkers, lanes, warps)
            state = {"fronts": fronts, "rule": rule, "progress": gpu.fill(progress, 0)}
            while True:
                budget = shop.sizer.worst_case_budget("greedy")
                arguments = {**state, "budget": budget, "unfinished": gpu.fill(unfinished, 0)}
                shop.launch("greedy", (lanes,), (count, warps), trials[:count], budget, **arguments)
                if not gpu.download(unfinished)[0]:
                    return

        return run

    def _fields(self, rows: slice, walkers: dict[str, Any], lanes: int, warps: int) -> dict[str, Any]:
        """The fields of the kernel's struct `Greedy`."""
        shop, count = self._shop, rows.stop - rows.start
        budget = shop.sizer.worst_case_budget("greedy")
        placing = insertion_work(shop.layout, shop.layout.num_jobs - 1)
        descending = descent_work(shop.layout, self._window, lanes)
        return {
            "walkers": walkers,
            "orders": self._orders[rows],
            "values": self._values[rows],
            "thresholds": self._thresholds,
            "placing": shop.planner.turns(count, placing, lanes, warps, budget)._asdict(),
            "descending": shop.planner.turns(count, descending, lanes, warps, budget)._asdict(),
            "removed": self._rule.removed,
            "partial": int(self._rule.partial),
            "window": self._window,
        }
