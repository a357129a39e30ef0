"""How threads share a kernel's rows, and how the host calls them off."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core.imputils import RefType, iternext_impl
from numba.extending import intrinsic, lower_builtin, models, register_model


class _Claims(types.SimpleIteratorType):
    def __init__(self) -> None:
        super().__init__("Claims", types.int64)


@register_model(_Claims)
class _ClaimsModel(models.StructModel):
    def __init__(self, manager: Any, kind: _Claims) -> None:
        members = [("counter", types.CPointer(types.int64)), ("stop", types.int64), ("step", types.int64)]
        super().__init__(manager, kind, members)


@intrinsic
def claimed(_: Any, counter: Any, stop: Any, step: Any) -> Any:
    """Like `range(0, stop, step)`, but each number goes to just one of the threads that share the counter."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        claims = context.make_helper(builder, signature.return_type)
        claims.counter, claims.stop, claims.step = args
        return claims._getvalue()

    return _Claims()(counter, types.int64, types.int64), emit


@lower_builtin("iternext", _Claims)
@iternext_impl(RefType.UNTRACKED)
def _next_claim(context: Any, builder: Any, signature: Any, args: Any, result: Any) -> None:
    claims = context.make_helper(builder, signature.args[0], args[0])
    number = builder.atomic_rmw("add", claims.counter, claims.step, "monotonic")
    result.set_valid(builder.icmp_signed("<", number, claims.stop))
    result.yield_(number)


@intrinsic
def is_set(_: Any, flag: Any) -> Any:
    """Reads an int64 that another thread may set at any time."""

    def emit(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.icmp_signed("!=", builder.load_atomic(args[0], "monotonic", 8), ir.IntType(64)(0))

    return types.boolean(flag), emit
