"""Annealing chains whose whole state stays on the device. See `kernels/anneal.cu`."""

from functools import partial
from typing import Any

import numpy as np

from gpusched.backends.cuda.device.gpu import Array
from gpusched.backends.cuda.launch.shop import DeviceShop
from gpusched.backends.cuda.search.walkers import Runner, ThresholdDeviceWalkers
from gpusched.backends.interface import AnnealingRule


class AnnealingWalkers(ThresholdDeviceWalkers):
    looping = True

    def __init__(
        self, shop: DeviceShop, orders: Array, keys: Array | None, rule: AnnealingRule, seed: int
    ) -> None:
        super().__init__(shop, orders, seed)
        self._rule = {"move": rule.move, "gap": rule.gap, "ranked": int(rule.ranked)}
        self._keys = shop.gpu.empty((len(orders), 0), np.int32) if keys is None else keys

    def _runner(self, steps: int, size: int) -> Runner:
        return partial(self._run, steps)  # it needs no scratch memory

    def _run(self, steps: int, rows: slice, walkers: dict[str, Any]) -> None:
        shop, orders = self._shop, self._orders[rows]
        plan = shop.planner.chains(len(orders))
        grid = shop.planner.grid(min(len(orders), shop.planner.most_warps))
        state = {"values": self._values[rows], "thresholds": self._thresholds, "keys": self._keys[rows]}
        rule = {"walkers": walkers, **state, **self._rule}
        done = 0
        while done < steps:
            count = max(1, min(steps - done, shop.sizer.worst_case_budget("anneal") // plan.cost))
            arguments: dict[str, Any] = {"rule": rule, "first_step": done, "last_step": done + count}
            shop.launch("anneal", (plan.lanes,), grid, orders, count * plan.cost, mirrored=False, **arguments)
            done += count
