"""What all walkers on the device have in common. A walker is one of many independent local searches."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from gpusched.backends.cuda.device.gpu import Array
from gpusched.backends.cuda.device.orders import DeviceOrders
from gpusched.backends.cuda.launch.evaluation import write_values
from gpusched.backends.cuda.launch.shop import DeviceShop
from gpusched.backends.interface import THRESHOLDS, ThresholdWalkers, Walkers
from gpusched.model.numbers.units import INT64_MAX, Ints

SHORT_TRACE = 2**12  # so many values cost little more to download than one

# Advances a slice of the walkers, given the fields of their `Walkers` in `kernels/walkers.cuh`.
Runner = Callable[[slice, dict[str, Any]], None]


class DeviceWalkers(Walkers):
    looping = False  # whether warps loop over the walkers, which then have no fronts

    def __init__(self, shop: DeviceShop, orders: Array, seed: int) -> None:
        gpu = shop.gpu
        self._shop, self._seed = shop, seed
        self._orders = gpu.clone(orders)
        self.orders = DeviceOrders(gpu, self._orders)
        self.best_orders = DeviceOrders(gpu, gpu.clone(orders))
        self._best_values = gpu.empty(len(orders), np.int64)
        write_values(shop, orders, None, self._best_values)
        self._steps_taken = 0

    @abstractmethod
    def _runner(self, steps: int, size: int) -> Runner:
        """Allocates scratch memory, and returns what takes `steps` steps of up to `size` walkers."""

    def advance(self, steps: int) -> Ints:
        return self.advance_against(steps, INT64_MAX)

    def advance_against(self, steps: int, record: int) -> Ints:
        """Most slices set no record, and then their trace, of up to a million values, stays on the device."""
        shop = self._shop

        def allocate(size: int) -> tuple[Runner, Array]:
            return self._runner(steps, size), shop.gpu.empty((size, steps), np.int64)

        trace = np.empty((len(self._orders), steps), np.int64)
        bytes_per_row = steps * trace.itemsize + (0 if self.looping else shop.fronts_bytes)
        for rows, (run, part) in shop.batches(len(trace), bytes_per_row, allocate, looping=self.looping):
            walkers = {
                "best_orders": self.best_orders.array[rows],
                "best_values": self._best_values[rows],
                "trace": part,
                "seed": self._seed,
                "steps_before": self._steps_taken,
                "rows_before": rows.start,
                "steps": steps,
            }
            run(rows, walkers)
            if len(part) == len(trace) and trace.size > SHORT_TRACE:
                best_values = shop.gpu.download(self._best_values)
                if best_values.min() >= record:
                    trace = best_values[:, None]
                    break
            trace[rows] = shop.gpu.download(part[: rows.stop - rows.start])
        self._steps_taken += steps
        return trace


class ThresholdDeviceWalkers(DeviceWalkers, ThresholdWalkers):
    def __init__(self, shop: DeviceShop, orders: Array, seed: int) -> None:
        super().__init__(shop, orders, seed)
        self._values = shop.gpu.clone(self._best_values)
        self._thresholds = shop.gpu.fill(shop.gpu.empty(THRESHOLDS, np.int64), 0)

    def set_thresholds(self, thresholds: Ints) -> None:
        self._shop.gpu.write(self._thresholds, thresholds)
