"""An atomic counter by which threads share a kernel's rows, and the flag by which Python stops them."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core.imputils import RefType, iternext_impl
from numba.extending import intrinsic, lower_builtin, models, register_model


class _SharedRange(types.SimpleIteratorType):
    def __init__(self) -> None:
        super().__init__("SharedRange", types.int64)


@register_model(_SharedRange)
class _SharedRangeModel(models.StructModel):
    def __init__(self, manager: Any, kind: _SharedRange) -> None:
        fields = [("counter", types.CPointer(types.int64)), ("stop", types.int64), ("step", types.int64)]
        super().__init__(manager, kind, fields)


@intrinsic
def shared_range(_: Any, counter: Any, stop: Any, step: Any) -> Any:
    """Like `range(0, stop, step)`, but each number goes to just one of the threads that share the counter."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        state = context.make_helper(builder, signature.return_type)
        state.counter, state.stop, state.step = args
        return state._getvalue()

    return _SharedRange()(counter, types.int64, types.int64), emit


@lower_builtin("iternext", _SharedRange)
@iternext_impl(RefType.UNTRACKED)
def _next_number(context: Any, builder: Any, signature: Any, args: Any, result: Any) -> None:
    state = context.make_helper(builder, signature.args[0], args[0])
    number = builder.atomic_rmw("add", state.counter, state.step, "monotonic")
    result.set_valid(builder.icmp_signed("<", number, state.stop))
    result.yield_(number)


@intrinsic
def is_set(_: Any, flag: Any) -> Any:
    """Reads an int64 that another thread may set at any time."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.icmp_signed("!=", builder.load_atomic(args[0], "monotonic", 8), ir.IntType(64)(0))

    return types.boolean(flag), emit
