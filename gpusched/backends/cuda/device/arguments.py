"""Checks a kernel's arguments, and gives each the exact bytes that the kernel expects."""

from collections.abc import Mapping
from functools import cache
from operator import index
from typing import Any

import cupy
import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cuda.device.kernels import ELEMENTS, SCALARS, STRUCTS, Fields, dtype_of

_RANGES = {kind: range(np.iinfo(dtype).min, np.iinfo(dtype).max + 1) for kind, dtype in SCALARS.items()}


def packed(fields: Fields, given: Mapping[str, Any], device: int) -> tuple[NDArray[Any], ...]:
    """Each argument as an array of one element.

    A pointer is given as a CuPy array, an integer as any integer in range, and a struct as a dict.
    """
    typed = zip(_numbers(fields, given, device), fields.values(), strict=True)
    return tuple(np.array([number], dtype_of(kind)) for number, kind in typed)


def ready_to_launch(fields: Fields, given: Mapping[str, Any], device: int) -> tuple[Any, ...]:
    """The same in the form that CuPy would otherwise convert them to at each launch, which is slow."""
    wrap = cupy.cuda.function.CNumpyArray
    return tuple(wrap(array.view(_bytes(array.itemsize))) for array in packed(fields, given, device))


@cache
def _bytes(size: int) -> np.dtype:
    return np.dtype((np.void, size))


def _numbers(fields: Fields, given: Mapping[str, Any], device: int) -> tuple[Any, ...]:
    if fields.keys() != given.keys():
        raise TypeError(f"Expected the arguments {', '.join(fields)}, not {', '.join(given)}.")
    return tuple(_number(name, kind, given[name], device) for name, kind in fields.items())


def _number(name: str, kind: str, value: Any, device: int) -> Any:
    if kind in STRUCTS:
        return _numbers(STRUCTS[kind], value, device)
    if kind in SCALARS:
        number = index(value)
        if number not in _RANGES[kind]:
            raise TypeError(f"The argument {name} is {number}, which does not fit {kind}.")
        return number
    dtype = ELEMENTS[kind.removeprefix("const ").removesuffix("*")]
    if not isinstance(value, cupy.ndarray) or value.dtype != dtype or not value.flags.c_contiguous:
        raise TypeError(f"The argument {name} must be a C-contiguous CuPy array of {dtype}.")
    if value.data.device_id != device:
        raise TypeError(f"The argument {name} is on GPU {value.data.device_id}, not on GPU {device}.")
    return value.data.ptr
