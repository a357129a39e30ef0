"""A launch whose arguments are checked and packed once, so that it costs the host little to repeat."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import cupy

from gpusched.backends.cuda.device.arguments import ready_to_launch
from gpusched.backends.cuda.device.kernels import MAX_WARPS, WARP, Fields


class Launch(NamedTuple):
    """`Gpu.prepare` makes one, and `Gpu.queue` starts it."""

    function: cupy.cuda.Function
    parameters: Fields
    device: int
    grid: tuple[tuple[int], tuple[int]]
    shared_bytes: int
    arguments: Mapping[str, Any]  # keeps alive the arrays that `values` point to
    values: tuple[Any, ...]

    def with_arguments(self, **changes: Any) -> "Launch":
        """The same launch with some arguments replaced. Only those are packed again."""
        values = dict(zip(self.parameters, self.values, strict=True))
        fields = {name: self.parameters[name] for name in changes}
        values.update(zip(fields, ready_to_launch(fields, changes, self.device), strict=True))
        return self._replace(arguments={**self.arguments, **changes}, values=tuple(values.values()))

    def with_grid(self, blocks: int, warps: int) -> "Launch":
        return self._replace(grid=grid_of(blocks, warps))


def grid_of(blocks: int, warps: int) -> tuple[tuple[int], tuple[int]]:
    """Blocks of so many warps, in the form that CuPy takes."""
    if blocks < 1 or not 1 <= warps <= MAX_WARPS:  # CuPy would turn an empty grid into one block
        raise ValueError(f"Cannot launch {blocks} blocks of {warps} warps.")
    return (blocks,), (warps * WARP,)
