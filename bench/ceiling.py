"""The most cells that a core could compute: one vector max and one add each, on registers alone."""

from collections.abc import Callable
from typing import Any

import numba
from numpy.typing import NDArray

import gpusched as gs
from gpusched.backends.cpu.workspace import lanes_of, make_workspace
from gpusched.backends.native.lanes import lane_count, load, maximum, store
from gpusched.backends.native.memory import aligned_zeros, raw
from gpusched.model.problem import make_problem

CHAINS = 6
TURNS = 500_000


@numba.njit
def _spin(array: NDArray[Any], turns: int) -> None:
    numbers = raw(array)
    lanes = lane_count(numbers)
    floor, time = load(numbers, 0), load(numbers, 1)
    a, b, c = load(numbers, 2), load(numbers, 3), load(numbers, 4)
    d, e, f = load(numbers, 5), load(numbers, 6), load(numbers, 7)
    for _ in range(turns):
        a, b, c = maximum(a, floor) + time, maximum(b, floor) + time, maximum(c, floor) + time
        d, e, f = maximum(d, floor) + time, maximum(e, floor) + time, maximum(f, floor) + time
    store(numbers, lanes, a + b + c + d + e + f)


def ceiling(shop: gs.FlowShop) -> tuple[Callable[[], None], int, int]:
    """A call to time, how many cells it computes, and the bits of each, at the width that the shop gets."""
    line = make_workspace(make_problem(shop, "makespan"), aligned_zeros(1, int), aligned_zeros(1, int))
    array = aligned_zeros(2 * lanes_of(line), line.front.dtype)
    return lambda: _spin(array, TURNS), CHAINS * TURNS * lanes_of(line), 8 * array.itemsize
