"""The CUDA backend. Importing this package does not import CuPy; opening the backend does."""

import logging

from gpusched.backends.cuda.device.probe import NoGpu, find_card
from gpusched.backends.interface import Backend
from gpusched.backends.stopwatch import Stopwatch
from gpusched.errors import BackendError
from gpusched.model.problem import Problem

__all__ = ["cuda_if_sound", "open_cuda"]

logger = logging.getLogger("gpusched")


def open_cuda(problem: Problem, stopwatch: Stopwatch, device: int | None) -> Backend:
    """The backend on that GPU, or on CuPy's current one. A `BackendError` gives the cause and the remedy."""
    card = find_card(device)
    from gpusched.backends.cuda.backend import CudaBackend

    return CudaBackend(problem, stopwatch, card)


def cuda_if_sound(problem: Problem, stopwatch: Stopwatch, device: int | None) -> Backend | None:
    """The backend, if there is a GPU and it passes a self-test. If not, the log says why."""
    try:
        card = find_card(device)
        from gpusched.backends.cuda.backend import CudaBackend
        from gpusched.backends.cuda.selftest import require_sound

        backend = CudaBackend(problem, stopwatch, card)
        require_sound(card, problem, stopwatch)
    except BackendError as error:
        if isinstance(error, NoGpu) and device is None:
            logger.info("Running on the CPU: %s.", error.cause)
        else:
            logger.warning("Running on the CPU. %s", error)
        return None
    return backend
