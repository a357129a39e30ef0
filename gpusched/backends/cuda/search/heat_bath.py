"""Chains of heat-bath annealing whose whole state stays on the device. See `kernels/heat_bath.cu`."""

from dataclasses import asdict
from functools import partial
from math import ceil
from typing import Any

import numpy as np

from gpusched.backends.cuda.device.gpu import Array
from gpusched.backends.cuda.device.kernels import WARP
from gpusched.backends.cuda.launch.shop import DeviceShop
from gpusched.backends.cuda.search.walkers import Runner, ThresholdDeviceWalkers
from gpusched.backends.interface import CANDIDATES, HeatBathRule
from gpusched.model.numbers.units import Ints


class HeatBathWalkers(ThresholdDeviceWalkers):
    looping = True

    def __init__(
        self, shop: DeviceShop, orders: Array, families: Ints, rule: HeatBathRule, seed: int
    ) -> None:
        super().__init__(shop, orders, seed)
        self._rule = {**asdict(rule), "families": shop.gpu.upload(families, np.int32)}

    def _runner(self, steps: int, size: int) -> Runner:
        return partial(self._run, steps, self._shop.gpu.empty((size, CANDIDATES), np.int64))

    def _run(self, steps: int, trials: Array, rows: slice, walkers: dict[str, Any]) -> None:
        """A launch takes whole steps if its budget allows, and else some rounds of one."""
        shop, orders = self._shop, self._orders[rows]
        plan = shop.planner.chains(len(orders))  # its cost is that of a round
        grid = shop.planner.grid(min(len(orders), shop.planner.most_warps))
        state = {"values": self._values[rows], "trials": trials, "thresholds": self._thresholds}
        rule = {"walkers": walkers, **state, **self._rule}
        teams = WARP // plan.lanes
        per_step = ceil(min(CANDIDATES, shop.layout.num_jobs) / teams)
        step = done = 0  # the rounds of that step so far
        while step < steps:
            allowed = max(1, shop.sizer.worst_case_budget("heat_bath") // plan.cost)
            count = 1 if done else max(1, min(steps - step, allowed // per_step))
            rounds = min(allowed, per_step - done)
            ends = done + rounds == per_step
            arguments: dict[str, Any] = {"rule": rule, "first_step": step, "last_step": step + count}
            arguments.update(
                first_move=done * teams, last_move=CANDIDATES if ends else (done + rounds) * teams
            )
            cost = count * rounds * plan.cost
            shop.launch("heat_bath", (plan.lanes,), grid, orders, cost, mirrored=False, **arguments)
            step, done = (step + count, 0) if ends else (step, done + rounds)
