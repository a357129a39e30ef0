"""Iterated greedy walkers whose whole state stays on the device. See `kernels/greedy.cu`."""

from typing import Any

import numpy as np

from gpusched.backends.contract import ALLOWANCES, GreedyRule, GreedyWalkers
from gpusched.backends.cuda.gpu import Array
from gpusched.backends.cuda.kernels import record_type
from gpusched.backends.cuda.plan import SAFE_TICKS, descent_work, insertion_work
from gpusched.backends.cuda.shop import DeviceShop
from gpusched.backends.cuda.walkers import DeviceWalkers, Runner
from gpusched.model.units import Ints


class DeviceGreedyWalkers(DeviceWalkers, GreedyWalkers):
    def __init__(self, shop: DeviceShop, orders: Array, rule: GreedyRule, seed: int) -> None:
        super().__init__(shop, orders, seed)
        gpu = shop.gpu
        self._rule = rule
        self._window = min(rule.window, shop.layout.num_jobs)
        self._values = gpu.clone(self._best_values)
        self._allowances = gpu.fill(gpu.empty(ALLOWANCES, np.int64), 0)

    def allow(self, allowances: Ints) -> None:
        self._shop.gpu.write(self._allowances, allowances)

    def _runner(self, steps: int, size: int) -> Runner:
        shop, gpu = self._shop, self._shop.gpu
        trials = gpu.empty((size, shop.layout.num_jobs), np.int32)
        fronts = gpu.empty(size * shop.fronts_bytes, np.uint8)
        progress = gpu.empty(size * record_type("Progress").itemsize, np.uint8)
        unfinished = gpu.empty(1, np.int32)

        def run(rows: slice, walkers: dict[str, Any]) -> None:
            count = rows.stop - rows.start
            lanes, warps = shop.planner.walker_block(self._window)
            rule = self._fields(rows, walkers, lanes, warps)
            gpu.fill(progress, 0)
            while True:
                ticks = self._allowance()
                shop.launch(
                    "greedy",
                    (lanes,),
                    (count, warps),
                    trials[:count],
                    ticks=ticks,
                    fronts=fronts,
                    rule=rule,
                    progress=progress,
                    budget=ticks,
                    unfinished=gpu.fill(unfinished, 0),
                )
                if not gpu.download(unfinished)[0]:
                    return

        return run

    def _allowance(self) -> int:
        """Turns are priced at their worst and most are far quicker, so a quick launch earns no longer one."""
        return min(SAFE_TICKS, self._shop.pace.allowance("greedy"))

    def _fields(self, rows: slice, walkers: dict[str, Any], lanes: int, warps: int) -> dict[str, Any]:
        """The kernel's `Greedy`."""
        planner, layout = self._shop.planner, self._shop.layout
        placing, descending = (
            planner.turns(rows.stop - rows.start, work, lanes, warps, self._allowance())._asdict()
            for work in (
                insertion_work(layout, layout.num_jobs - 1),
                descent_work(layout, self._window, lanes),
            )
        )
        return {
            "walkers": walkers,
            "orders": self._orders[rows],
            "values": self._values[rows],
            "allowances": self._allowances,
            "placing": placing,
            "descending": descending,
            "removed": self._rule.removed,
            "partial": int(self._rule.partial),
            "window": self._window,
        }
