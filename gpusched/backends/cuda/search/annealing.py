"""Annealing chains whose whole state stays on the device. See `kernels/anneal.cu`."""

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
        self._rule = rule
        self._keys = shop.gpu.empty((len(orders), 0), np.int32) if keys is None else keys

    def _runner(self, steps: int, size: int) -> Runner:
        shop = self._shop

        def run(rows: slice, walkers: dict[str, Any]) -> None:
            orders = self._orders[rows]
            plan = shop.planner.chains(len(orders))
            rule = {
                "walkers": walkers,
                "values": self._values[rows],
                "thresholds": self._thresholds,
                "keys": self._keys[rows],
                "move": self._rule.move,
                "gap": self._rule.gap,
                "ranked": int(self._rule.ranked),
            }
            done = 0
            while done < steps:
                count = max(1, min(steps - done, shop.pace.worst_case_allowance("anneal") // plan.ticks))
                shop.launch(
                    "anneal",
                    (plan.lanes,),
                    shop.planner.grid(min(len(orders), shop.planner.most_warps)),
                    orders,
                    ticks=count * plan.ticks,
                    mirrored=False,
                    rule=rule,
                    first_step=done,
                    last_step=done + count,
                )
                done += count

        return run
