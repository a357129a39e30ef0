"""Puts Python functions in the place of a Cython module's C functions.

Cython modules call each other through the table `__pyx_capi__`, which each reads when it is imported. A
ctypes callback could fill an entry, but cannot raise into its caller. So each entry gets a few lines of C.
"""

import ctypes
import re
from collections.abc import Callable, Mapping
from types import ModuleType

from tests.cuda.tools import build_library

_PRELUDE = """
#include <stddef.h>
#include <stdint.h>
struct PyObject;
extern "C" PyObject* PyObject_CallFunction(PyObject*, const char*, ...);
extern "C" long long PyLong_AsLongLong(PyObject*);
extern "C" void Py_DecRef(PyObject*);

static long long as_integer(PyObject* result, long long on_error) {
  if (!result) return on_error;
  const long long integer = PyLong_AsLongLong(result);
  Py_DecRef(result);
  return integer;
}
"""
_new_capsule = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.c_char_p, ctypes.c_void_p)(
    ("PyCapsule_New", ctypes.pythonapi)
)
_alive: list[object] = []  # what C code points to


def redirect(module: ModuleType, functions: Mapping[str, Callable[..., object]]) -> None:
    """Must come before the import of any module that calls the functions."""
    table = module.__pyx_capi__
    signatures = {name: repr(table[name]).split('"')[1] for name in functions}  # a capsule's name
    source = _PRELUDE + "".join(_trampoline(name, signature) for name, signature in signatures.items())
    library = ctypes.PyDLL(build_library(source, ()))
    for name, function in functions.items():
        signature = signatures[name].encode()
        ctypes.c_void_p.in_dll(library, f"target_{name}").value = id(function)
        table[name] = _new_capsule(ctypes.cast(library[f"call_{name}"], ctypes.c_void_p), signature, None)
        setattr(module, name, function)
        _alive.extend((library, signature, function))


def _trampoline(name: str, signature: str) -> str:
    result, listed = re.fullmatch(r"(.+?) ?\((.*)\)", signature).groups()
    kinds = [kind for kind in listed.split(", ") if kind != "void" and "skip_dispatch" not in kind]
    parameters = ", ".join(f"{kind} a{index}" for index, kind in enumerate(kinds))
    codes = "".join("O" if "*" in kind else "L" for kind in kinds)
    values = "".join(f", {'' if '*' in kind else '(long long)'}a{index}" for index, kind in enumerate(kinds))
    call = f'PyObject_CallFunction(target_{name}, "({codes})"{values})'
    if "*" not in result:  # Cython looks for an exception after an int of -1, and after a handle of 0
        call = f"as_integer({call}, {-1 if result == 'int' else 0})"
    return f'PyObject* target_{name};\nextern "C" {result} call_{name}({parameters}) {{ return {call}; }}\n'
