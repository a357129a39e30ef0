"""A shop on the device, and the launch of the kernels that are templated over it."""

from collections.abc import Callable, Iterator
from math import ceil, prod
from typing import Any

import numpy as np

from gpusched.backends.cuda.gpu import Array, Gpu, Room, as_large_as_fits
from gpusched.backends.cuda.kernels import STATIC_SHARED_BYTES, Kernel
from gpusched.backends.cuda.layout import Layout
from gpusched.backends.cuda.pace import Pace
from gpusched.backends.cuda.plan import Plan, Planner, Route

MAX_SCRATCH_BYTES = 2**28  # for one batch; it also bounds the launches that are not split by time


class DeviceShop:
    def __init__(self, gpu: Gpu, layout: Layout, route: Route) -> None:
        self.gpu, self.layout = gpu, layout
        self.planner = Planner(layout, gpu.card, route)
        self.pace = Pace(gpu.stopwatch)
        self._jobs = gpu.upload(layout.packed(), np.uint8)
        self._shared_room = 0 if route.staged is False else gpu.card.shared_bytes - STATIC_SHARED_BYTES
        self.fronts_bytes = layout.sides * (layout.num_jobs + 1) * layout.front_bytes  # for one order

    def can_stage(self, table_bytes: int) -> bool:
        """Whether a block can hold such a table in shared memory."""
        return table_bytes <= self._shared_room

    def batch(self, orders: Array) -> dict[str, Any]:
        """The kernels' `Batch`."""
        return {"jobs": self._jobs, "orders": orders, "num_jobs": orders.shape[1], "count": len(orders)}

    def batches(
        self, count: int, bytes_per_row: int, allocate: Callable[[int], Room]
    ) -> Iterator[tuple[slice, Room]]:
        """Begins an operation on `count` rows, in slices for which `allocate(rows)` finds scratch memory."""
        self.pace.begin_operation()
        if count:
            size, room = as_large_as_fits(max(1, min(count, MAX_SCRATCH_BYTES // bytes_per_row)), allocate)
            for first in range(0, count, size):
                yield slice(first, min(first + size, count)), room

    def grid_with_scratch(self, rows: int) -> tuple[tuple[int, int], Array]:
        """A grid for a kernel whose warps loop over rows, and an int32 for each of its warps and each job."""

        def allocate(warps: int) -> Array:
            return self.gpu.empty((prod(self.planner.grid(warps)), self.layout.num_jobs), np.int32)

        most = min(rows, self.planner.most_warps, MAX_SCRATCH_BYTES // (4 * self.layout.num_jobs))
        warps, scratch = as_large_as_fits(most, allocate)
        return self.planner.grid(warps), scratch

    def launch(
        self,
        name: str,
        template: tuple[str | int, ...],
        grid: tuple[int, int],
        orders: Array,
        *,
        ticks: int = 0,
        mirrored: bool = True,
        **arguments: Any,
    ) -> None:
        """Launches `name<Shop, template...>(batch, arguments...)`, its jobs in shared memory if they fit.

        `ticks` is the launch's cost, if the caller sizes it by the pace.
        """
        self.pace.check_time()
        needed = self.layout.table[: None if mirrored else 1].nbytes
        staged = self.can_stage(needed)
        kernel = Kernel(name, (self.layout.shop(staged), *template))
        seconds = self.gpu.launch(kernel, *grid, {"batch": self.batch(orders), **arguments}, needed * staged)
        if ticks:
            self.pace.record(name, ticks, seconds)

    def launch_scan(
        self,
        name: str,
        template: tuple[str, ...],
        plan: Plan,
        warps: int,
        orders: Array,
        fronts: Array,
        length: int,
        **arguments: Any,
    ) -> None:
        """Saves the fronts of `length` jobs, then scans with `warps` for each order, in short launches."""
        planner = self.planner
        sides = min(len(orders) * self.layout.sides, planner.most_warps)
        self.launch("save_fronts", (), planner.grid(sides), orders, fronts=fronts, length=length)

        parts = max(1, min(ceil(plan.ticks / self.pace.allowance(name)), ceil(plan.rounds / warps)))
        for part in range(parts):
            self.launch(
                name,
                (plan.lanes, *template),
                planner.grid(len(orders) * warps),
                orders,
                ticks=plan.ticks // parts,
                fronts=fronts,
                share={"warps": warps, "part": part, "parts": parts},
                **arguments,
            )
