"""Evaluates one block of jobs at many places of an order. A lane is a place.

A variant whose lanes can skip a job merges the lanes' orders into a common supersequence, so that times are
broadcast and nothing is gathered. Any other has the orders written out, and evaluates them as a batch.
"""

from typing import NamedTuple

import numpy as np

from gpusched.backends.cpu.evaluation.fronts import follow, start_empty
from gpusched.backends.cpu.evaluation.population import evaluate_batch
from gpusched.backends.cpu.evaluation.proposals import Supersequence, join
from gpusched.backends.cpu.moves import write_exchanged
from gpusched.backends.cpu.workspace import Workspace, lanes_of
from gpusched.backends.native.jit import generic, inline
from gpusched.backends.native.lanes import Lanes
from gpusched.backends.native.memory import Pointer, aligned_zeros, shifted


class BlockMoves(NamedTuple):
    """In so many `lanes`, the jobs from `start` to `stop - 1` go before the job at the lane's place."""

    order: Pointer
    start: int
    stop: int
    swaps: int  # 1 if that job goes where the block was, and else 0
    places: Pointer
    lanes: int


class BlockScratch(NamedTuple):
    arrivals: Pointer  # [jobs + 1]: a bit for the lane whose place this is; zeros between calls
    merged: Supersequence
    orders: Pointer  # [lanes][jobs]


def make_block_scratch(space: Workspace) -> BlockScratch:
    n, lanes = space.jobs, lanes_of(space)
    arrivals, jobs, masks = (aligned_zeros(size, np.int64) for size in (n + 1, *[2 * (n + lanes) + 1] * 2))
    return BlockScratch(arrivals, Supersequence(jobs, masks), aligned_zeros(lanes * n, np.int32))


@generic
def evaluate_block_moves(space: Workspace, moves: BlockMoves, scratch: BlockScratch) -> Lanes:
    """The value after each lane's move. A variant takes one of the next two, or has its own way."""


def by_batch(space: Workspace, moves: BlockMoves, scratch: BlockScratch) -> Lanes:
    n = space.jobs
    for lane in range(moves.lanes):
        place, trial = moves.places[lane], shifted(scratch.orders, lane * n)
        write_exchanged(trial, moves.order, n, moves.start, moves.stop, place, place + moves.swaps)
    return evaluate_batch(space, scratch.orders, moves.lanes)


def by_supersequence(space: Workspace, moves: BlockMoves, scratch: BlockScratch) -> Lanes:
    length = merge(moves, scratch, space.jobs)
    return follow(space, space.front, start_empty(space, space.front), scratch.merged, 0, length)


evaluate_block_moves.of(Workspace)(by_batch)


@inline
def merge(moves: BlockMoves, scratch: BlockScratch, n: int) -> int:
    """Fills the supersequence, and returns its length."""
    for lane in range(moves.lanes):
        scratch.arrivals[moves.places[lane]] = 1 << lane
    if moves.swaps or (moves.stop - moves.start) * moves.lanes <= n:
        length = _merge_in_one_pass(moves, scratch.arrivals, scratch.merged, n)
    else:
        length = _merge_in_two_passes(moves, scratch.arrivals, scratch.merged, n)
    for lane in range(moves.lanes):
        scratch.arrivals[moves.places[lane]] = 0
    return length


@inline
def _merge_in_one_pass(moves: BlockMoves, arrivals: Pointer, merged: Supersequence, n: int) -> int:
    """The order, with a copy of the block at each lane's place."""
    order, length, everyone = moves.order, 0, (1 << moves.lanes) - 1
    for position in range(n + 1):
        arriving = arrivals[position]
        length = join(merged, length, order[moves.start], arriving)
        if moves.stop > moves.start + 1 and arriving:
            for inside in range(moves.start + 1, moves.stop):
                length = join(merged, length, order[inside], arriving)
        if position < moves.start or moves.stop <= position < n:
            length = join(merged, length, order[position], everyone - arriving * moves.swaps)
        elif position == moves.start:
            for lane in range(moves.lanes * moves.swaps):
                length = join(merged, length, order[moves.places[lane]], 1 << lane)
    return length


@inline
def _merge_in_two_passes(moves: BlockMoves, arrivals: Pointer, merged: Supersequence, n: int) -> int:
    """For a long block: the jobs before each lane's place, the block once, and then the jobs after."""
    order, length, everyone = moves.order, 0, (1 << moves.lanes) - 1
    lanes = everyone
    for position in range(n):
        lanes &= ~arrivals[position]
        length = join(merged, length, order[position], 0 if moves.start <= position < moves.stop else lanes)
    for position in range(moves.start, moves.stop):
        length = join(merged, length, order[position], everyone)
    lanes = 0
    for position in range(n):
        lanes |= arrivals[position]
        length = join(merged, length, order[position], 0 if moves.start <= position < moves.stop else lanes)
    return length
