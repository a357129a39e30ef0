"""A vector type for Numba.

The flow shop recurrence is serial along jobs and machines, so no compiler can vectorise one order. Kernels
run one order, or one move, in each *lane* instead. A vector is 64 bytes: 32 lanes of uint16, 16 of int32 or 8
of int64. It is plain LLVM, which becomes one AVX-512 register, two of AVX2, or four of NEON.

Vectors have the operators + - * & | < <= > ==, with another vector or with a scalar on the right. Nothing is
widened silently, and sums wrap. Comparisons give masks, which are vectors of booleans.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

Lanes = Any  # a vector, in annotations

VECTOR_BYTES = 64

_I32, _I64 = ir.IntType(32), ir.IntType(64)


class Vector(types.Type):
    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(name=f"Vector({dtype}, {count})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(
            manager, kind, ir.VectorType(manager.lookup(kind.dtype).get_value_type(), kind.count)
        )


def _vector_at(pointer: Any, size: int = VECTOR_BYTES) -> Vector:
    return Vector(pointer.dtype, size * 8 // pointer.dtype.bitwidth)


def _shuffle(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_I32, len(picks))(picks))


def _repeat(builder: Any, scalar: Any, count: int) -> Any:
    single = builder.insert_element(ir.VectorType(scalar.type, 1)(ir.Undefined), scalar, _I32(0))
    return _shuffle(builder, single, single, [0] * count)


def _address(builder: Any, pointer: Any, index: Any, pointee: Any) -> Any:
    return builder.bitcast(builder.gep(pointer, [index]), pointee.as_pointer())


def _operands(context: Any, builder: Any, signature: Any, args: Any) -> tuple[Any, Any]:
    """The last two arguments as vectors; the last may be a scalar."""
    (vector, other), (first, second) = signature.args[-2:], args[-2:]
    if isinstance(other, Vector):
        return first, second
    return first, _repeat(builder, context.cast(builder, second, other, vector.dtype), vector.count)


def _compare(builder: Any, kind: Vector, relation: str, first: Any, second: Any) -> Any:
    return (builder.icmp_signed if kind.dtype.signed else builder.icmp_unsigned)(relation, first, second)


def _define_operator(function: Any, instruction: str) -> None:
    compares = not instruction[0].isalpha()

    @type_callable(function)
    def typing(_: Any) -> Any:
        def result(left, right):  # type: ignore[no-untyped-def]  # Numba rejects annotations here
            if isinstance(left, Vector) and (left == right or isinstance(right, types.Integer)):
                return Vector(types.boolean, left.count) if compares else left
            return None

        return result

    @lower_builtin(function, Vector, Vector)
    @lower_builtin(function, Vector, types.Integer)
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        operands = _operands(context, builder, signature, args)
        if compares:
            return _compare(builder, signature.args[0], instruction, *operands)
        return getattr(builder, instruction)(*operands)


for _name in ("add", "sub", "mul", "and_", "or_"):
    _define_operator(getattr(operator, _name), _name)
for _name, _relation in {"lt": "<", "le": "<=", "gt": ">", "eq": "=="}.items():
    _define_operator(getattr(operator, _name), _relation)


def _extreme(relation: str) -> Any:
    def extreme(_: Any, vector: Any, other: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            operands = _operands(context, builder, signature, args)
            return builder.select(_compare(builder, vector, relation, *operands), *operands)

        return vector(vector, vector if isinstance(other, Vector) else other), emit

    return intrinsic(extreme)


maximum = _extreme(">")
minimum = _extreme("<")


@intrinsic
def where(_: Any, mask: Any, chosen: Any, other: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(args[0], *_operands(context, builder, signature, args))

    return chosen(mask, chosen, chosen if isinstance(other, Vector) else other), emit


@intrinsic
def lane_count(_: Any, pointer: Any) -> Any:
    """How many of the pointer's elements fill a vector."""
    return types.intp(pointer), lambda *_: _I64(_vector_at(pointer).count)


@intrinsic
def lane_numbers(_: Any, pointer: Any) -> Any:
    """0, 1, 2, ... as signed integers as wide as the pointer's elements."""
    kind = Vector(types.Integer.from_bitwidth(pointer.dtype.bitwidth), _vector_at(pointer).count)
    return kind(pointer), lambda context, *_: context.get_value_type(kind)(list(range(kind.count)))


@intrinsic
def zeros(_: Any, pointer: Any) -> Any:
    kind = _vector_at(pointer)
    return kind(pointer), lambda context, *_: context.get_value_type(kind)(None)


@intrinsic
def widened(_: Any, vector: Any, pointer: Any) -> Any:
    """The same lanes, none of them negative, in the pointer's element type."""
    kind = Vector(pointer.dtype, vector.count)

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        same_width = vector.dtype.bitwidth == kind.dtype.bitwidth
        return args[0] if same_width else builder.zext(args[0], context.get_value_type(kind))

    return kind(vector, pointer), emit


def _emit_load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(
        _address(builder, args[0], args[1], context.get_value_type(signature.return_type)), align=1
    )


@intrinsic
def load(_: Any, pointer: Any, index: Any) -> Any:
    return _vector_at(pointer)(pointer, types.intp), _emit_load


@intrinsic
def load_beside(_: Any, pointer: Any, index: Any, narrow: Any) -> Any:
    """Loads as many lanes as a vector at the pointer `narrow` has."""
    return Vector(pointer.dtype, _vector_at(narrow).count)(pointer, types.intp, narrow), _emit_load


@intrinsic
def store(_: Any, pointer: Any, index: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        builder.store(args[2], _address(builder, args[0], args[1], args[2].type), align=1)

    return types.void(pointer, types.intp, Vector(pointer.dtype, vector.count)), emit


# A *splat table* holds numbers that are only ever copied to every lane. x86 does that for free while loading
# 32 bits or more, but not 16, so a table of uint16 holds each number twice. Indices count numbers.


def splat_copies(dtype: Any) -> int:
    return max(1, 4 // np.dtype(dtype).itemsize)


def as_splat_table(numbers: NDArray[Any]) -> NDArray[Any]:
    return np.repeat(numbers.ravel(), splat_copies(numbers.dtype))


def _word_address(builder: Any, table: Any, index: Any, bits: int) -> Any:
    return builder.gep(builder.bitcast(table, ir.IntType(max(32, bits)).as_pointer()), [index])


def _splat(size: int) -> Any:
    def splat(_: Any, table: Any, index: Any) -> Any:
        kind = _vector_at(table, size)

        def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
            word = builder.load(_word_address(builder, args[0], args[1], table.dtype.bitwidth))
            return builder.bitcast(
                _repeat(builder, word, size * 8 // word.type.width), context.get_value_type(kind)
            )

        return kind(table, types.intp), emit

    return intrinsic(splat)


splat = _splat(VECTOR_BYTES)
short_splat = _splat(16)  # for work that is the same in every lane: short vectors have more ports to run on


@intrinsic
def store_splat(_: Any, table: Any, index: Any, vector: Any) -> Any:
    """Writes the number that all the lanes hold into a splat table."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        bits = table.dtype.bitwidth
        word = ir.IntType(max(32, bits))
        words = builder.bitcast(args[2], ir.VectorType(word, vector.count * bits // word.width))
        builder.store(builder.extract_element(words, _I32(0)), _word_address(builder, args[0], args[1], bits))

    return types.void(table, types.intp, vector), emit


@intrinsic
def splat_shifted(_: Any, table: Any, count: Any) -> Any:
    """The splat table, `count` numbers further on."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.bitcast(_word_address(builder, args[0], args[1], table.dtype.bitwidth), args[0].type)

    return table(table, types.intp), emit


@intrinsic
def first_lane(_: Any, vector: Any) -> Any:
    return vector.dtype(vector), lambda _, builder, __, args: builder.extract_element(args[0], _I32(0))


TRANSPOSE_BYTES = 16


@intrinsic
def transpose(_: Any, tile: Any, rows: Any, starts: Any) -> Any:
    """Sets tile[column][lane] = rows[starts[lane] + column], for 16 bytes of each lane's row.

    Shuffles stay within 16-byte groups, where every processor has them cheap.
    """
    lanes, side = _vector_at(tile).count, _vector_at(tile, TRANSPOSE_BYTES).count

    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        piece = context.get_value_type(Vector(tile.dtype, side))

        def row(lane: int) -> Any:
            start = builder.zext(builder.load(builder.gep(args[2], [_I64(lane)])), _I64)
            return builder.load(_address(builder, args[1], start, piece), align=1)

        def joined(parts: list[Any]) -> Any:
            if len(parts) == 1:
                return parts[0]
            low, high = joined(parts[: len(parts) // 2]), joined(parts[len(parts) // 2 :])
            return _shuffle(builder, low, high, list(range(2 * low.type.count)))

        def interleaved(low: Any, high: Any, half: int) -> Any:
            picks = [i - i % side + (half * side + i % side) // 2 + lanes * (i % 2) for i in range(lanes)]
            return _shuffle(builder, low, high, picks)

        vectors = [joined([row(lane) for lane in range(first, lanes, side)]) for first in range(side)]
        for _ in range(side.bit_length() - 1):
            pairs = zip(vectors[: side // 2], vectors[side // 2 :], strict=True)
            vectors = [interleaved(low, high, half) for low, high in pairs for half in (0, 1)]
        for column, vector in enumerate(vectors):
            builder.store(vector, _address(builder, args[0], _I64(column * lanes), vector.type), align=1)

    return types.void(tile, tile, starts), emit
