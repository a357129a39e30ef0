"""Runs unmodified CUDA source on the host, and raises `KernelFault` where a GPU might go quietly wrong.

It reports races in shared and global memory, divergent barriers and shuffles, reads of memory that nothing
has written, accesses out of bounds or out of alignment, and signed overflow. `device.h` gives g++ CUDA's
words, `scheduler.cpp` runs the threads, and `memory.cpp` and `arithmetic.cpp` check them.

It needs Linux and g++. Grids and blocks have one dimension, blocks are whole warps, warp operations take
all 32 lanes, and every thread must reach every barrier. A stray pointer that lands inside another live
array of the same device goes unnoticed, as does an overflow in an expression whose constants g++ regroups.
"""

import ctypes
import hashlib
from ctypes import c_bool, c_char_p, c_int, c_size_t, c_uint, c_void_p
from functools import cache
from pathlib import Path

from tests.cuda.tools import build_library

HERE = Path(__file__).parent

_CHECKS = "thread,alignment,bounds-strict,integer-divide-by-zero,shift,signed-integer-overflow"
_KERNEL_FLAGS = (
    f"-fsanitize={_CHECKS}",
    "-fno-sanitize-recover=all",
    "--param=tsan-instrument-func-entry-exit=0",
    "-O1",
    "-fno-exceptions",
    "-fno-strict-aliasing",
    "-fno-extern-tls-init",
    "-fvisibility=hidden",
    "-fno-gnu-unique",  # or the shared arrays of different kernels would be merged
)
_ENTRY_POINTS = """
#pragma GCC visibility push(default)
extern "C" void run_thread(void** arguments) {{ emulator::call({expression}, arguments); }}
extern "C" void* dynamic_shared_memory() {{ return dynamic_shared; }}
"""
_SIGNATURES = {
    "launch": (c_char_p, c_void_p, c_void_p, c_uint, c_uint, c_void_p, c_size_t, c_int, c_uint),
    "allocate": (c_void_p, c_size_t, c_int),
    "free": (None, c_void_p),
    "host_writes": (c_bool, c_void_p, c_size_t),
    "host_reads": (c_bool, c_void_p, c_size_t),
    "static_shared_bytes": (c_size_t, c_void_p),
}


class KernelFault(AssertionError):
    """Not an error that the product catches, so none can pass for a fault of the device."""


def allocate(size: int, device: int = 0) -> int:
    """The address of new device memory, which holds no values yet."""
    return _runtime().emulator_allocate(size, device)


def free(address: int) -> None:
    _runtime().emulator_free(address)


def host_writes(address: int, size: int) -> None:
    """To be called for each copy to device memory."""
    if size and not _runtime().emulator_host_writes(address, size):
        raise KernelFault("a copy to the device is out of bounds")


def host_reads(address: int, size: int) -> None:
    """To be called for each copy from device memory."""
    if size and not _runtime().emulator_host_reads(address, size):
        raise KernelFault("a copy from the device is out of bounds, or of uninitialised memory")


class EmulatedKernel:
    """The kernel that `expression` names in `source`."""

    def __init__(self, source: str, expression: str) -> None:
        self.expression = expression
        text = f'#include "{HERE / "device.h"}"\n// {_digest()}\n{source}'
        text += _ENTRY_POINTS.format(expression=expression)
        self._library = ctypes.PyDLL(build_library(text, _KERNEL_FLAGS, link=(_runtime()._name,)))
        self._library.dynamic_shared_memory.restype = c_void_p
        self.static_shared_bytes = _runtime().emulator_static_shared_bytes(
            self._library.dynamic_shared_memory()
        )

    def launch(
        self,
        blocks: int,
        threads: int,
        arguments: int,
        *,
        shared_bytes: int = 0,
        device: int = 0,
        seed: int = 0,
    ) -> None:
        """`arguments` is the address of an array of pointers to them. `seed` shuffles the threads."""
        entry, dynamic = self._library.run_thread, self._library.dynamic_shared_memory()
        fault = _runtime().emulator_launch(
            entry, arguments, blocks, threads, dynamic, shared_bytes, device, seed
        )
        if fault:
            raise KernelFault(f"{fault.decode()} in {self.expression}")


@cache
def _digest() -> str:
    """Of the emulator's own source, so that a change to it rebuilds every library."""
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(HERE.glob("*.[ch]*")))).hexdigest()


@cache
def _runtime() -> ctypes.PyDLL:
    """A PyDLL keeps the interpreter's lock, so launches from several Python threads take turns."""
    text = "".join(f'#include "{path}"\n' for path in sorted(HERE.glob("*.cpp"))) + f"// {_digest()}\n"
    library = ctypes.PyDLL(build_library(text, ("-O2", "-fno-semantic-interposition", "-U_FORTIFY_SOURCE")))
    for name, (result, *parameters) in _SIGNATURES.items():
        function = getattr(library, f"emulator_{name}")
        function.restype, function.argtypes = result, parameters
    return library
