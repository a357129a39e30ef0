"""Numba's type for a NamedTuple, in a form that is quicker to compile.

Numba takes a tuple apart for each call, puts it together again in the function called, and spells out all its
fields in that function's name. With the thirty fields of a workspace, that is much of the code it emits.
"""

import hashlib
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import NativeValue, models, register_model
from numba.extending import unbox as unboxer  # the fingerprint would take `c.unbox` for this
from numba.np.numpy_support import as_dtype


class Struct(types.NamedTuple):
    """It has a short name, and is passed whole. If it holds arrays, of seven words each, then by address."""

    def __init__(self, fields: list[Any], instance_class: type) -> None:
        super().__init__(fields, instance_class)
        self.name = f"{instance_class.__name__}_{hashlib.sha256(repr(self).encode()).hexdigest()[:16]}"
        self.by_address = any(isinstance(field, types.Array) for field in fields)

    def __hash__(self) -> int:
        return hash(self.name)


def as_struct(kind: Any, of_array: Callable[[Any], Any] = lambda array: array) -> Any:
    """The type with each NamedTuple of unlike fields as a `Struct`, and each array as `of_array` makes it."""
    if isinstance(kind, types.Array):
        return of_array(kind)
    if not isinstance(kind, types.BaseNamedTuple):
        return kind
    fields = [as_struct(field, of_array) for field in kind]
    usual = types.BaseTuple.from_types(fields, kind.instance_class)
    return Struct(fields, kind.instance_class) if isinstance(usual, types.NamedTuple) else usual


@register_model(Struct)
class _StructModel(models.TupleModel):
    def get_argument_type(self) -> Any:
        return self.get_value_type().as_pointer() if self.fe_type.by_address else self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        if not self.fe_type.by_address:
            return value
        return getattr(value, "unboxed_at", None) or cgutils.alloca_once_value(builder, value)

    def from_argument(self, builder: Any, value: Any) -> Any:
        return builder.load(value) if self.fe_type.by_address else value


@unboxer(Struct)
def _unbox(kind: Struct, given: Any, c: Any) -> Any:
    """Writes each field straight to its place, with one branch for all that may have failed."""
    builder, place = c.builder, cgutils.alloca_once(c.builder, c.context.get_value_type(kind))
    failed = _unbox_to(place, kind, given, c)
    with builder.if_then(failed, likely=False):
        c.pyapi.err_set_string("PyExc_TypeError", "A kernel was given a field of the wrong type.")
    value = builder.load(place)
    value.unboxed_at = place
    return NativeValue(value, is_error=failed)


def _unbox_to(place: Any, kind: Any, given: Any, c: Any) -> Any:
    """Returns whether it has failed."""
    builder = c.builder
    if isinstance(kind, Struct):
        size, failed = c.pyapi.tuple_size(given), cgutils.alloca_once_value(builder, cgutils.true_bit)
        with builder.if_then(builder.icmp_signed("==", size, size.type(len(kind))), likely=True):
            any_failed = cgutils.false_bit
            for index, field in enumerate(kind):
                target, item = (
                    cgutils.gep_inbounds(builder, place, 0, index),
                    c.pyapi.tuple_getitem(given, index),
                )
                any_failed = builder.or_(any_failed, _unbox_to(target, field, item, c))
            builder.store(any_failed, failed)
        return builder.load(failed)
    if isinstance(kind, types.Array):
        size = cgutils.gep_inbounds(
            builder, place, 0, c.context.data_model_manager[kind].get_field_position("itemsize")
        )
        builder.store(cgutils.intp_t(0), size)  # it stays so if this is no array
        c.pyapi.numba_array_adaptor(given, builder.bitcast(place, c.pyapi.voidptr))
        return builder.icmp_signed("!=", builder.load(size), cgutils.intp_t(as_dtype(kind.dtype).itemsize))
    native = c.unbox(kind, given)
    builder.store(native.value, place)
    return native.is_error
