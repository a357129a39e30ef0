"""What `Gpu` does with the device itself: its queue, its context and its memory."""

import cupy
import numpy as np
import pytest

import gpusched as gs
from gpusched.backends.cuda.device.gpu import Gpu
from gpusched.backends.cuda.device.kernels import Kernel
from gpusched.backends.stopwatch import Stopwatch
from tests.cuda.pretend import install_from_environment
from tests.shops import random_shop

SHOP = random_shop(4, 12, 4)


def test_a_prepared_launch_is_queued_with_other_arguments_and_waited_for_once(machine, card):
    """Each launch finds the lowest of so many values."""
    gpu = Gpu(card, Stopwatch())
    values, trail = gpu.upload(np.array([7, 8, 5, 2]), np.int64), gpu.upload(np.zeros(4), np.int32)
    paths = gpu.empty((4, 2), np.int64)
    arguments = {"values": values, "count": 1, "trail": trail, "width": 4, "num_jobs": 1, "path": paths[0]}
    launch = gpu.prepare(Kernel("trace_best"), 1, 1, arguments)
    machine.waits = 0
    gpu.queue(launch.with_arguments(count=row + 1, path=paths[row]) for row in range(4))
    assert (machine.waits, install_from_environment().queued()) == (0, 4)
    assert gpu.download(paths)[:, 1].tolist() == [7, 7, 5, 2]
    assert (machine.waits, install_from_environment().queued()) == (1, 0)
    with pytest.raises(TypeError, match="does not fit int"):
        launch.with_arguments(count=2**31)


def test_the_callers_device_stays_current(machine):
    cupy.cuda.Device(0).use()
    gs.solve(SHOP, algorithm="neh", backend="cuda", device=1)
    assert cupy.cuda.runtime.getDevice() == 0


def test_a_solve_leaves_nothing_in_cupys_pool(machine):
    """The other tests run without the pool, whose padding and reuse would hide stray accesses."""
    options = {"algorithm": "beam", "parameters": {"width": 20}, "iterations": 2}
    expected = gs.solve(SHOP, backend="reference", **options)
    pool = cupy.get_default_memory_pool()
    with cupy.cuda.using_allocator(pool.malloc):
        result = gs.solve(SHOP, backend="cuda", **options)
    held = pool.total_bytes()
    pool.free_all_blocks()
    assert (result.value, result.evaluations) == (expected.value, expected.evaluations)
    assert held == 0 < machine.peak_bytes
