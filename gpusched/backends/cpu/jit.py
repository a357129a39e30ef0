"""How kernels are declared, compiled and cached.

Compiled code allocates nothing and counts no references: the host owns every array.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from numba.extending import overload

from gpusched.backends.stopwatch import Stopwatch

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True}


def routine(function: Callable[..., Any]) -> Any:
    """A function that kernels call."""
    return numba.njit(**_INNER_OPTIONS)(function)


def inline(function: Callable[..., Any]) -> Any:
    """A function that kernels call, so small or so hot that it must leave no call behind."""
    return numba.njit(forceinline=True, **_INNER_OPTIONS)(function)


def generic(declaration: Callable[..., Any]) -> Any:
    """An inline function with one version for each class of its first argument, a NamedTuple.

    `@function.of(Class, ...)` adds a version, which subclasses inherit. The choice is made at compile time,
    so only the versions in use are compiled.
    """
    versions: dict[type, Callable[..., Any]] = {}

    def of(*classes: type) -> Callable[[Callable[..., Any]], None]:
        return lambda version: versions.update(dict.fromkeys(classes, version))

    @overload(declaration, jit_options=_INNER_OPTIONS | {"forceinline": True}, strict=False)
    def choose(*arguments: Any) -> Callable[..., Any] | None:
        return next(
            (versions[kind] for kind in arguments[0].instance_class.__mro__ if kind in versions), None
        )

    declaration.of = of  # type: ignore[attr-defined]
    return declaration


class Kernel:
    """A function that Python calls, and that runs without the GIL. Its arrays must be C-ordered."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
        self._compiled: dict[tuple[Any, ...], Any] = {}

    def compiled_for(self, arguments: Sequence[object], stopwatch: Stopwatch) -> Callable[..., Any]:
        """The machine code for arguments of exactly these types. It does not check them again."""
        signature = tuple(map(_type_of, arguments))
        if signature not in self._compiled:
            with global_compiler_lock:
                self._compiled[signature] = self._load(signature) or self._compile(signature, stopwatch)
        return self._compiled[signature].entry_point

    def _load(self, signature: tuple[Any, ...]) -> Any:
        """Numba's public `load_overload` first readies the whole compiler, and imports SciPy for it. That
        takes half a second of a time limit, and machine code needs only the runtime.
        """
        context = self._dispatcher.targetctx
        with suppress(Exception):  # a damaged file can fail in any way, and only costs a compilation
            rtsys.initialize(context)
            return self._store(signature)._load_overload(signature, context)
        return None

    def _compile(self, signature: tuple[Any, ...], stopwatch: Stopwatch) -> Any:
        with stopwatch.compiling():
            self._dispatcher.compile(signature)
            compiled = self._dispatcher.overloads[signature]
            with suppress(OSError, RuntimeError):  # no folder is writable
                store = self._store(signature)
                store.flush()
                store.save_overload(signature, compiled)
        return compiled

    def _store(self, signature: tuple[Any, ...]) -> Any:
        """Numba's cache, with two changes.

        Each signature and processor has files of its own, because processes that compile at the same time
        can mix up the entries of a shared index. And an edit to any source file makes the entry stale, since
        a kernel holds code from many.
        """
        store = FunctionCache(self._function)
        identity = (
            signature,
            self._dispatcher.targetctx.codegen().magic_tuple(),
            sys.version,
            numba.__version__,
        )
        name = f"{self._function.__name__}-{hashlib.sha256(repr(identity).encode()).hexdigest()[:16]}"
        store._cache_file = IndexDataCacheFile(
            store.cache_path, name, _source_digest(inspect.getfile(self._function))
        )
        return store


def _type_of(argument: Any) -> Any:
    if isinstance(argument, np.ndarray):
        return types.Array(numba.from_dtype(argument.dtype), argument.ndim, "C")
    return numba.typeof(argument)


@cache
def _source_digest(own_file: str) -> str:
    here = Path(__file__).parent
    sources = sorted({*Path(own_file).parent.glob("*.py"), *here.rglob("*.py"), *here.parent.glob("*.py")})
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
