"""What `Gpu` does with the device itself: its queue, its context and its memory."""

import numpy as np
import pytest

from gpusched.backends.cuda.device.gpu import Gpu
from gpusched.backends.cuda.device.kernels import Kernel
from gpusched.backends.stopwatch import Stopwatch
from tests.cuda.pretend import install_from_environment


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
