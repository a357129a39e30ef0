"""A pass of beam search on the device. See `kernels/beam.cu`.

The nodes stay there, and so does the trail: each node's parent and job, from which an order is traced back.
The host queues a slice of many levels, and then reads how many children each had. Until then it knows only
the most nodes that a level can have, and plans for so many.

For each unit of width, nodes and trail take about 8n + 52 bytes for n jobs, and 32 a machine for makespan or
8 for sums, which 64-bit times double.
"""

import gc
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from math import ceil, factorial
from typing import Any

import numpy as np

from gpusched.backends import beams
from gpusched.backends.beams import Beam, BeamTooWide, Guide, PricedGuide
from gpusched.backends.cuda.beam.backlog import Backlog
from gpusched.backends.cuda.beam.selection import STAGES, Selection
from gpusched.backends.cuda.beam.tree import tree_of
from gpusched.backends.cuda.device.gpu import Array, Gpu, OutOfMemory, as_large_as_fits
from gpusched.backends.cuda.device.kernels import MAX_WARPS, QUAD, WARP, Kernel
from gpusched.backends.cuda.device.launches import Launch
from gpusched.backends.cuda.launch.costs import rule_word
from gpusched.backends.cuda.launch.plan import ranking_cost
from gpusched.backends.cuda.launch.shop import MAX_SCRATCH_BYTES, DeviceShop
from gpusched.model.problem import Problem

MAX_CHILDREN = 2**30  # of one level, so that a child's number and its end fit 31 bits
LEAST_KEY_BYTES = 2**25  # that a beam may use for its keys, or a batch would take less time than its launches
MOST_GUIDE_BYTES = 2**22  # on the device at a time
SHARE_OF_FREE_MEMORY = 0.75  # for the widest beam

_KEY_BYTES = 8


def widest_beam(gpu: Gpu, problem: Problem) -> int:
    """The width that the card has room for now."""
    room = int(SHARE_OF_FREE_MEMORY * gpu.free_bytes())
    return max(1, min(room // beams.bytes_per_node(problem), MAX_CHILDREN // problem.num_jobs))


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
        self._rankings: dict[tuple[int, type[Guide], int, int], Launch] = {}
        self._growths: dict[tuple[int, int], Launch] = {}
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
        self._nodes = [  # of the even levels, and of the odd ones
            {
                "extent": gpu.empty(2, np.int32),
                "machines": gpu.empty((width, m * self._tree.machine_bytes), np.uint8),
                "free": gpu.empty((width, ceil(n / 2)), np.uint32),
                "values": gpu.empty(width, np.int64),
                "ends": gpu.empty(width, np.int32),
            }
            for _ in range(2)
        ]
        root = self._nodes[0]
        for name in ("machines", "values", "ends"):
            gpu.fill(root[name][:1], 0)
        gpu.write(root["extent"], np.array([1, 0]))
        gpu.write(root["free"][0], np.arange(n + n % 2, dtype="<u2").view("<u4"))
        self._sides = gpu.empty(width, np.int32)
        self._trail = gpu.empty((n, width), np.int32)
        self._children = gpu.empty(n, np.int32)
        length = 3 + 3 * m + n
        self._guides = gpu.empty((max(1, min(n, MOST_GUIDE_BYTES // (8 * length))), length), np.int64)
        self._path = gpu.empty(n + 1, np.int64)
        self._selection = Selection(gpu, self._shop.planner, width, width * n)

        left = width * beams.bytes_per_node(self._problem) - (gpu.bytes_allocated - before)
        room = min(max(left, LEAST_KEY_BYTES), MAX_SCRATCH_BYTES)
        nodes = max(1, min(width, room // (n * _KEY_BYTES)))
        self._keys: Array = as_large_as_fits(nodes, lambda size: gpu.empty(size * n, np.uint64))[1]

    def advance(self, guide: Guide) -> int:
        return next(self.slices([guide]), [0])[0]

    def slices(self, guides: Iterable[Guide]) -> Iterator[list[int]]:
        rows, guides = len(self._guides), islice(guides, self._problem.num_jobs - self._depth)
        while self._size and (coming := list(islice(guides, rows - self._depth % rows))):
            self._upload(coming)
            while self._size and coming:
                counts = self._run_slice(coming)
                del coming[: len(counts)]
                yield counts

    def _upload(self, guides: list[Guide]) -> None:
        """Writes the rows that the structs of `kernels/guides.cuh` read, for this level and the next ones."""
        rows = np.zeros((len(guides), self._guides.shape[1]), np.int64)
        for row, guide in zip(rows, guides, strict=True):
            if isinstance(guide, PricedGuide):
                row[:3] = guide.value_weight, guide.front_weight, guide.backward
                row[3:] = np.concatenate([*guide.machine_weights, guide.probe, guide.prices])
            else:
                row[:2] = guide.base, guide.slope
        first = self._depth % len(self._guides)
        self._shop.gpu.write(self._guides[first : first + len(rows)], rows)

    def _run_slice(self, guides: list[Guide]) -> list[int]:
        """Runs as many levels as one queue may hold. The first always runs, if need be in several queues."""
        self._shop.sizer.begin_operation()
        backlog, selection, keys = Backlog(self._shop), self._selection, self._keys
        start, size = self._depth, self._size
        planned: list[tuple[int, int, int]] = []  # for each level, its most nodes and what `_effort` says
        for depth, guide in enumerate(guides, start):
            free = self._problem.num_jobs - depth
            filling, cost = self._effort(guide, free)
            most = min(self._width, len(keys) // free, filling * max(1, backlog.budget // cost))
            most = ceil(size / ceil(size / most))  # even batches, which the next levels can have too
            batches = range(0, size, most)
            launches = len(batches) * (STAGES + 1) + 1
            if planned and not backlog.has_room(launches, cost * max(len(batches), size // filling)):
                break
            for batch, first in enumerate(batches):
                count = min(most, size - first)
                work = cost * max(filling, count) // filling
                if batch and not planned and not backlog.has_room(STAGES + 1, work):
                    backlog.run(self._nodes[depth % 2]["extent"])
                    backlog.learn()
                    backlog = Backlog(self._shop)
                ranking = self._ranking(depth, guide, first, self._width if count == size else count)
                backlog.add([ranking, *selection.launches(keys, batch, count * free)], work)
            backlog.add([self._growth(depth, len(batches) - 1)], 0)
            planned.append((size, filling, cost))
            size = min(self._width, size * free)

        counts = backlog.run(self._children[start : start + len(planned)])
        # A level had no more nodes than the one before it had children.
        later = zip(planned[1:], counts, strict=False)
        backlog.learn(sum(cost * max(0, most - count) // filling for (most, filling, cost), count in later))
        self._size, self._depth = min(self._width, counts[-1]), start + len(counts)
        return counts

    def _effort(self, guide: Guide, free: int) -> tuple[int, int]:
        """How many nodes fill the card, and the cost of ranking their children."""
        lanes = min(WARP, 1 << (free - 1).bit_length())
        cost = ranking_cost(self._problem.num_machines, ceil(free / lanes), isinstance(guide, PricedGuide))
        return self._shop.planner.width * WARP // lanes, cost

    def best(self) -> tuple[list[int], int]:
        gpu, n = self._shop.gpu, self._problem.num_jobs
        if self._depth < n or not self._size:
            raise ValueError("The beam holds no whole order.")
        arguments = {
            "values": self._nodes[n % 2]["values"],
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

    def _ranking(self, depth: int, guide: Guide, first: int, most: int) -> Launch:
        """The launch that ranks the children of up to `most` nodes from `first` on."""
        form, whole = (depth % 2, type(guide), first, most), (depth % 2, type(guide), 0, self._width)
        if whole not in self._rankings:
            selection = self._selection
            keys = {"keys": self._keys, "intake": selection.intake, "counts": selection.counts}
            arguments = {"beam": self._beam(depth), "first": 0, "most": self._width, **keys}
            threads = self._width * min(WARP, 2 * self._problem.num_jobs)
            self._rankings[whole] = self._prepare(
                "rank_children", (type(guide).__name__,), threads, arguments
            )
        if form not in self._rankings:
            self._rankings[form] = self._rankings[whole].with_arguments(first=first, most=most)
        return self._rankings[form]

    def _growth(self, depth: int, last_batch: int) -> Launch:
        form = depth % 2, last_batch % 2
        if form not in self._growths:
            arguments = {
                "beam": self._beam(depth),
                "chosen": self._selection.numbers(last_batch),
                "intake": self._selection.intake,
                "next": self._nodes[1 - depth % 2],
                "children": self._children,
                "trails": self._trail,
                "width": self._width,
            }
            threads = self._width * ceil(self._problem.num_jobs / WARP)
            self._growths[form] = self._prepare("grow", (), threads, arguments)
        return self._growths[form]

    def _beam(self, depth: int) -> dict[str, Any]:
        """The fields of `Beam` in `kernels/nodes.cuh`."""
        problem, (n, m) = self._problem, self._problem.times.shape
        table = {"words": self._table, "quads": len(self._table) // QUAD, "num_jobs": n, "num_machines": m}
        return {
            "table": table | {"rule": rule_word(problem)},
            "nodes": self._nodes[depth % 2],
            "sides": self._sides,
            "guides": self._guides,
            "guide_rows": len(self._guides),
            "guide_length": self._guides.shape[1],
            "cutoff": self._cutoff,
            "time_shift": beams.time_shift(problem),
            "value_shift": beams.value_shift(problem),
        }

    def _prepare(
        self, name: str, template: tuple[str, ...], threads: int, arguments: dict[str, Any]
    ) -> Launch:
        """A launch of `name<Tree, template...>`, its table in shared memory if it fits."""
        shop = self._shop
        staged = shop.can_stage(self._table.nbytes)
        kernel = Kernel(name, (self._tree.type_name(staged), *template))
        grid = shop.planner.grid(min(ceil(threads / WARP), shop.planner.most_warps))
        return shop.gpu.prepare(kernel, *grid, arguments, self._table.nbytes * staged)
