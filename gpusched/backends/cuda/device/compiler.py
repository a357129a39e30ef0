"""Compiles each kernel when it is first needed, and keeps it for the rest of the process."""

from time import perf_counter

import cupy

from gpusched.backends.cuda.device.kernels import OPTIONS, Kernel, source_of
from gpusched.backends.cuda.device.probe import Card, brief, no_compiler
from gpusched.backends.stopwatch import Stopwatch
from gpusched.errors import BackendError

CUDA_ERRORS = (cupy.cuda.runtime.CUDARuntimeError, cupy.cuda.driver.CUDADriverError)

_SHARED_BYTES_BY_DEFAULT = 48 * 1024  # a kernel must opt in to more, on each device

_loaded: dict[tuple[Card, Kernel], cupy.RawKernel] = {}


class _CompilerLog:
    """CuPy does not tell whether a kernel was in its cache, but writes to its log only if it was not."""

    written = False

    def write(self, _: str) -> None:
        self.written = True


def load(kernel: Kernel, card: Card, stopwatch: Stopwatch) -> cupy.RawKernel:
    """The kernel on `card`, which must be the current device."""
    if (card, kernel) not in _loaded:
        log, started = _CompilerLog(), perf_counter()
        function = _compiled(kernel, log)
        if log.written:
            stopwatch.note_compilation(perf_counter() - started)
        if card.shared_bytes > _SHARED_BYTES_BY_DEFAULT:
            function.max_dynamic_shared_size_bytes = card.shared_bytes - function.shared_size_bytes
        _loaded[card, kernel] = function
    return _loaded[card, kernel]


def _compiled(kernel: Kernel, log: _CompilerLog) -> cupy.RawKernel:
    source = source_of(kernel.files())
    try:
        module = cupy.RawModule(code=source, options=OPTIONS, name_expressions=[kernel.expression])
        module.compile(log)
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
