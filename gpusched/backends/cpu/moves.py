"""Moves on one order, for kernels."""

from numba import int64

from gpusched.backends.interface import Move
from gpusched.backends.native.draws import below
from gpusched.backends.native.jit import inline, routine
from gpusched.backends.native.memory import Pointer, copy, shifted

INSERT, SWAP, ADJACENT, INVERT = int(Move.INSERT), int(Move.SWAP), int(Move.ADJACENT), int(Move.INVERT)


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
    """Draws a move (i, j) whose positions are more than `gap` apart, with the draws `slot` and `slot + 1`."""
    other = below(key, slot, n - gap - 1)
    i = other if move == ADJACENT else below(key, slot + 1, n - gap)
    return (i, other + 1 + gap) if other >= i else (i + gap, other)


@routine
def write_exchanged(target: Pointer, order: Pointer, n: int, a: int, b: int, c: int, d: int) -> None:
    """Writes the order in which the stretches from `a` to `b - 1` and from `c` to `d - 1` change places."""
    if c < a:
        a, b, c, d = c, d, a, b
    length = 0
    for start, stop in ((int64(0), a), (c, d), (b, c), (a, b), (d, n)):
        copy(shifted(target, length), shifted(order, start), stop - start)
        length += stop - start
