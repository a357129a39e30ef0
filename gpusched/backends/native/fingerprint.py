"""A digest of everything that decides a kernel's machine code, and of little else.

It follows the names in the kernel's bytecode to functions, classes and constants, and theirs in turn. It
reads the objects that Numba would compile, not their files, so it holds wherever they live, and an edit to
host code or to another variant leaves it unchanged.
"""

import hashlib
import inspect
import sys
from collections.abc import Iterator
from enum import EnumType
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types

_LIBRARIES = sys.stdlib_module_names | {"llvmlite", "numba", "numpy"}  # their versions stand for their code


def fingerprint(function: Any, signature: tuple[Any, ...]) -> bytes:
    """`signature` has the Numba type of each argument."""
    walk = _Walk()
    walk.add((function, signature))
    walk.add_versions()
    return walk.digest() + b"".join(map(_whole_module, walk.modules_of_types()))


@cache
def _whole_module(module: ModuleType) -> bytes:
    """A module that defines one of Numba's types also registers its operators, which no code names."""
    walk = _Walk()
    walk.add(inspect.getsource(module))
    for name, value in vars(module).items():
        if not name.startswith("__") and (_is_ours(value) or not callable(value)):
            walk.add(value)
    return walk.digest()


class _Walk:
    def __init__(self) -> None:
        self.facts: list[object] = []
        self._seen: dict[Any, int] = {}  # functions and classes, numbered as they are met

    def add(self, thing: Any) -> None:
        self.facts.append(type(thing).__name__)
        if isinstance(thing, tuple | list):
            self.facts.append(len(thing))
            for item in (type(thing), *thing):
                self.add(item)
        elif isinstance(thing, dict):
            self.add(list(thing.items()))
        elif isinstance(thing, set | frozenset):
            self.add(sorted(thing, key=repr))
        elif isinstance(thing, np.ndarray):
            self.facts += [thing.dtype, thing.shape, thing.tobytes()]
        elif isinstance(thing, types.BaseTuple):
            self.add((getattr(thing, "instance_class", None), *thing))
        elif isinstance(thing, ModuleType):
            self.facts.append(thing.__name__)
        elif isinstance(thing, CodeType):
            self.facts += [thing.co_code, thing.co_exceptiontable, thing.co_names, thing.co_varnames]
            self.add(thing.co_consts)
        elif isinstance(thing, FunctionType | type):
            self._add_definition(thing)
        elif hasattr(thing, "__wrapped__"):  # a function under one of Numba's decorators
            self.add((getattr(thing, "targetoptions", None), thing.__wrapped__))
        else:
            self.facts.append(repr(thing))  # if that holds an address, the kernel is never found in the cache

    def add_versions(self) -> None:
        """Adds each generic function's versions for the classes met. Each may lead to more of both."""
        done: set[tuple[Any, type]] = set()
        while pairs := [
            (generic, kind)
            for generic in self._seen
            for kind in sorted(self._seen.keys() & getattr(generic, "versions", ()), key=self._seen.get)  # type: ignore[arg-type]
            if (generic, kind) not in done
        ]:
            done.update(pairs)
            self.add([(generic, kind, generic.versions[kind]) for generic, kind in pairs])

    def modules_of_types(self) -> list[ModuleType]:
        kinds = [kind for kind in self._seen if isinstance(kind, type) and issubclass(kind, types.Type)]
        return [sys.modules[kind.__module__] for kind in filter(_is_ours, kinds)]

    def digest(self) -> bytes:
        return hashlib.sha256(repr(self.facts).encode()).digest()

    def _add_definition(self, thing: Any) -> None:
        if thing in self._seen:
            self.facts.append(self._seen[thing])
            return
        self._seen[thing] = len(self._seen)
        self.facts += [thing.__module__, thing.__qualname__]
        if isinstance(thing, FunctionType):
            if _is_ours(thing):
                cells = [cell.cell_contents for cell in thing.__closure__ or ()]
                self.add((thing.__code__, thing.__defaults__, thing.__kwdefaults__, cells))
                self._add_named(thing.__globals__, sorted(set(_names(thing.__code__))), ())
        elif _is_ours(thing):
            self.add([thing.__bases__, getattr(thing, "_fields", ()), getattr(thing, "_field_defaults", ())])
            if isinstance(thing, EnumType):
                self.add({name: item.value for name, item in thing.__members__.items()})  # type: ignore[var-annotated]

    def _add_named(self, scope: dict[str, Any], names: list[str], within: tuple[Any, ...]) -> None:
        """What the names mean in a scope, and as attributes of the modules and classes among those."""
        for name in filter(scope.__contains__, names):
            value = scope[name]
            self.add((name, value))
            if isinstance(value, ModuleType | type) and _is_ours(value) and value not in within:
                owners = value.__mro__ if isinstance(value, type) else [value]
                for owner in filter(_is_ours, owners):
                    self._add_named(dict(vars(owner)), names, (*within, value))


def _is_ours(thing: Any) -> bool:
    module = thing.__name__ if isinstance(thing, ModuleType) else getattr(thing, "__module__", "builtins")
    return str(module).partition(".")[0] not in _LIBRARIES


def _names(code: CodeType) -> Iterator[str]:
    """The globals and attributes that the code and its inner functions name."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
