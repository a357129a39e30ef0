"""Pair tables: arrays [index][2], whose pairs are copied to the lanes in turn.

x86 copies a number to every lane for free while loading it, but only if it has 32 bits or more. A pair of
uint16 has. A table holds each number twice where all lanes need the same, or a number and its mirror image
where the even lanes run forward and the odd ones backward.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from gpusched.backends.native.lanes import Vector, emit_address, emit_repeat, emit_shuffle, vector_at


def _emit_load_pair(builder: Any, args: Any, kind: Any) -> Any:
    """Loads the pair at (table, index) as one value of LLVM's type `kind`."""
    table, index = args
    return builder.load(emit_address(builder, table, builder.shl(index, index.type(1)), kind), align=1)


@intrinsic
def splat_pair(_: Any, table: Any, index: Any) -> Any:
    """The pair's first number in the even lanes, and its second in the odd ones."""
    kind = vector_at(table)

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        vector = context.get_value_type(kind)
        if table.dtype.bitwidth == 64:  # too wide to pass for one number
            pair = _emit_load_pair(builder, args, ir.VectorType(vector.element, 2))
            return emit_shuffle(builder, pair, pair, [0, 1] * (kind.count // 2))
        word = _emit_load_pair(builder, args, ir.IntType(2 * table.dtype.bitwidth))
        return builder.bitcast(emit_repeat(builder, word, kind.count // 2), vector)

    return kind(table, types.intp), emit


@intrinsic
def load_pair(_: Any, table: Any, index: Any) -> Any:
    """The pair as a vector of two lanes."""
    kind = Vector(table.dtype, 2)

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return _emit_load_pair(builder, args, context.get_value_type(kind))

    return kind(table, types.intp), emit


def _rearrangement(indices: Callable[[int], list[int]]) -> Any:
    """A function whose result has the lanes `indices(count)` of a vector of `count`."""

    def rearranged(_: Any, vector: Any) -> Any:
        lanes = indices(vector.count)
        kind = Vector(vector.dtype, len(lanes))
        return kind(vector), lambda _, builder, __, args: emit_shuffle(builder, args[0], args[0], lanes)

    return intrinsic(rearranged)


reversed_lanes = _rearrangement(lambda count: list(range(count))[::-1])
doubled = _rearrangement(lambda count: [lane // 2 for lane in range(count)])
even_lanes = _rearrangement(lambda count: list(range(0, count, 2)))
odd_lanes_reversed = _rearrangement(lambda count: list(range(count - 1, 0, -2)))
