"""Keeps the lowest of the keys that come in, batch by batch, on the device. See `kernels/selection.cu`."""

import numpy as np

from gpusched.backends.cuda.device.gpu import Array, Gpu
from gpusched.backends.cuda.device.kernels import DIGIT_BITS, Kernel, dtype_of
from gpusched.backends.cuda.device.launches import Launch
from gpusched.backends.cuda.launch.plan import Planner

MOST_PASSES = 64 // DIGIT_BITS
STAGES = MOST_PASSES + 2


class Selection:
    """Takes up to `batch` keys at a time. Holds up to `width`, with their numbers, in the order they came.

    The kernel that makes a batch announces it in `intake` and clears `counts`, as `kernels/intake.cuh` says.
    """

    def __init__(self, gpu: Gpu, planner: Planner, width: int, batch: int) -> None:
        self._gpu, self._planner, self._width, self._most_keys = gpu, planner, width, width + batch
        self._shortlists = [
            {"keys": gpu.empty(width, np.uint64), "numbers": gpu.empty(width, np.int32)} for _ in range(2)
        ]
        self._tallies = gpu.empty((planner.most_selecting_warps(self._most_keys), 2), np.int32)
        self._prepared: dict[tuple[int, bool], list[Launch]] = {}
        self.intake = gpu.fill(gpu.empty(dtype_of("Intake").itemsize, np.uint8), 0)
        self.counts = gpu.empty((MOST_PASSES, 1 << DIGIT_BITS), np.int32)

    def numbers(self, batch: int) -> Array:
        """Of the keys that are kept after that batch. Batches count from 0."""
        return self._shortlists[batch % 2]["numbers"]

    def launches(self, keys: Array, batch: int, most_new: int) -> list[Launch]:
        """Those that take in a batch of `most_new` keys or fewer. `keys` is the same array each time."""
        form = batch % 2, self._planner.selects_in_one_block(most_new + (self._width if batch else 0))
        if form not in self._prepared:
            self._prepared[form] = self._prepare(keys, *form)
        return self._prepared[form]

    def _prepare(self, keys: Array, kept: int, one_block: bool) -> list[Launch]:
        arguments = {
            "old": self._shortlists[1 - kept],
            "keys": keys,
            "intake": self.intake,
            "width": self._width,
            "first_stage": 0,
            "last_stage": STAGES,
            "counts": self.counts,
            "tallies": self._tallies,
            "kept": self._shortlists[kept],
        }
        blocks, warps = self._planner.selection_grid(self._most_keys, one_block)
        whole = self._gpu.prepare(Kernel("keep_lowest"), blocks, warps, arguments)
        if blocks == 1:
            return [whole]
        return [whole.with_arguments(first_stage=stage, last_stage=stage + 1) for stage in range(STAGES)]
