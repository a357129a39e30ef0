"""Compiles each kernel when it is first needed, and keeps it for the rest of the process."""

import hashlib
import os
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path

import cupy

from gpusched.backends.cuda.device.kernels import OPTIONS, Fields, Kernel, source_of
from gpusched.backends.cuda.device.probe import Card, brief, no_compiler
from gpusched.backends.stopwatch import Stopwatch
from gpusched.errors import BackendError

CUDA_ERRORS = (cupy.cuda.runtime.CUDARuntimeError, cupy.cuda.driver.CUDADriverError)

_SHARED_BYTES_UNASKED = 48 * 1024  # a kernel must opt in to more, on each device


@dataclass(frozen=True)
class Loaded:
    function: cupy.RawKernel
    parameters: Fields


_loaded: dict[tuple[Card, Kernel], Loaded] = {}


def load(kernel: Kernel, card: Card, stopwatch: Stopwatch) -> Loaded:
    """The kernel on `card`, which must be the current device."""
    if (card, kernel) not in _loaded:
        source = source_of(kernel.files())
        receipt = _receipt(kernel, source, card)
        with nullcontext() if os.path.exists(receipt) else stopwatch.compiling():  # noqa: PTH110 (never raises)
            function = _compiled(kernel, source)
        with suppress(OSError):
            receipt.touch()
        if card.shared_bytes > _SHARED_BYTES_UNASKED:
            function.max_dynamic_shared_size_bytes = card.shared_bytes - function.shared_size_bytes
        _loaded[card, kernel] = Loaded(function, kernel.parameters())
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


def _receipt(kernel: Kernel, source: str, card: Card) -> Path:
    """An empty file in CuPy's cache that marks a kernel as compiled, which CuPy itself does not tell."""
    identity = (source, kernel, OPTIONS, card.capability, cupy.__version__, cupy.cuda.nvrtc.getVersion())
    folder = os.environ.get("CUPY_CACHE_DIR") or Path("~/.cupy/kernel_cache").expanduser()
    return Path(folder, f"gpusched-{hashlib.sha256(repr(identity).encode()).hexdigest()[:32]}")
