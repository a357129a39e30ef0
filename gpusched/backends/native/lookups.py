"""Looks up a different entry of a table in each lane."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from gpusched.backends.native.jit import inline
from gpusched.backends.native.lanes import Lanes, emit_repeat, emit_shuffle, lane_count, load, where
from gpusched.backends.native.memory import Pointer

MOST_PERMUTES = 8  # for a longer table a gather is faster

_I1, _I32 = ir.IntType(1), ir.IntType(32)


def _has_permutes(context: Any) -> bool:
    return "+avx512bw" in context.codegen().magic_tuple()[2]


def _call(builder: Any, name: str, result: Any, args: list[Any]) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)


@intrinsic
def _can_permute(_: Any) -> Any:
    return types.boolean(), lambda context, *_: _I1(_has_permutes(context))


@intrinsic
def _permuted(_: Any, low: Any, high: Any, index: Any) -> Any:
    """The lanes of two vectors at the indices, modulo their number. It needs `_can_permute`."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        if not _has_permutes(context):
            return args[0]
        size = {16: "hi", 32: "d", 64: "q"}[low.dtype.bitwidth]
        return _call(
            builder, f"llvm.x86.avx512.vpermi2var.{size}.512", args[0].type, [args[0], args[2], args[1]]
        )

    return low(low, low, low), emit


@intrinsic
def _gathered(_: Any, table: Any, index: Any) -> Any:
    """No processor gathers less than 32 bits, so shorter entries are read with their successors."""
    size, words = index.dtype.bitwidth // 8, ir.VectorType(_I32, 16)

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        found = args[1]
        if size == 8 or not _has_permutes(context):
            for lane in map(_I32, range(index.count)):
                at = context.cast(builder, builder.extract_element(args[1], lane), index.dtype, types.int64)
                found = builder.insert_element(found, builder.load(builder.gep(args[0], [at])), lane)
            return found
        start, every = builder.bitcast(args[0], ir.IntType(8).as_pointer()), emit_repeat(builder, _I1(1), 16)

        def gather(first: int) -> Any:
            at = builder.zext(emit_shuffle(builder, found, found, list(range(first, first + 16))), words)
            arguments = [words(None), start, at, every, _I32(size)]
            return _call(builder, "llvm.x86.avx512.mask.gather.dpi.512", words, arguments)

        if size == 4:
            return gather(0)
        return builder.trunc(emit_shuffle(builder, gather(0), gather(16), list(range(32))), found.type)

    return index(table, index), emit


@inline
def looked_up(table: Pointer, size: int, index: Lanes) -> Lanes:
    """The entries at the indices, which are below `size` and 2**31. Two vectors may overhang the table."""
    lanes = lane_count(table)
    if not _can_permute() or size > 2 * lanes * MOST_PERMUTES:
        return _gathered(table, index)
    found = _permuted(load(table, 0), load(table, lanes), index)
    for first in range(2 * lanes, size, 2 * lanes):
        found = where(index < first, found, _permuted(load(table, first), load(table, first + lanes), index))
    return found
