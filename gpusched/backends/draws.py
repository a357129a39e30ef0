"""Counter-based random numbers: a draw depends on its seed, row, step and slot, and on nothing else.

So no backend, thread count or slicing of a run can change one. The mixer is the finaliser of SplitMix64
(Steele, Lea and Flood 2014, with Stafford's constants).
"""

from typing import Any

import numpy as np

from gpusched.model.numbers.units import Ints

GOLDEN = 0x9E3779B97F4A7C15
MIX_FIRST = 0xBF58476D1CE4E5B9
MIX_SECOND = 0x94D049BB133111EB
_MASK = 2**64 - 1
_CACHED_CELLS = 1 << 14


def derive(key: int, *counters: int) -> int:
    """A 64-bit key for each distinct list of counters, such as `derive(seed, row, step)`."""
    for counter in counters:
        key = (key + (counter + 1) * GOLDEN) & _MASK
        key = ((key ^ key >> 30) * MIX_FIRST) & _MASK
        key = ((key ^ key >> 27) * MIX_SECOND) & _MASK
        key = key ^ key >> 31
    return key


def below(key: int, slot: int, count: int) -> int:
    """The key's draw number `slot`, from 0 to `count - 1`. `count` is at most 2**32."""
    return (derive(key, slot) >> 32) * count >> 32


def shuffled(key: int, count: int, num_jobs: int) -> Ints:
    """`count` random orders."""
    orders, step = np.empty((count, num_jobs), np.int64), max(1, _CACHED_CELLS // num_jobs)
    for first in range(0, count, step):
        rows = orders[first : first + step]
        cells: Any = np.arange(rows.size, dtype=np.uint64).reshape(rows.shape) + np.uint64(first * num_jobs)
        rows[:] = np.argsort(np.asarray(derive(key, cells)), axis=1)  # `derive` works on arrays too
    return orders
