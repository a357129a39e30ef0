"""A pass of beam search on the device. See `kernels/beam.cu`.

The nodes stay there, and so does the trail: each node's parent and job, from which an order is traced back.
"""

import gc
from contextlib import suppress
from math import ceil, factorial
from typing import Any

import numpy as np

from gpusched.backends import beams
from gpusched.backends.beams import Beam, BeamTooWide, Guide, PricedGuide
from gpusched.backends.cuda.beam.selection import Selection
from gpusched.backends.cuda.beam.tree import tree_of
from gpusched.backends.cuda.device.gpu import Array, OutOfMemory, as_large_as_fits
from gpusched.backends.cuda.device.kernels import MAX_WARPS, QUAD, WARP, Kernel, dtype_of
from gpusched.backends.cuda.launch.costs import rule_word
from gpusched.backends.cuda.launch.plan import ranking_cost
from gpusched.backends.cuda.launch.shop import MAX_SCRATCH_BYTES, DeviceShop
from gpusched.model.problem import Problem

MAX_CHILDREN = 2**30  # of one level, so that a child's number and its end fit 31 bits
SMALL_BEAM_BYTES = 2**25  # a beam may take this much however narrow it is, or its batches would be tiny

_KEY_BYTES = 8
_ALL_ONES = 2**64 - 1


class DeviceBeam(Beam):
    def __init__(self, shop: DeviceShop, problem: Problem, width: int, cutoff: int) -> None:
        self._shop, self._problem, self._cutoff = shop, problem, cutoff
        self._tree = tree_of(problem)
        n = problem.num_jobs
        self._width = min(width, factorial(min(n, 20)))  # a level has no more nodes than there are orders
        if self._width * n > MAX_CHILDREN:
            raise BeamTooWide(
                f"On the cuda backend a beam over {n:,} jobs is {MAX_CHILDREN // n:,} wide at most: "
                "use a narrower beam, or the cpu backend."
            )
        self._size, self._depth = 1, 0
        with suppress(OutOfMemory):
            self._allocate()
            return
        vars(self).clear()  # a narrower beam needs the memory, and the error will keep this one alive
        gc.collect()
        raise BeamTooWide(
            f"GPU {shop.gpu.card.number} has too little memory for a beam of width {width:,}: "
            "free some, use a narrower beam, or use the cpu backend."
        )

    def _allocate(self) -> None:
        """Takes all that the pass needs. The children's keys get what the nodes leave of a beam's memory."""
        gpu, width, (n, m) = self._shop.gpu, self._width, self._problem.times.shape
        before = gpu.bytes_allocated
        self._table = gpu.upload(self._tree.table, np.uint8)
        self._nodes, self._spare = (
            {
                "machines": gpu.empty((width, m * self._tree.machine_bytes), np.uint8),
                "free": gpu.empty((width, ceil(n / 2)), np.uint32),
                "values": gpu.empty(width, np.int64),
                "ends": gpu.empty(width, np.int32),
            }
            for _ in range(2)
        )
        for array in self._nodes.values():
            gpu.fill(array[:1], 0)
        gpu.write(self._nodes["free"][0], np.arange(n + n % 2, dtype="<u2").view("<u4"))
        self._sides = gpu.empty(width, np.int32)
        self._trail = gpu.empty((n, width), np.int32)
        self._guide = gpu.empty(2 * m + n, np.int64)
        self._path = gpu.empty(n + 1, np.int64)
        self._stats = gpu.empty(dtype_of("KeyStats").itemsize, np.uint8)
        self._selection = Selection(gpu, self._shop.planner, width, width * n)

        allowed = max(width * beams.bytes_per_node(self._problem), SMALL_BEAM_BYTES)
        room = allowed - (gpu.bytes_allocated - before)
        nodes = max(1, min(width, min(room, MAX_SCRATCH_BYTES) // (n * _KEY_BYTES)))
        self._keys: Array = as_large_as_fits(nodes, lambda size: gpu.empty(size * n, np.uint64))[1]

    def advance(self, guide: Guide) -> int:
        shop, gpu, selection = self._shop, self._shop.gpu, self._selection
        shop.sizer.begin_operation()
        level, fields = self._level(), self._fields_of(guide)
        free = level["num_free"]
        lanes = min(WARP, 1 << (free - 1).bit_length())
        cost = ranking_cost(self._problem.num_machines, ceil(free / lanes), isinstance(guide, PricedGuide))
        filling = shop.planner.width * WARP // lanes  # nodes that fill the card, and together have that cost
        gpu.fill(self._stats, 0)
        selection.clear()

        first = alive = 0
        while first < self._size:
            affordable = filling * max(1, shop.sizer.budget("rank_children") // cost)
            count = min(self._size - first, len(self._keys) // free, affordable)
            keys = self._keys[: count * free]
            batch = {"first": first, "count": count, "lanes": lanes, "keys": keys, "stats": self._stats}
            arguments = {"level": level, "guide": fields, **batch}
            seconds = self._launch("rank_children", (type(guide).__name__,), count * lanes, arguments)
            shop.sizer.record("rank_children", max(1, cost * count // filling), seconds)
            alive, highest, inverted_lowest = gpu.download(self._stats).view(np.uint64).tolist()
            selection.add(keys, first * free, alive, inverted_lowest ^ _ALL_ONES, highest)
            first += count

        if alive:
            chosen = {"chosen": selection.numbers, "count": len(selection)}
            arguments = {"level": level, **chosen, "next": self._spare, "trail": self._trail[self._depth]}
            self._launch("grow", (), len(selection) * ceil(free / WARP), arguments)
        self._nodes, self._spare = self._spare, self._nodes
        self._size, self._depth = len(selection), self._depth + 1
        return alive

    def best(self) -> tuple[list[int], int]:
        gpu, n = self._shop.gpu, self._problem.num_jobs
        if self._depth < n or not self._size:
            raise ValueError("The beam holds no whole order.")
        arguments = {
            "values": self._nodes["values"],
            "count": self._size,
            "trail": self._trail,
            "width": self._width,
            "num_jobs": n,
            "path": self._path,
        }
        gpu.launch(Kernel("trace_best"), 1, min(MAX_WARPS, ceil(self._size / WARP)), arguments)
        *path, value = gpu.download(self._path).tolist()
        prefix, suffix = ([entry // 2 for entry in path if entry % 2 == side] for side in (0, 1))
        return prefix + suffix[::-1], value

    def _level(self) -> dict[str, Any]:
        """The fields of `Level` in `kernels/nodes.cuh`."""
        problem, (n, m) = self._problem, self._problem.times.shape
        table = {"words": self._table, "quads": len(self._table) // QUAD, "num_jobs": n, "num_machines": m}
        return {
            "table": table | {"rule": rule_word(problem)},
            "nodes": self._nodes,
            "sides": self._sides,
            "cutoff": self._cutoff,
            "num_free": n - self._depth,
            "time_shift": beams.time_shift(problem),
            "value_shift": beams.value_shift(problem),
        }

    def _fields_of(self, guide: Guide) -> dict[str, Any]:
        """The fields of the struct in `kernels/guides.cuh` that is named as the guide's class."""
        if not isinstance(guide, PricedGuide):
            return {"base": guide.base, "slope": guide.slope}
        self._shop.gpu.write(self._guide, np.concatenate((guide.machine_weights.ravel(), guide.prices)))
        return {
            "machine_weights": self._guide[: guide.machine_weights.size],
            "prices": self._guide[guide.machine_weights.size :],
            "value_weight": guide.value_weight,
            "front_weight": guide.front_weight,
            "backward": int(guide.backward),
        }

    def _launch(self, name: str, template: tuple[str, ...], threads: int, arguments: dict[str, Any]) -> float:
        """Launches `name<Tree, template...>`, its table in shared memory if it fits."""
        shop = self._shop
        shop.sizer.check_time()
        staged = shop.can_stage(self._table.nbytes)
        kernel = Kernel(name, (self._tree.type_name(staged), *template))
        grid = shop.planner.grid(min(ceil(threads / WARP), shop.planner.most_warps))
        return shop.gpu.launch(kernel, *grid, arguments, self._table.nbytes * staged)
