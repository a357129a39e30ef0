"""A component's pattern, blocks and moves (Bożejko, Idzikowski and Wodecki, sections 3.3, 3.4 and 4).

A *component* is the critical path's run along one machine. These loops are compiled for the host.
`setups` is one machine's `[previous, next]`, in which the loops know a job by its row. `sign` is -1 where the
path runs backward, since longer setups there make it shorter.

The paper's two theorems need conditions that it does not state, as tests/search/test_blocks.py shows.
Reordering a block's interior cannot gain if the pattern is optimal, the block runs forward or the setups are
symmetric, and no other component holds those positions. The makespan plus a move's change is a lower bound if
the move disturbs no component's end, and the changes of overlapping components are added. For the other moves
of the search it is only an estimate.
"""

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.interface import Halted, Move
from gpusched.backends.native.jit import Kernel, inline
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.search.algorithms.critical_path import Component


class Blocks:
    def __init__(self, problem: Problem, stopwatch: Stopwatch) -> None:
        n, m = problem.num_jobs, problem.num_machines
        self._stopwatch = stopwatch
        self._setups = np.zeros((m, 1, 1), np.int64) if problem.setups is None else problem.setups
        self._rows = np.zeros(n, np.int64) if problem.setups is None else problem.ticks.setup_rows
        self._rank = np.empty(n, np.int64)
        matrix, row, flags = self._setups[0], self._rank, np.empty(0, np.bool_)
        self._two_opt = _two_opt.compiled_for((matrix, 1, row, row), stopwatch)
        example = (matrix, 1, row, flags, 0, 0, row, True, matrix)
        self._choose_jobs = _choose_jobs.compiled_for(example, stopwatch)

    def pattern(self, order: Ints, component: Component) -> Ints:
        """The component's jobs along the shortest path of setups between its ends that 2-opt finds."""
        pattern = order[component.first : component.last + 1].copy()
        while self._two_opt(self._setups[component.machine], component.sign, self._rows[pattern], pattern):
            if self._stopwatch.expired():
                raise Halted
        return pattern

    def borders(self, order: Ints, component: Component, pattern: Ints) -> Ints:
        """The first position of each block, and then the one after the last block.

        A block is a maximal stretch of the component that follows the pattern, forward or in reverse.
        """
        self._rank[pattern] = np.arange(len(pattern))
        ranks = self._rank[order[component.first : component.last + 1]]
        breaks = np.ones(len(pattern) + 1, np.bool_)
        breaks[1:-1] = np.abs(ranks[1:] - ranks[:-1]) != 1
        return component.first + breaks.nonzero()[0]

    def moves(
        self, order: Ints, component: Component, borders: Ints, move: Move, free: NDArray[np.bool_]
    ) -> Ints:
        """Rows of (i, j, change): for each side of each block, the move that adds least to the path.

        An insert brings a job of the component to just before or just after the block. A swap exchanges one
        with the block's first or last job. So no move only reorders a block's interior. Only jobs that are
        `free` move, and of equally good ones the earliest.
        """
        swap, setups = move == Move.SWAP, self._setups[component.machine]
        places = np.union1d(borders[:-1], borders[1:] - 1) if swap else borders
        moves = np.empty((len(places), 3), np.int64)
        path = component.sign, self._rows[order], free[order], component.first, component.last
        return moves[: self._choose_jobs(setups, *path, places, swap, moves)]


@Kernel
def _two_opt(setups: Ints, sign: int, path: Ints, jobs: Ints) -> bool:
    """Reverses each stretch of `path` and of its `jobs` where that shortens it. Says whether any did."""
    improved = False
    for low in range(1, len(path) - 2):
        inside = 0  # what reversing path[low : high + 1] adds between its own jobs, as setups are asymmetric
        for high in range(low + 1, len(path) - 1):
            inside += setups[path[high], path[high - 1]] - setups[path[high - 1], path[high]]
            added = setups[path[low - 1], path[high]] + setups[path[low], path[high + 1]]
            removed = setups[path[low - 1], path[low]] + setups[path[high], path[high + 1]]
            if sign * (inside + added - removed) < 0:
                for step in range((high + 1 - low) // 2):
                    path[low + step], path[high - step] = path[high - step], path[low + step]
                    jobs[low + step], jobs[high - step] = jobs[high - step], jobs[low + step]
                inside, improved = -inside, True
    return improved


@Kernel
def _choose_jobs(
    setups: Ints,
    sign: int,
    order: Ints,
    free: NDArray[np.bool_],
    first: int,
    last: int,
    places: Ints,
    swap: bool,
    moves: Ints,
) -> int:
    """Fills a move for each place to which a job from `first` to `last` can go, and returns their number.

    `order` and `free` are by position.
    """
    count = 0
    for place in places:
        found = False
        for i in range(first, last + 1):
            j = place if swap or place <= i else place - 1
            if j == i or not free[i] or (swap and not free[j]):
                continue
            if swap:
                change = sign * _swap_change(setups, order, min(i, j), max(i, j))
            else:
                change = sign * _insert_change(setups, order, i, place)
            if not found or change < moves[count, 2]:
                moves[count, 0], moves[count, 1], moves[count, 2] = i, j, change
                found = True
        count += found
    return count


@inline
def _insert_change(setups: Ints, order: Ints, i: int, border: int) -> int:
    """Equations 9 and 10: the job at i goes just before position `border`. Three setups go and three come."""
    closing = _arc(setups, order, i - 1, i + 1) - _detour(setups, order, i - 1, i, i + 1)
    return closing + _detour(setups, order, border - 1, i, border) - _arc(setups, order, border - 1, border)


@inline
def _swap_change(setups: Ints, order: Ints, low: int, high: int) -> int:
    if high == low + 1:
        return _insert_change(setups, order, high, low)
    added = _detour(setups, order, low - 1, high, low + 1) + _detour(setups, order, high - 1, low, high + 1)
    removed = _detour(setups, order, low - 1, low, low + 1) + _detour(setups, order, high - 1, high, high + 1)
    return added - removed


@inline
def _detour(setups: Ints, order: Ints, before: int, via: int, after: int) -> int:
    return _arc(setups, order, before, via) + _arc(setups, order, via, after)


@inline
def _arc(setups: Ints, order: Ints, before: int, after: int) -> int:
    """The setup between the jobs at two positions. There is none beyond the ends of the order."""
    return setups[order[before], order[after]] if before >= 0 and after < len(order) else 0
