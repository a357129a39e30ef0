"""Compiles each kernel when it is first needed, and keeps it for the rest of the process."""

import hashlib
import os
from contextlib import nullcontext, suppress
from pathlib import Path

import cupy

from gpusched.backends.cuda.device.kernels import OPTIONS, Kernel, source_of
from gpusched.backends.cuda.device.probe import Card, brief, no_compiler
from gpusched.backends.stopwatch import Stopwatch
from gpusched.errors import BackendError

CUDA_ERRORS = (cupy.cuda.runtime.CUDARuntimeError, cupy.cuda.driver.CUDADriverError)

_SHARED_BYTES_BY_DEFAULT = 48 * 1024  # a kernel must opt in to more, on each device

_loaded: dict[tuple[Card, Kernel], cupy.RawKernel] = {}


def load(kernel: Kernel, card: Card, stopwatch: Stopwatch) -> cupy.RawKernel:
    """The kernel on `card`, which must be the current device."""
    if (card, kernel) not in _loaded:
        source = source_of(kernel.files())
        marker = _marker(kernel, source, card)
        with nullcontext() if os.path.exists(marker) else stopwatch.compiling():  # noqa: PTH110 (never raises)
            function = _compiled(kernel, source)
        with suppress(OSError):
            marker.touch()
        if card.shared_bytes > _SHARED_BYTES_BY_DEFAULT:
            function.max_dynamic_shared_size_bytes = card.shared_bytes - function.shared_size_bytes
        _loaded[card, kernel] = function
    return _loaded[card, kernel]


def _compiled(kernel: Kernel, source: str) -> cupy.RawKernel:
    try:
        module = cupy.RawModule(code=source, options=OPTIONS, name_expressions=[kernel.expression])
        return module.get_function(kernel.expression)
    except CUDA_ERRORS:
        raise
    except cupy.cuda.compiler.CompileException as error:
        raise BackendError(
            f"NVRTC cannot compile {kernel.name} ({brief(error)}): please report it."
        ) from error
    except OSError as error:
        raise BackendError(f"CuPy cannot write its files ({brief(error)}): set CUPY_CACHE_DIR.") from error
    except RuntimeError as error:
        raise no_compiler(error) from error


def _marker(kernel: Kernel, source: str, card: Card) -> Path:
    """An empty file in CuPy's cache that says that a kernel is compiled. CuPy itself does not tell."""
    identity = (source, kernel, OPTIONS, card.capability, cupy.__version__, cupy.cuda.nvrtc.getVersion())
    folder = os.environ.get("CUPY_CACHE_DIR") or Path("~/.cupy/kernel_cache").expanduser()
    return Path(folder, f"gpusched-{hashlib.sha256(repr(identity).encode()).hexdigest()[:32]}")
