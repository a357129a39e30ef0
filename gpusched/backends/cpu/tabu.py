"""Tabu walkers, as `gpusched.backends.reference.tabu` defines them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cpu.jit import Kernel, generic, inline
from gpusched.backends.cpu.lanes import lane_count, load_beside, minimum, store
from gpusched.backends.cpu.line import Line
from gpusched.backends.cpu.memory import Pointer, copy, raw, shifted
from gpusched.backends.cpu.moves import ADJACENT, INSERT, below, derive, make_move
from gpusched.backends.cpu.scans import AdjacentSwaps, Inserts, Inversions, Neighbourhood, Swaps, scan
from gpusched.backends.cpu.tickets import claimed, is_set
from gpusched.model.units import INT64_MAX


class TabuState(NamedTuple):
    seed: np.uint64
    shortest: int
    longest: int
    orders: Pointer  # [walkers][jobs]
    best_orders: Pointer  # [walkers][jobs]
    best_values: Pointer  # [walkers]
    free_from: Pointer  # [walkers][jobs]: the step from which each job may move again


class Walker(NamedTuple):
    """What the choice of one move depends on."""

    order: Pointer
    free_from: Pointer
    step: int
    best_value: int
    first_i: int  # ties go to the first i and then the first j, counted round from these
    first_j: int


@Kernel
def advance_tabu(
    arrays: Line, tables: Neighbourhood, walkers: TabuState, done: int, trace: NDArray[np.int64]
) -> None:
    """A thread claims one walker at a time and takes all its steps; `done` steps came before."""
    line, moves, state = raw(arrays), raw(tables), raw(walkers)
    n = line.jobs
    for row in claimed(line.tickets, len(trace), 1):
        order, free_from = shifted(state.orders, row * n), shifted(state.free_from, row * n)
        best = state.best_values[row]
        for step in range(done, done + trace.shape[1]):
            best = min(best, scan(moves, line, order))
            if is_set(line.halt):
                return
            key = derive(derive(state.seed, row), step)
            i, j = _choose(
                moves, line, Walker(order, free_from, step, best, below(key, 0, n), below(key, 1, n))
            )

            free_from[order[i]] = (
                step + 1 + state.shortest + below(key, 2, state.longest - state.shortest + 1)
            )
            if moves.move != INSERT:
                free_from[order[j]] = free_from[order[i]]
            make_move(order, moves.move, i, j)
            if moves.table[j * moves.stride + i] < best:
                best = moves.table[j * moves.stride + i]
                copy(shifted(state.best_orders, row * n), order, n)
            trace[row, step - done] = best
        state.best_values[row] = best


@inline
def _rank(walker: Walker, value: int, tabu: bool) -> int:
    """Lower is better. An allowed move ranks below zero, and so ahead of every forbidden one."""
    return value if tabu and value >= walker.best_value else value - INT64_MAX


@inline
def _is_tabu(walker: Walker, position: int) -> bool:
    return walker.step < walker.free_from[walker.order[position]]


@inline
def _round_from(first: int, count: int, n: int) -> int:
    return first + count if first + count < n else first + count - n


@generic
def _choose(moves: Neighbourhood, line: Line, walker: Walker) -> tuple[int, int]:  # type: ignore[empty-body]
    """The move (i, j) to make."""


@_choose.of(Inserts)
def _(moves: Neighbourhood, line: Line, walker: Walker) -> tuple[int, int]:
    """Only the job at i can make a move tabu, so each i needs just its lowest value, which the lanes find."""
    n, table, stride, lowest = line.jobs, moves.table, moves.stride, line.values
    for i in range(n):
        table[i * stride + i] = table[(i - 1 if i else 1) * stride + i]  # staying put is no move
    for first in range(0, n, lane_count(line.front)):
        least = load_beside(table, first, line.front)
        for j in range(1, n):
            least = minimum(least, load_beside(table, j * stride + first, line.front))
        store(lowest, first, least)

    best_rank, best_i = INT64_MAX, 0
    for count in range(n):
        i = _round_from(walker.first_i, count, n)
        rank = _rank(walker, lowest[i], _is_tabu(walker, i))
        if rank < best_rank:
            best_rank, best_i = rank, i
    j = walker.first_j
    while j == best_i or table[j * stride + best_i] != lowest[best_i]:
        j = _round_from(j, 1, n)
    return best_i, j


@_choose.of(Swaps, AdjacentSwaps, Inversions)
def _(moves: Neighbourhood, line: Line, walker: Walker) -> tuple[int, int]:
    n = line.jobs
    best_rank, best_tie, best_i, best_j = INT64_MAX, 0, 0, 0
    for j in range(1, n):
        tabu = _is_tabu(walker, j)
        for i in range(j - 1 if moves.move == ADJACENT else 0, j):
            value = moves.table[j * moves.stride + i]
            if value - INT64_MAX > best_rank:  # it would lose even if it were allowed
                continue
            rank = _rank(walker, value, tabu or _is_tabu(walker, i))
            tie = (i - walker.first_i) % n * n + (j - walker.first_j) % n
            if rank < best_rank or (rank == best_rank and tie < best_tie):
                best_rank, best_tie, best_i, best_j = rank, tie, i, j
    return best_i, best_j
