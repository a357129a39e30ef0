"""Compiled kernels on disk: a file for each kernel, signature and processor, where Numba would keep it.

Numba's own `cache=True` overlooks edits to the functions that a kernel calls, and processes that compile at
the same time can mix up the entries of its index. This cache needs private names of Numba's. Where they fail,
or a file is damaged or cannot be written, the only cost is a compilation.
"""

import hashlib
import logging
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np

from gpusched.backends.native.fingerprint import fingerprint

logger = logging.getLogger("gpusched")

LONGEST_WAIT_SECONDS = 120  # for another process that compiles the same kernel

# How kernels are compiled and stored is part of every entry's stamp.
_METHOD = b"".join(
    Path(__file__).with_stem(name).read_bytes() for name in ("jit", "jit_options", "structs", "kernel_cache")
)
_SETTINGS = ("OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "BOUNDSCHECK", "DEBUGINFO_DEFAULT")


@contextmanager
def _optional() -> Iterator[None]:
    try:
        yield
    except Exception:
        logger.debug("The kernel cache was passed over.", exc_info=True)


def writable_folder() -> Path | None:
    """A folder of the cache that all processes which use it agree on, unless none can be written to."""
    with _optional():
        from numba.core.caching import FunctionCache

        return Path(FunctionCache(fingerprint).cache_path)
    return None


class CacheEntry:
    def __init__(self, dispatcher: Any, signature: tuple[Any, ...]) -> None:
        self._dispatcher = dispatcher
        self._path: Path | None = None  # where it can be written
        self._prepared: Path | None = None  # where it would be, had that folder not been made read-only
        with _optional():
            from numba.core.caching import FunctionCache, _CacheLocator

            function = dispatcher.py_func
            settings = [getattr(numba.config, name, None) for name in _SETTINGS]
            machine = dispatcher.targetctx.codegen().magic_tuple(), sys.version, numba.__version__, settings
            identity = hashlib.sha256(repr((function.__module__, signature, machine)).encode()).hexdigest()
            self._stamp = _METHOD + fingerprint(function, signature)
            self._stamp += f"{identity} {np.__version__} {llvmlite.__version__}".encode()
            name, source = f"{function.__name__}-{identity[:16]}.nbc", function.__code__.co_filename
            self._prepared = Path(source).parent / "__pycache__" / name
            if root := numba.config.CACHE_DIR:
                self._prepared = Path(root, _CacheLocator.get_suitable_cache_subpath(source), name)
            self._path = Path(FunctionCache(function).cache_path, name)

    def load(self) -> Callable[..., Any] | None:
        """The machine code, if the file is whole and was made from the current source.

        Numba's own loading first readies the whole compiler, and imports SciPy for it. That takes half a
        second of a time limit, and machine code needs only the runtime.
        """
        for path in filter(None, dict.fromkeys([self._prepared, self._path])):
            with _optional(), suppress(FileNotFoundError):
                from numba.core.compiler import CompileResult
                from numba.core.compiler_lock import global_compiler_lock
                from numba.core.runtime import rtsys

                checksum, _, content = path.read_bytes().partition(b"\n")
                if checksum == self._checksum(content):
                    with global_compiler_lock:
                        context = self._dispatcher.targetctx
                        rtsys.initialize(context)
                        return CompileResult._rebuild(context, *pickle.loads(content)).entry_point
        return None

    def save(self, signature: tuple[Any, ...]) -> None:
        with _optional():
            from numba.core.compiler_lock import global_compiler_lock
            from numba.core.serialize import dumps

            compiled = self._dispatcher.overloads[signature]
            if self._path and not compiled.library.has_dynamic_globals:  # addresses in this process
                with global_compiler_lock:
                    content = dumps(compiled._reduce())
                draft = self._path.with_suffix(f".{os.getpid()}")
                draft.write_bytes(self._checksum(content) + b"\n" + content)
                draft.replace(self._path)

    @contextmanager
    def locked(self, *, wait: bool = True) -> Iterator[bool]:
        """Makes processes that need the same kernel take turns, so that only the first compiles it.

        Says whether this one has the lock.
        """
        with ExitStack() as stack:
            is_ours = False
            with _optional():
                from filelock import FileLock

                if self._path:
                    stack.enter_context(
                        FileLock(self._path.with_suffix(".lock"), LONGEST_WAIT_SECONDS * wait)
                    )
                    is_ours = True
            yield is_ours

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(self._stamp + content).hexdigest().encode()
