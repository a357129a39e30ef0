"""Keeps the lowest of the keys that come in, batch by batch, on the device. See `kernels/selection.cu`."""

from itertools import pairwise
from math import ceil

import numpy as np

from gpusched.backends.cuda.device.gpu import Array, Gpu
from gpusched.backends.cuda.device.kernels import DIGIT_BITS, Kernel
from gpusched.backends.cuda.launch.plan import Planner


class Selection:
    """Takes up to `batch` keys at a time. Holds up to `width`, with their numbers, in the order they came."""

    def __init__(self, gpu: Gpu, planner: Planner, width: int, batch: int) -> None:
        self._gpu, self._planner, self._width = gpu, planner, width
        self._kept, self._spare = (
            {"keys": gpu.empty(width, np.uint64), "numbers": gpu.empty(width, np.int32)} for _ in range(2)
        )
        self._counts = gpu.empty((64 // DIGIT_BITS, 1 << DIGIT_BITS), np.int32)
        self._tallies = gpu.empty((planner.most_selecting_warps(width + batch), 2), np.int32)
        self._seen = 0

    def __len__(self) -> int:
        return min(self._seen, self._width)

    @property
    def numbers(self) -> Array:
        return self._kept["numbers"]

    def clear(self) -> None:
        self._seen = 0

    def add(self, keys: Array, first_number: int, seen: int, low: int, high: int) -> None:
        """Takes in those of the keys that are not above `high`.

        `seen` counts all such keys since `clear`, these included, and none of them is below `low`.
        """
        if seen == self._seen:
            return
        passes = ceil((high - low).bit_length() / DIGIT_BITS) if seen > self._width else 0
        new = {"keys": keys, "num_new": len(keys), "first_number": first_number}
        arguments = {
            "pool": {"old": self._kept, "num_old": len(self), **new},
            "range": {"low": low, "high": high, "wanted": min(seen, self._width)},
            "passes": passes,
            "counts": self._gpu.fill(self._counts, 0),
            "tallies": self._tallies,
            "kept": self._spare,
        }
        blocks, warps = self._planner.selection_grid(len(self) + len(keys))
        for first, last in pairwise((0, passes + 2) if blocks == 1 else range(passes + 3)):
            stages = {"first_stage": first, "last_stage": last}
            self._gpu.launch(Kernel("keep_lowest"), blocks, warps, {**arguments, **stages})
        self._kept, self._spare, self._seen = self._spare, self._kept, seen
