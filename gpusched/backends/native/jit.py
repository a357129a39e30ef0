"""How kernels are declared and compiled.

Compiled code allocates nothing and counts no references: the host owns every array.
"""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import overload

from gpusched.backends.native.jit_options import INNER_OPTIONS, KERNEL_OPTIONS, TAKES_SHORTCUTS
from gpusched.backends.native.kernel_cache import CacheEntry, writable_folder
from gpusched.backends.native.structs import as_struct
from gpusched.backends.stopwatch import Stopwatch
from gpusched.errors import BackendError


def require_compiler() -> None:
    """Kernels are written in LLVM's vectors and pointers, so they cannot run as plain Python."""
    if numba.config.DISABLE_JIT:
        raise BackendError("NUMBA_DISABLE_JIT turns off the compiler that the CPU's kernels need: unset it.")


def routine(function: Callable[..., Any]) -> Any:
    """A function that kernels call."""
    return _without_literals(numba.njit(**INNER_OPTIONS)(function))


def inline(function: Callable[..., Any]) -> Any:
    """A function that kernels call, so small or so hot that it must leave no call behind."""
    return _without_literals(numba.njit(forceinline=True, **INNER_OPTIONS)(function))


def _without_literals(dispatcher: Any) -> Any:
    """Numba would compile the function anew for each constant that it is called with. LLVM folds those."""
    if usual := getattr(dispatcher, "get_call_template", None):
        dispatcher.get_call_template = lambda given, named: usual(tuple(map(types.unliteral, given)), named)
    return dispatcher


def generic(declaration: Callable[..., Any]) -> Any:
    """An inline function with one version for each class of its first argument, a NamedTuple.

    `@function.of(Class, ...)` adds a version, which subclasses inherit. The choice is made at compile time,
    so only the versions in use are compiled.
    """
    versions: dict[type, Callable[..., Any]] = {}

    def of(*classes: type) -> Callable[[Callable[..., Any]], None]:
        return lambda version: versions.update(dict.fromkeys(classes, version))

    @overload(declaration, jit_options=INNER_OPTIONS | {"forceinline": True}, strict=False)
    def choose(*arguments: Any) -> Callable[..., Any] | None:
        kinds = arguments[0].instance_class.__mro__
        return next((versions[kind] for kind in kinds if kind in versions), None)

    vars(declaration).update(of=of, versions=versions)
    return declaration


class Kernel:
    """A function that Python calls, and that runs without the GIL. Its arrays must be C-ordered."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._dispatcher = numba.njit(nogil=True, **KERNEL_OPTIONS)(function)
        self._code: dict[tuple[Any, ...], Callable[..., Any]] = {}

    def compiled_for(self, arguments: Sequence[object], stopwatch: Stopwatch) -> Callable[..., Any]:
        """The machine code for arguments of exactly these types. It does not check them again."""
        signature = tuple(map(_type_of, arguments))
        if stopwatch.rehearsed is not None:
            stopwatch.rehearsed.setdefault((self, signature), partial(self._ready, signature))
            return lambda *_: 0
        return self._code.get(signature) or self._ready(signature, stopwatch)

    def _ready(self, signature: tuple[Any, ...], stopwatch: Stopwatch, *, unless_taken: bool = False) -> Any:
        """Loads or compiles it. With `unless_taken` it is None if another process is compiling it."""
        require_compiler()
        with stopwatch.loading():
            entry = CacheEntry(self._dispatcher, signature)
            code = self._code.get(signature) or entry.load()
        if not code:
            with stopwatch.compiling(self._dispatcher.__name__):
                if stopwatch.before_compiling and (folder := writable_folder()):
                    stopwatch.before_compiling(folder)
                with entry.locked(wait=not unless_taken) as is_ours:
                    if unless_taken and not is_ours:
                        return None
                    code = entry.load() or self._compile(signature, entry)  # it may have come meanwhile
        return self._code.setdefault(signature, code)

    def _compile(self, signature: tuple[Any, ...], entry: CacheEntry) -> Any:
        with _no_collections():
            code = self._dispatcher.compile(signature)
            entry.save(signature)
        return code


@contextmanager
def _no_collections() -> Iterator[None]:
    """The compiler makes millions of objects and keeps most, so looking for garbage is time lost."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _type_of(argument: Any) -> Any:
    if isinstance(argument, np.ndarray):
        return types.Array(numba.from_dtype(argument.dtype), argument.ndim, "C")
    return as_struct(numba.typeof(argument)) if TAKES_SHORTCUTS else numba.typeof(argument)
