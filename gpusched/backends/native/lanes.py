"""A vector type for Numba.

The flow shop recurrence is serial along jobs and machines, so no compiler can vectorise one order. Kernels
run one order, or one move, in each *lane* instead. A vector is 64 bytes: 32 lanes of uint16, 16 of int32 or 8
of int64. It is plain LLVM, which becomes one AVX-512 register, two of AVX2, or four of NEON.

Vectors have the operators + - * & | << >> < <= > ==, with another vector or with a scalar on the right.
Nothing is widened silently, and sums wrap. Comparisons give masks, which are vectors of booleans.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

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
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.count))


def vector_at(pointer: Any, size: int = VECTOR_BYTES) -> Vector:
    return Vector(pointer.dtype, size * 8 // pointer.dtype.bitwidth)


def emit_shuffle(builder: Any, first: Any, second: Any, indices: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_I32, len(indices))(indices))


def emit_repeat(builder: Any, scalar: Any, count: int) -> Any:
    single = builder.insert_element(ir.VectorType(scalar.type, 1)(ir.Undefined), scalar, _I32(0))
    return emit_shuffle(builder, single, single, [0] * count)


def emit_address(builder: Any, pointer: Any, index: Any, pointee: Any) -> Any:
    return builder.bitcast(builder.gep(pointer, [index]), pointee.as_pointer())


def _operands(context: Any, builder: Any, signature: Any, args: Any) -> tuple[Any, Any]:
    """The last two arguments as vectors; the last may be a scalar."""
    (vector, other), (first, second) = signature.args[-2:], args[-2:]
    if isinstance(other, Vector):
        return first, second
    return first, emit_repeat(builder, context.cast(builder, second, other, vector.dtype), vector.count)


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
_define_operator(operator.lshift, "shl")
_define_operator(operator.rshift, "lshr")
for _name, _relation in {"lt": "<", "le": "<=", "gt": ">", "eq": "=="}.items():
    _define_operator(getattr(operator, _name), _relation)


def _extreme(relation: str) -> Any:
    def extreme(_: Any, vector: Any, other: Any) -> Any:
        if vector == other == types.int64:  # so that a function can serve both vectors and integers
            return vector(vector, other), lambda _, builder, __, args: builder.select(
                builder.icmp_signed(relation, *args), *args
            )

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
    return types.intp(pointer), lambda *_: _I64(vector_at(pointer).count)


@intrinsic
def lane_numbers(_: Any, pointer: Any) -> Any:
    """0, 1, 2, ... as signed integers as wide as the pointer's elements."""
    kind = Vector(types.Integer.from_bitwidth(pointer.dtype.bitwidth), vector_at(pointer).count)
    return kind(pointer), lambda context, *_: context.get_value_type(kind)(list(range(kind.count)))


@intrinsic
def zeros(_: Any, pointer: Any) -> Any:
    kind = vector_at(pointer)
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
    vector = context.get_value_type(signature.return_type)
    return builder.load(emit_address(builder, args[0], args[1], vector), align=1)


@intrinsic
def load(_: Any, pointer: Any, index: Any) -> Any:
    return vector_at(pointer)(pointer, types.intp), _emit_load


@intrinsic
def load_beside(_: Any, pointer: Any, index: Any, narrow: Any) -> Any:
    """Loads as many lanes as a vector at the pointer `narrow` has."""
    return Vector(pointer.dtype, vector_at(narrow).count)(pointer, types.intp, narrow), _emit_load


@intrinsic
def lanes_in(_: Any, vector: Any) -> Any:
    return types.intp(vector), lambda *_: _I64(vector.count)


@intrinsic
def store(_: Any, pointer: Any, index: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        builder.store(args[2], emit_address(builder, args[0], args[1], args[2].type), align=1)

    return types.void(pointer, types.intp, Vector(pointer.dtype, vector.count)), emit


@intrinsic
def store_where(_: Any, pointer: Any, index: Any, mask: Any, vector: Any) -> Any:
    """Stores the lanes of the mask, and writes back what the others held."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> None:
        address = emit_address(builder, args[0], args[1], args[3].type)
        builder.store(builder.select(args[2], args[3], builder.load(address, align=1)), address, align=1)

    return types.void(pointer, types.intp, mask, Vector(pointer.dtype, vector.count)), emit


@intrinsic
def mask_bits(_: Any, mask: Any) -> Any:
    """The mask as an integer, with lane 0 as its lowest bit."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(args[0], ir.IntType(mask.count)), _I64)

    return types.int64(mask), emit


@intrinsic
def mask_of(_: Any, bits: Any, pointer: Any) -> Any:
    """The reverse of `mask_bits`, for a vector at the pointer."""
    kind = Vector(types.boolean, vector_at(pointer).count)

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.bitcast(builder.trunc(args[0], ir.IntType(kind.count)), context.get_value_type(kind))

    return kind(types.int64, pointer), emit


def _emit_call(builder: Any, name: str, result: Any, args: list[Any]) -> Any:
    """Calls one of LLVM's own functions, in its version for the first argument, a vector."""
    vector = args[0].type
    element = "f64" if vector.element == ir.DoubleType() else str(vector.element)
    kind = ir.FunctionType(result, [argument.type for argument in args])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{vector.count}{element}")
    return builder.call(function, args)


def _reduction(signed: str, unsigned: str) -> Any:
    def reduced(_: Any, vector: Any) -> Any:
        name = f"vector.reduce.{signed if vector.dtype.signed else unsigned}"
        return vector.dtype(vector), lambda _, builder, __, args: _emit_call(
            builder, name, args[0].type.element, args
        )

    return intrinsic(reduced)


def _saturating(name: str) -> Any:
    def saturating(_: Any, vector: Any, other: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return _emit_call(builder, name, args[0].type, list(_operands(context, builder, signature, args)))

        return vector(vector, vector if isinstance(other, Vector) else other), emit

    return intrinsic(saturating)


# For unsigned lanes: the result stops at the type's highest value, or at 0.
saturated_sum = _saturating("uadd.sat")
saturated_difference = _saturating("usub.sat")

lane_sum = _reduction("add", "add")
lane_max = _reduction("smax", "umax")
lane_min = _reduction("smin", "umin")


@intrinsic
def bits_from(_: Any, low: Any, high: Any, first: Any) -> Any:
    """In each lane, the bits of `low` from `first` (modulo their number) on, and then those of `high`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        upper, shift = _operands(context, builder, signature, args)
        return _emit_call(builder, "fshr", upper.type, [upper, args[0], shift])

    return low(low, low, types.int64), emit


@intrinsic
def rough_root(_: Any, vector: Any) -> Any:
    """The square root, rounded down. It goes through doubles, so it may be out by one."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        doubles = builder.sitofp(args[0], ir.VectorType(ir.DoubleType(), vector.count))
        return builder.fptosi(_emit_call(builder, "sqrt", doubles.type, [doubles]), args[0].type)

    return vector(vector), emit


@intrinsic
def quotient(_: Any, vector: Any, factor: Any, divisor: Any) -> Any:
    """`vector * factor // divisor`, for positive divisors and products below 2**52.

    No processor divides integer vectors. A division of such doubles is never rounded up to a whole number.
    """

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        doubles = ir.VectorType(ir.DoubleType(), vector.count)
        scale = emit_repeat(builder, builder.sitofp(args[1], doubles.element), vector.count)
        product = builder.fmul(builder.sitofp(args[0], doubles), scale)
        return builder.fptosi(builder.fdiv(product, builder.sitofp(args[2], doubles)), args[0].type)

    return vector(vector, types.int64, vector), emit


@intrinsic
def first_lane(_: Any, vector: Any) -> Any:
    return vector.dtype(vector), lambda _, builder, __, args: builder.extract_element(args[0], _I32(0))
