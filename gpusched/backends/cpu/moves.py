"""Moves on one order, and the random draws of `gpusched.backends.draws`, for kernels."""

from numba import int64, uint64

from gpusched.backends.contract import Move
from gpusched.backends.cpu.jit import inline, routine
from gpusched.backends.cpu.memory import Pointer, copy, shifted
from gpusched.backends.draws import GOLDEN, MIX_FIRST, MIX_SECOND

INSERT, SWAP, ADJACENT, INVERT = int(Move.INSERT), int(Move.SWAP), int(Move.ADJACENT), int(Move.INVERT)


@inline
def derive(key: int, counter: int) -> int:
    key = uint64(key) + uint64(counter + 1) * uint64(GOLDEN)
    key = (key ^ key >> uint64(30)) * uint64(MIX_FIRST)
    key = (key ^ key >> uint64(27)) * uint64(MIX_SECOND)
    return key ^ key >> uint64(31)


@inline
def below(key: int, slot: int, count: int) -> int:
    return int64((derive(key, int64(slot)) >> uint64(32)) * uint64(count) >> uint64(32))


@inline
def round_from(first: int, count: int, n: int) -> int:
    """The position `count` places on from `first`, going round at n."""
    return first + count if first + count < n else first + count - n


@inline
def reinsert(order: Pointer, i: int, j: int) -> None:
    job = order[i]
    if i < j:
        copy(shifted(order, i), shifted(order, i + 1), j - i)
    else:
        copy(shifted(order, j + 1), shifted(order, j), i - j)
    order[j] = job


@routine
def make_move(order: Pointer, move: int, i: int, j: int) -> None:
    if move == INSERT:
        reinsert(order, i, j)
        return
    low, high = min(i, j), max(i, j)
    for inward in range((high - low + 1) // 2 if move == INVERT else 1):
        order[low + inward], order[high - inward] = order[high - inward], order[low + inward]


@inline
def random_move(n: int, move: int, key: int, slot: int, gap: int) -> tuple[int, int]:
    other = below(key, slot, n - gap - 1)
    i = other if move == ADJACENT else below(key, slot + 1, n - gap)
    return (i, other + 1 + gap) if other >= i else (i + gap, other)
