"""The CUDA backend. Importing this package does not import CuPy; opening the backend does.

A solve gives its memory back to the card when it ends, with whatever else CuPy's pool held unused. Choosing
GPU 1 makes no context on GPU 0, so in a thread that had not yet used CUDA, GPU 1 is CuPy's current device
afterwards. Host code must not use CuPy's own kernels (`astype`, `full`, arithmetic): see `device/gpu.py`.

To extend the backend, with paths within this package:

- An operation is a kernel over `Shop` and `Team` in `kernels/`, whose first parameter is a `Batch`, and a
  host function that gets scratch memory from `DeviceShop.batches` and calls `DeviceShop.launch`. List it in
  `OPERATIONS` of `selftest.py`, `TESTS` of `first_use.py`, and `tests/cuda/binaries.py`. What is in
  `OPERATIONS` is covered by the tests of every path and by `gpusched doctor`.
- A search whose step makes the best of some moves is a struct with `length`, `propose` and `commit`, as in
  `kernels/tabu.cuh`, and a `Stepper` to run it, as in `search/tabu.py`. List it in `OPERATIONS`, and in
  `SEARCHES` of `tests/cuda/binaries.py`.
- A beam's guide is a struct with a constructor, `side` and `rank` in `kernels/guides.cuh`, named as its
  Python class. List it in `_upload` of `beam/host.py`, `_guide` of `selftest.py`, and
  `tests/cuda/binaries.py`.
- A shop variant is described in `launch/layout.py`.
"""

import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from gpusched.backends.cuda.device.probe import NoGpu, find_card, require_installed
from gpusched.backends.interface import Backend, Halted
from gpusched.backends.stopwatch import Stopwatch
from gpusched.errors import BackendError
from gpusched.model.problem import Problem

__all__ = ["NoGpu", "Opener", "cuda_for_later", "cuda_if_sound", "open_cuda", "open_tested"]

Opener = Callable[[Problem, Stopwatch], Backend]

logger = logging.getLogger("gpusched")


def open_cuda(problem: Problem, stopwatch: Stopwatch, device: int | None) -> Backend:
    """The backend on that GPU, or on CuPy's current one. A `BackendError` gives the cause and the remedy."""
    card = find_card(device)
    from gpusched.backends.cuda.backend import CudaBackend

    return CudaBackend(problem, stopwatch, card)


def cuda_if_sound(
    problem: Problem, stopwatch: Stopwatch, device: int | None, first: str = "evaluate"
) -> Backend | None:
    """The backend, if there is a GPU that passes the self-test of its `first` operation. If not, the log says
    why. Each later kernel is tested before its first launch.
    """
    try:
        return open_tested(problem, stopwatch, device, first)
    except BackendError as error:
        _explain(error, device)
        return None


def cuda_for_later(device: int | None) -> Opener | None:
    """What opens the GPU as `cuda_if_sound` does, but in another process and with errors raised.

    It is None if the machine plainly has no GPU. Finding that out takes no time.
    """
    try:
        require_installed()
    except NoGpu as error:
        _explain(error, device)
        return None
    if device is None and "cupy" in sys.modules:  # the calling program may have chosen one
        with suppress(Exception):  # the other process will say what is wrong
            device = sys.modules["cupy"].cuda.runtime.getDevice() or None
    return partial(open_tested, device=device)


def open_tested(
    problem: Problem, stopwatch: Stopwatch, device: int | None, first: str = "evaluate"
) -> Backend:
    """The backend, once its `first` operation has passed the self-test."""
    try:
        card = find_card(device)
    except NoGpu as error:
        raise (error if device is None else BackendError(str(error))) from None
    from gpusched.backends.cuda.first_use import tested_backend, try_out

    backend = tested_backend(problem, stopwatch, card)
    with suppress(Halted):  # what has not been tested by then is tested before it runs
        try_out(backend, first)
    return backend


def _explain(error: BackendError, device: int | None) -> None:
    if isinstance(error, NoGpu) and device is None:
        logger.info("Running on the CPU: %s.", error.cause)
    else:
        logger.warning("Running on the CPU. %s", error)
