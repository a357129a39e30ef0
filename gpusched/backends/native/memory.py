"""Raw pointers for kernels.

A pointer is one word where an array is seven, and indexing it has no test for a negative index.
"""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import DTypeLike, NDArray

from gpusched.backends.native.structs import as_struct

Pointer = Any  # an array on the host, and a pointer to its first element once `raw` has been applied

CACHE_LINE = 64
MARGIN = 256  # the bytes of 32 lanes of int64


def aligned_zeros(shape: int | tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """An array with cache lines of its own. A vector may overhang either end of it."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    block = np.zeros(size + 2 * MARGIN + CACHE_LINE, dtype=np.uint8)
    start = MARGIN + -block.ctypes.data % CACHE_LINE
    return block[start : start + size].view(dtype).reshape(shape)


def aligned_copy(values: NDArray[Any], dtype: DTypeLike | None = None) -> NDArray[Any]:
    """The values in an array from `aligned_zeros`."""
    aligned = aligned_zeros(values.shape, values.dtype if dtype is None else dtype)
    aligned[:] = values
    return aligned


def _raw_type(kind: Any) -> Any:
    return as_struct(kind, lambda array: types.CPointer(array.dtype))


def _raw_value(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Array):
        return context.make_array(kind)(context, builder, value).data
    if isinstance(kind, types.BaseNamedTuple):
        fields = zip(kind, cgutils.unpack_tuple(builder, value), strict=True)
        values = [_raw_value(context, builder, *field) for field in fields]
        return context.make_tuple(builder, _raw_type(kind), values)
    return value


@intrinsic
def raw(_: Any, kind: Any) -> Any:
    """An array as a pointer, or a NamedTuple with each of its arrays as a pointer."""
    return _raw_type(kind)(kind), lambda context, builder, _, args: _raw_value(
        context, builder, kind, args[0]
    )


@intrinsic
def shifted(_: Any, pointer: Any, count: Any) -> Any:
    """The pointer, `count` elements further on."""
    return pointer(pointer, types.intp), lambda _, builder, __, args: builder.gep(args[0], [args[1]])


@intrinsic
def copy(_: Any, target: Any, source: Any, count: Any) -> Any:
    """Copies `count` elements. The two stretches may overlap."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        cgutils.raw_memmove(builder, args[0], args[1], args[2], target.dtype.bitwidth // 8)

    return types.void(target, target, types.intp), emit


@intrinsic
def count_bits(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda _, builder, __, args: builder.ctpop(args[0])


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    """The position of the lowest bit that is set."""
    return types.int64(types.int64), lambda _, builder, __, args: builder.cttz(args[0], cgutils.true_bit)
