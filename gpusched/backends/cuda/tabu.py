"""Tabu walkers whose whole state stays on the device."""

import numpy as np

from gpusched.backends.contract import TabuRule, Walkers
from gpusched.backends.cuda.gpu import Array
from gpusched.backends.cuda.orders import DeviceOrders
from gpusched.backends.cuda.plan import scan_work
from gpusched.backends.cuda.shop import DeviceShop
from gpusched.backends.cuda.steps import Search, Stepper
from gpusched.backends.cuda.values import write_values
from gpusched.model.units import Ints


class TabuWalkers(Walkers):
    def __init__(self, shop: DeviceShop, orders: Array, rule: TabuRule, seed: int) -> None:
        gpu = shop.gpu
        self._shop, self._rule, self._seed = shop, rule, seed
        self._orders = gpu.clone(orders)
        self.best_orders = DeviceOrders(gpu, gpu.clone(orders))
        self._free_from = gpu.fill(gpu.empty(orders.shape, np.int64), 0)
        self._best_values = gpu.empty(len(orders), np.int64)
        write_values(shop, orders, None, self._best_values)
        self._steps_taken = 0

    def advance(self, steps: int) -> Ints:
        shop, rule, (count, n) = self._shop, self._rule, self._orders.shape
        work = scan_work(shop.layout, rule.move)
        search = Search("Tabu", length=lambda step: n, work=lambda step: work)

        def allocate(size: int) -> tuple[Stepper, Array]:
            return Stepper(shop, search, range(steps), size), shop.gpu.empty((size, steps), np.int64)

        trace = np.empty((count, steps), np.int64)
        for rows, (stepper, part) in shop.batches(
            count, shop.fronts_bytes + steps * trace.itemsize, allocate
        ):
            fields = {
                "free_from": self._free_from[rows],
                "best_orders": self.best_orders.array[rows],
                "best_values": self._best_values[rows],
                "trace": part,
                "seed": self._seed,
                "steps_before": self._steps_taken,
                "shortest": rule.shortest,
                "longest": rule.longest,
                "rows_before": rows.start,
                "steps": steps,
                "move": rule.move,
            }
            stepper.run(self._orders[rows], fields)
            trace[rows] = shop.gpu.download(part[: rows.stop - rows.start])
        self._steps_taken += steps
        return trace
