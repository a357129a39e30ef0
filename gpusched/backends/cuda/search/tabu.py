"""Tabu walkers whose whole state stays on the device. See `kernels/tabu.cuh`."""

from typing import Any

import numpy as np

from gpusched.backends.cuda.device.gpu import Array
from gpusched.backends.cuda.launch.plan import scan_work
from gpusched.backends.cuda.launch.shop import DeviceShop
from gpusched.backends.cuda.launch.steps import Search, Stepper
from gpusched.backends.cuda.search.walkers import DeviceWalkers, Runner
from gpusched.backends.interface import TabuRule


class TabuWalkers(DeviceWalkers):
    def __init__(self, shop: DeviceShop, orders: Array, rule: TabuRule, seed: int) -> None:
        super().__init__(shop, orders, seed)
        self._rule = rule
        self._free_from = shop.gpu.fill(shop.gpu.empty(orders.shape, np.int64), 0)

    def _runner(self, steps: int, size: int) -> Runner:
        rule, layout = self._rule, self._shop.layout
        work = scan_work(layout, rule.move)
        search = Search("Tabu", length=lambda step: layout.num_jobs, work=lambda step: work)
        stepper = Stepper(self._shop, search, range(steps), size)
        settings = {"shortest": rule.shortest, "longest": rule.longest, "move": rule.move, "gap": rule.gap}

        def run(rows: slice, walkers: dict[str, Any]) -> None:
            state = {"walkers": walkers, "free_from": self._free_from[rows]}
            stepper.run(self._orders[rows], {**state, **settings})

        return run
