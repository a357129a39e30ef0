"""The random draws of `gpusched.backends.draws`, for kernels."""

from numba import int64, uint64

from gpusched.backends.draws import GOLDEN, MIX_FIRST, MIX_SECOND
from gpusched.backends.native.jit import inline


@inline
def derive(key: int, counter: int) -> int:
    key = uint64(key) + uint64(counter + 1) * uint64(GOLDEN)
    key = (key ^ key >> uint64(30)) * uint64(MIX_FIRST)
    key = (key ^ key >> uint64(27)) * uint64(MIX_SECOND)
    return key ^ key >> uint64(31)


@inline
def below(key: int, slot: int, count: int) -> int:
    """Draw number `slot` of the key, from 0 to `count - 1`."""
    return int64((derive(key, int64(slot)) >> uint64(32)) * uint64(count) >> uint64(32))


@inline
def round_from(first: int, count: int, n: int) -> int:
    """The position `count` places on from `first`, modulo n."""
    return first + count if first + count < n else first + count - n
