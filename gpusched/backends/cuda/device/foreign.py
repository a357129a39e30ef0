"""Takes in a caller's CuPy array, of any integer dtype and layout, without a trip to the host."""

import cupy
import numpy as np

from gpusched.backends.cuda.device.gpu import Array
from gpusched.backends.cuda.device.kernels import CELLS, Kernel
from gpusched.backends.cuda.launch.shop import DeviceShop
from gpusched.errors import BackendError, InputError
from gpusched.model.arguments.orders import as_rows, require_permutations


def adopted(shop: DeviceShop, given: Array) -> Array:
    """An int32 copy of the rows, each of which must be a permutation."""
    gpu, n = shop.gpu, shop.layout.num_jobs
    as_rows(np.broadcast_to(np.zeros((), given.dtype), given.shape), n)  # refuses a wrong shape or dtype
    orders = gpu.empty(given.shape, np.int32)
    if not len(given):
        return orders
    if given.data.device_id != gpu.card.number:
        raise InputError(
            f"The orders are on GPU {given.data.device_id}, but the evaluator uses GPU {gpu.card.number}."
        )

    reaches = [(length - 1) * stride for length, stride in zip(given.shape, given.strides, strict=True)]
    before = -sum(min(0, reach) for reach in reaches)  # a reversed view starts at its highest address
    span = cupy.ndarray(sum(map(abs, reaches)) + given.itemsize, np.uint8, given.data - before)
    table = {
        "cells": span,
        "offset": before // given.itemsize,
        "row_stride": given.strides[0] // given.itemsize,
        "position_stride": given.strides[1] // given.itemsize,
    }
    refused = gpu.fill(gpu.empty(1, np.int32), 0)
    grid, seen = shop.grid_with_scratch(len(given))
    arguments = {"batch": shop.batch(orders), "given": table, "seen_in": seen, "refused": refused}
    gpu.fill(seen, 0)
    gpu.launch(Kernel("adopt", (CELLS[given.dtype.name],)), *grid, arguments)
    if gpu.download(refused)[0]:
        cells = gpu.download(span)
        require_permutations(np.ndarray(given.shape, given.dtype, cells, before, given.strides))
        raise BackendError(f"GPU {gpu.card.number} refused orders that are sound: run gpusched doctor.")
    return orders
