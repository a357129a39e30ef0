"""The real CuPy on pretend GPUs, so that the product's host code runs unchanged.

Arrays, argument packing, NVRTC and the kernel cache are CuPy's own. Only its calls into the CUDA runtime and
driver are replaced: `machine.py` answers them, and hands each launch to the emulator. This relies on CuPy's
private names, which is why the `test` extra pins its version. It cannot be undone within a process.

The emulator builds each kernel from its source, and NVRTC's binary is never run. So NVRTC, which would double
the time, is called only if the variable is "nvrtc".
"""

import os
import sys
from functools import cache
from typing import TYPE_CHECKING, TextIO

from tests.cuda.pretend import threads
from tests.cuda.tools import CACHE, DEVICE_VARIABLE

if TYPE_CHECKING:
    from tests.cuda.pretend.machine import Runtime


def install_from_environment() -> "Runtime | None":
    """Installs the pretend GPUs if the variable is set to anything."""
    return install() if os.environ.get(DEVICE_VARIABLE) else None


@cache
def install() -> "Runtime":
    assert "cupy" not in sys.modules, "The pretend GPUs must be installed before CuPy is imported."
    nvrtc = os.environ[DEVICE_VARIABLE] == "nvrtc"
    os.environ["CUPY_CACHE_DIR"] = str(CACHE / ("cupy" if nvrtc else "cupy-without-nvrtc"))
    from cupy_backends.cuda.api import driver, runtime

    from tests.cuda.pretend.machine import Driver, Runtime
    from tests.cuda.pretend.trampolines import redirect

    machine = Runtime()
    loader = Driver(machine)
    for module, model in ((runtime, machine), (driver, loader)):
        redirect(module, {name: getattr(model, name) for name in module.__pyx_capi__ if hasattr(model, name)})

    import cupy

    compile_module = cupy.cuda.compiler._compile_module_with_cache

    def compile_and_remember(source: str, options: tuple[str, ...] = (), **keywords: object) -> object:
        (expression,) = keywords.get("name_expressions") or ("",)
        loader.compiling = source, expression
        # The binary is never run, so it need not be optimised. test_compilation.py builds the real ones.
        return compile_module(source, (*options, "--Ofast-compile=max"), **keywords)

    real_nvrtc = cupy.cuda.compiler._compile_using_nvrtc_no_warning

    def no_binary(
        source: str, options: tuple, arch: str, name: str, names: list[str], log: TextIO | None, *rest: object
    ) -> object:
        if "--ptxas-options=-v" in options:  # a card's model wants to know the kernel's registers
            return real_nvrtc(source, options, arch, name, names, log, *rest)
        if log is not None:
            log.write("")
        return b"kernel", dict.fromkeys(names or (), "kernel")

    cupy.cuda.compiler._compile_module_with_cache = compile_and_remember
    if not nvrtc:
        cupy.cuda.compiler._compile_using_nvrtc_no_warning = no_binary
    threads.stand_in_for_processes()
    cupy.cuda.set_allocator(None)  # the pool's padding and reuse would hide overruns and stale values
    return machine
