"""A shop on the device, and the launch of the kernels that are templated over it."""

import logging
from collections.abc import Callable, Iterator
from math import ceil, prod
from typing import Any

import numpy as np

from gpusched.backends.cuda.device.arguments import packed
from gpusched.backends.cuda.device.gpu import Array, Gpu, Room, as_large_as_fits
from gpusched.backends.cuda.device.kernels import MAX_WARPS, STATIC_SHARED_BYTES, Kernel
from gpusched.backends.cuda.device.launches import Launch
from gpusched.backends.cuda.launch.layout import Layout, PackedLayout, WholeLayout
from gpusched.backends.cuda.launch.plan import Override, Plan, Planner, largest_grid
from gpusched.backends.cuda.launch.sizing import LaunchSizer

MAX_SCRATCH_BYTES = 2**28  # for one batch; it also bounds the launches that are not split by time
MAX_WORKSPACE_BYTES = 2**27

Template = tuple[str | int, ...]


class DeviceShop:
    def __init__(self, gpu: Gpu, layout: Layout, override: Override) -> None:
        if gpu.card.watchdog and layout.has_long_launches:
            logging.getLogger("gpusched").warning(
                "GPU %d drives a display, and with so many jobs its watchdog may end a launch. "
                "If so, use another card or the cpu backend.",
                gpu.card.number,
            )
        self.gpu, self.layout = gpu, layout
        self._tables: list[Array] = []  # that the shop's struct points to
        self._most_blocks: int | None = None  # that its workspace can serve
        if isinstance(layout, WholeLayout):
            self._most_blocks, self._jobs = self._upload_struct(layout)
        else:
            assert isinstance(layout, PackedLayout)
            self._jobs = gpu.upload(layout.packed(), np.uint8)
        most_warps = self._most_blocks and self._most_blocks * MAX_WARPS
        self.planner = Planner(layout, gpu.card, override, most_warps)
        self.sizer = LaunchSizer(gpu.stopwatch)
        self._shared_room = 0 if override.staged is False else gpu.card.shared_bytes - STATIC_SHARED_BYTES
        self.fronts_bytes = layout.sides * (layout.num_jobs + 1) * layout.front_bytes  # for one order

    def _upload_struct(self, layout: WholeLayout) -> tuple[int, Array]:
        """Returns for how many full blocks there is a workspace, and the struct."""
        gpu, block_bytes = self.gpu, MAX_WARPS * layout.workspace_bytes

        def uploaded(field: Any) -> Any:
            if isinstance(field, dict):
                return {name: uploaded(part) for name, part in field.items()}
            if isinstance(field, np.ndarray):
                field = gpu.upload(field, field.dtype)
                self._tables.append(field)
            return field

        def allocate(blocks: int) -> Array:
            return gpu.empty((blocks + 1) * block_bytes, np.uint8)  # a grid is rounded up to whole blocks

        fields = uploaded(layout.fields())
        most = min(largest_grid(gpu.card) // MAX_WARPS, MAX_WORKSPACE_BYTES // max(1, block_bytes))
        blocks, memory = as_large_as_fits(max(1, most), allocate)
        self._tables.append(memory)
        fields["workspace"] = {"memory": memory, **layout.workspace()}
        (record,) = packed({"tables": layout.struct}, {"tables": fields}, gpu.card.number)
        return blocks, gpu.upload(record.view(np.uint8), np.uint8)

    def most_rows(self, bytes_per_row: int, looping: bool = False) -> int:
        """In one batch."""
        rows = max(1, MAX_SCRATCH_BYTES // bytes_per_row)
        return min(rows, self._most_blocks) if self._most_blocks and not looping else rows

    def can_stage(self, table_bytes: int) -> bool:
        """Whether a block can hold such a table in shared memory."""
        return table_bytes <= self._shared_room

    def batch(self, orders: Array) -> dict[str, Any]:
        """The fields of `Batch` in `kernels/batch.cuh`."""
        return {"jobs": self._jobs, "orders": orders, "num_jobs": orders.shape[1], "count": len(orders)}

    def batches(
        self, count: int, bytes_per_row: int, allocate: Callable[[int], Room], *, looping: bool = False
    ) -> Iterator[tuple[slice, Room]]:
        """Begins an operation on `count` rows, in slices for which `allocate(rows)` finds scratch memory.

        Each row may get a block of its own, unless the operation's warps are `looping` over the rows.
        """
        self.sizer.begin_operation()
        if count:
            size, room = as_large_as_fits(min(count, self.most_rows(bytes_per_row, looping)), allocate)
            for first in range(0, count, size):
                yield slice(first, min(first + size, count)), room

    def grid_with_scratch(self, rows: int) -> tuple[tuple[int, int], Array]:
        """A grid for a kernel whose warps loop over rows, and an int32 for each of its warps and each job."""

        def allocate(warps: int) -> Array:
            return self.gpu.empty((prod(self.planner.grid(warps)), self.layout.num_jobs), np.int32)

        most = min(rows, self.planner.most_warps, MAX_SCRATCH_BYTES // (4 * self.layout.num_jobs))
        warps, scratch = as_large_as_fits(most, allocate)
        return self.planner.grid(warps), scratch

    def _kernel(self, name: str, template: Template, mirrored: bool) -> tuple[Kernel, int]:
        """`name<Shop, template...>`, and the shared memory for its jobs, which is 0 if they do not fit."""
        needed = self.layout.staged_bytes(mirrored)
        staged = self.can_stage(needed)
        return Kernel(name, (self.layout.shop(staged), *template)), needed * staged

    def resident_blocks(self, name: str, template: Template, warps: int, *, mirrored: bool = True) -> int:
        """How many blocks of such a kernel the card runs at once."""
        kernel, shared_bytes = self._kernel(name, template, mirrored)
        return self.gpu.resident_blocks(kernel, warps, shared_bytes)

    def prepare(
        self,
        name: str,
        template: Template,
        grid: tuple[int, int],
        orders: Array,
        *,
        mirrored: bool = True,
        **arguments: Any,
    ) -> Launch:
        """A launch of `name<Shop, template...>(batch, arguments...)`."""
        kernel, shared_bytes = self._kernel(name, template, mirrored)
        return self.gpu.prepare(kernel, *grid, {"batch": self.batch(orders), **arguments}, shared_bytes)

    def launch(
        self,
        name: str,
        template: Template,
        grid: tuple[int, int],
        orders: Array,
        cost: int = 0,
        **arguments: Any,
    ) -> None:
        """Runs what `prepare` makes, and waits for it.

        A caller that sizes its launches by `sizer` gives the `cost`, and the timing refines the budget.
        """
        self.sizer.check_time()
        self.gpu.queue([self.prepare(name, template, grid, orders, **arguments)])
        seconds = self.gpu.wait()
        if cost:
            self.sizer.record(name, cost, seconds)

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
        planner, arguments = self.planner, {"fronts": fronts, **arguments}
        sides = min(len(orders) * self.layout.sides, planner.most_warps)
        self.launch("save_fronts", (), planner.grid(sides), orders, fronts=fronts, length=length)

        parts = max(1, min(ceil(plan.cost / self.sizer.budget(name)), ceil(plan.rounds / warps)))
        grid, cost = planner.grid(len(orders) * warps), plan.cost // parts
        for part in range(parts):
            share = {"warps": warps, "part": part, "parts": parts}
            self.launch(name, (plan.lanes, *template), grid, orders, cost, share=share, **arguments)
