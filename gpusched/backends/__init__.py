"""The backends. Each is imported only when it is chosen."""

import logging
from functools import partial
from numbers import Integral
from typing import cast

from gpusched.backends.cuda import NoGpu, Opener, cuda_for_later, cuda_if_sound, open_cuda
from gpusched.backends.deferred import DeferredBackend
from gpusched.backends.interface import Backend
from gpusched.backends.native.cores import usable_cores
from gpusched.backends.stopwatch import Stopwatch
from gpusched.errors import BackendError, InputError, unknown
from gpusched.model.problem import Problem

__all__ = ["BACKENDS", "NoGpu", "Opener", "gpu_for_later", "open_backend", "require_hardware"]

logger = logging.getLogger("gpusched")

BACKENDS = ("auto", "cuda", "cpu", "reference")
MAX_THREADS = 1024


def require_hardware(name: str, threads: int | None) -> None:
    if not isinstance(name, str) or name not in BACKENDS:
        raise unknown("backend", name, BACKENDS)
    if threads is not None and not (isinstance(threads, Integral) and 1 <= threads <= MAX_THREADS):
        allowed = f"a whole number from 1 to {MAX_THREADS}"
        raise InputError(f"The number of threads must be {allowed}, not {threads!r}.")


def open_backend(
    name: str,
    problem: Problem,
    stopwatch: Stopwatch,
    *,
    threads: int | None = None,
    device: int | None = None,
    gpu: bool = True,
    first: str = "evaluate",
    deferred: bool = False,
) -> Backend:
    """The named backend, ready for `problem`. Without `threads` the CPU uses every core that it may.

    "auto" is a GPU that passes a self-test, or else the CPU. With Numba turned off, that is the reference.
    `first` names the operation that the test begins with. Without `gpu`, "auto" leaves the GPU alone.
    A `deferred` CPU backend imports Numba only when it is first used.
    """
    require_hardware(name, threads)
    if device is not None and not (isinstance(device, Integral) and device >= 0):
        raise InputError(f"The device must be a GPU's number, counted from 0, not {device!r}.")
    if device is not None and name not in ("auto", "cuda"):
        raise InputError(f"A device is a GPU, which the {name} backend does not use.")
    backend = open_cuda(problem, stopwatch, device) if name == "cuda" else None
    if name == "auto" and gpu:
        backend = cuda_if_sound(problem, stopwatch, device, first)
    if backend:
        backend.host_threads = int(threads or usable_cores())
        return backend
    opener = partial(_open_on_host, name, problem, stopwatch, threads)
    if deferred and name != "reference":
        return cast(Backend, DeferredBackend(opener, problem, stopwatch, int(threads or usable_cores())))
    return opener()


def _open_on_host(name: str, problem: Problem, stopwatch: Stopwatch, threads: int | None) -> Backend:
    if name != "reference":
        with stopwatch.loading():
            from gpusched.backends.cpu import CpuBackend
            from gpusched.backends.native.jit import require_compiler

        try:
            require_compiler()
        except BackendError as error:
            if name == "cpu":
                raise
            logger.warning("Running on the slow reference backend. %s", error)
        else:
            return CpuBackend(problem, stopwatch, threads)

    from gpusched.backends.reference import ReferenceBackend

    return ReferenceBackend(problem, stopwatch)


def gpu_for_later(name: str, device: int | None) -> Opener | None:
    """For a run that left the GPU alone: what opens it, if the backend is "auto" and there may be one."""
    return cuda_for_later(device) if name == "auto" else None
