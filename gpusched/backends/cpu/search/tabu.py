"""Tabu walkers, as `gpusched.backends.reference.tabu` defines them."""

from typing import NamedTuple

from gpusched.backends.cpu.evaluation import scans
from gpusched.backends.cpu.evaluation.inserts import lowest_per_source, lowest_target
from gpusched.backends.cpu.evaluation.scans import Neighbourhood
from gpusched.backends.cpu.moves import ADJACENT, INSERT, make_move
from gpusched.backends.cpu.search.walkers import Walk, record, step_key
from gpusched.backends.cpu.workspace import Workspace
from gpusched.backends.native.draws import below, round_from
from gpusched.backends.native.jit import Kernel, generic, inline
from gpusched.backends.native.memory import Pointer, raw, shifted
from gpusched.backends.native.work_counter import is_set, shared_range
from gpusched.model.numbers.units import INT64_MAX


class TabuState(NamedTuple):
    shortest: int
    longest: int
    gap: int
    no_move: int  # a value above all others, which the table can hold
    free_from: Pointer  # [walkers][jobs]: the step from which each job may move again


class Walker(NamedTuple):
    """What the choice of one move depends on."""

    order: Pointer
    free_from: Pointer
    step: int
    best_value: int
    first_i: int  # ties go to the first i and then the first j, cyclically from these
    first_j: int
    no_move: int


@Kernel
def advance_tabu(arrays: Workspace, tables: Neighbourhood, memory: TabuState, steps: Walk) -> None:
    space, moves, state, walk = raw(arrays), raw(tables), raw(memory), raw(steps)
    n = space.jobs
    for row in shared_range(space.counter, walk.walkers, 1):
        order, free_from = shifted(walk.orders, row * n), shifted(state.free_from, row * n)
        best = walk.best_values[row]
        for step in range(walk.start, walk.stop):
            best = min(best, scans.scan(moves, space, order))
            if is_set(space.halt):
                return
            for i in range(n - 1 if state.gap else 0):
                moves.table[(i + 1) * moves.stride + i] = state.no_move
                moves.table[i * moves.stride + i + 1] = state.no_move
            key = step_key(walk, row, step)
            walker = Walker(order, free_from, step, best, below(key, 0, n), below(key, 1, n), state.no_move)
            i, j = _choose(moves, space, walker)

            tenure = state.shortest + below(key, 2, state.longest - state.shortest + 1)
            free_from[order[i]] = step + 1 + tenure
            if moves.move != INSERT:
                free_from[order[j]] = step + 1 + tenure
            make_move(order, moves.move, i, j)
            best = record(walk, row, step, moves.table[j * moves.stride + i], best)


@inline
def _rank(walker: Walker, value: int, tabu: bool) -> int:
    """Lower is better. An allowed move ranks below zero, and so ahead of every forbidden one."""
    return value if tabu and value >= walker.best_value else value - INT64_MAX


@inline
def _is_tabu(walker: Walker, position: int) -> bool:
    return walker.step < walker.free_from[walker.order[position]]


@generic
def _choose(moves: Neighbourhood, space: Workspace, walker: Walker) -> tuple[int, int]:
    """The move (i, j) to make."""


@_choose.of(scans.Inserts)
def _(moves: Neighbourhood, space: Workspace, walker: Walker) -> tuple[int, int]:
    """Only the job at i can make a move tabu, so each i needs just its lowest value, which the lanes find."""
    n, lowest = space.jobs, lowest_per_source(space, moves.table, moves.stride, space.jobs)
    best_rank, best_i = INT64_MAX, 0
    for count in range(n):
        i = round_from(walker.first_i, count, n)
        rank = _rank(walker, lowest[i], _is_tabu(walker, i))
        if rank < best_rank and lowest[i] != walker.no_move:
            best_rank, best_i = rank, i
    return best_i, lowest_target(space, moves.table, moves.stride, n, best_i, walker.first_j)


@_choose.of(scans.Swaps, scans.AdjacentSwaps, scans.Inversions)
def _(moves: Neighbourhood, space: Workspace, walker: Walker) -> tuple[int, int]:
    n = space.jobs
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
