"""The four moves, on a list. This is their definition."""

from collections.abc import Callable

from gpusched.backends.draws import below
from gpusched.backends.interface import Move

Order = list[int]
Evaluate = Callable[[Order], int]  # the value of an order of all the jobs, or of some


def moved(order: Order, move: Move, i: int, j: int) -> Order:
    """A copy of `order` after the move (i, j)."""
    order = list(order)
    if move == Move.INSERT:
        order.insert(j, order.pop(i))
    elif move == Move.INVERT:
        low, high = sorted((i, j))
        order[low : high + 1] = reversed(order[low : high + 1])
    else:
        order[i], order[j] = order[j], order[i]
    return order


def neighbourhood(move: Move, n: int) -> list[tuple[int, int]]:
    if move == Move.ADJACENT:
        return [(i, i + 1) for i in range(n - 1)]
    if move == Move.INSERT:
        return [(i, j) for i in range(n) for j in range(n) if i != j]
    return [(i, j) for i in range(n) for j in range(i + 1, n)]


def randomly_moved(order: Order, move: Move, key: int, slot: int, gap: int = 0) -> Order:
    """A copy of `order` after a random move, which takes the draws `slot` and `slot + 1`.

    Its two positions are more than `gap` apart.
    """
    other = below(key, slot, len(order) - gap - 1)
    if move == Move.ADJACENT:
        return moved(order, move, other, other + 1)
    i = below(key, slot + 1, len(order) - gap)
    return moved(order, move, i, other + 1 + gap) if other >= i else moved(order, move, i + gap, other)
