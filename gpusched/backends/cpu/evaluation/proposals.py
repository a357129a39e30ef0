"""Evaluates unrelated moves on one order together, as annealing proposes them. A lane is a move.

The lanes' orders differ, yet nothing is gathered. They are merged into a common supersequence, each of whose
jobs is appended by some lanes and skipped by the rest. For inserts it is the order itself, with one more job
for each lane.
"""

from typing import NamedTuple

import numpy as np

from gpusched.backends.cpu.evaluation.fronts import follow, jobs_at, start_empty
from gpusched.backends.cpu.evaluation.lane_jobs import LaneJobs, Only, same
from gpusched.backends.cpu.moves import INVERT, SWAP
from gpusched.backends.cpu.workspace import Workspace, lanes_of
from gpusched.backends.native.jit import generic, inline, routine
from gpusched.backends.native.lanes import Lanes, lane_count, mask_of, store
from gpusched.backends.native.memory import Pointer, aligned_zeros, lowest_bit


class Supersequence(NamedTuple):
    jobs: Pointer
    masks: Pointer  # for each job, a bit for each lane that appends it


@jobs_at.of(Supersequence)
def _(sequence: Supersequence, space: Workspace, position: int) -> LaneJobs:
    return Only(mask_of(sequence.masks[position], space.front), same(space, sequence.jobs[position]))


class Proposals(NamedTuple):
    """One thread's moves (i, j), and its scratch."""

    i: Pointer  # [lanes]
    j: Pointer
    lows: Pointer  # [jobs]: a bit for each lane whose move begins at this position; zeros between calls
    highs: Pointer  # likewise for where it ends
    merged: Supersequence


def make_proposals(space: Workspace) -> Proposals:
    n, lanes = space.jobs, lanes_of(space)
    longest = 3 * n + 2 * lanes
    sizes = lanes, lanes, n, n, longest, longest
    i, j, lows, highs, jobs, masks = (aligned_zeros(size, np.int64) for size in sizes)
    return Proposals(i, j, lows, highs, Supersequence(jobs, masks))


@generic
def steps_at_once(space: Workspace) -> int:
    """How many moves cost little more to evaluate than one."""


@steps_at_once.of(Workspace)
def _(space: Workspace) -> int:
    return lane_count(space.front)


@generic
def note_change(space: Workspace, order: Pointer, kept: int) -> None:
    """A proposal was accepted, which left the first `kept` jobs as they were."""


@note_change.of(Workspace)
def _(space: Workspace, order: Pointer, kept: int) -> None:
    pass


@routine
def evaluate_proposals(space: Workspace, moves: Proposals, order: Pointer, move: int, count: int) -> Pointer:
    """The values after the first `count` moves, or with none, that of the order itself."""
    store(space.values, 0, evaluate_unrelated_moves(space, moves, order, move, count))
    return space.values


@generic
def evaluate_unrelated_moves(
    space: Workspace, moves: Proposals, order: Pointer, move: int, count: int
) -> Lanes: ...


@evaluate_unrelated_moves.of(Workspace)
def _(space: Workspace, moves: Proposals, order: Pointer, move: int, count: int) -> Lanes:
    for lane in range(count):
        moves.lows[min(moves.i[lane], moves.j[lane])] |= 1 << lane
        moves.highs[max(moves.i[lane], moves.j[lane])] |= 1 << lane
    if move == INVERT:
        length = _merge_inversions(moves, order, space.jobs)
    else:
        length = _merge_transfers(moves, order, space.jobs, move, count)
    for lane in range(count):
        moves.lows[min(moves.i[lane], moves.j[lane])] = moves.highs[max(moves.i[lane], moves.j[lane])] = 0
    return follow(space, space.front, start_empty(space, space.front), moves.merged, 0, length)


@inline
def join(merged: Supersequence, length: int, job: int, masks: int) -> int:
    """Adds the job unless no lane takes it, and returns the new length."""
    merged.jobs[length], merged.masks[length] = job, masks
    return length + (masks != 0)


@inline
def _merge_transfers(moves: Proposals, order: Pointer, n: int, move: int, count: int) -> int:
    """A move takes a job from one of its ends to the other. A swap does so in both directions."""
    forward, backward = -1, -1
    if move != SWAP:
        forward = 0
        for lane in range(count):
            forward |= (moves.i[lane] < moves.j[lane]) << lane
        backward = ~forward
    length = 0
    for position in range(n):
        low, high = moves.lows[position], moves.highs[position]
        length = _join_arrivals(moves, length, order, position, low & backward)
        length = join(moves.merged, length, order[position], ~(low & forward | high & backward))
        length = _join_arrivals(moves, length, order, position, high & forward)
    return length


@inline
def _join_arrivals(moves: Proposals, length: int, order: Pointer, position: int, lanes: int) -> int:
    """Each of the lanes takes the job from the other end of its move."""
    while lanes:
        lane = lowest_bit(lanes)
        length = join(moves.merged, length, order[moves.i[lane] + moves.j[lane] - position], 1 << lane)
        lanes &= lanes - 1
    return length


@inline
def _merge_inversions(moves: Proposals, order: Pointer, n: int) -> int:
    """The order is read three times: for the heads, backward for the stretches, and for the tails."""
    length, before, inside, after = 0, -1, 0, 0
    for position in range(n):
        before &= ~moves.lows[position]
        length = join(moves.merged, length, order[position], before)
    for position in range(n - 1, -1, -1):
        inside |= moves.highs[position]
        length = join(moves.merged, length, order[position], inside)
        inside &= ~moves.lows[position]
    for position in range(n):
        length = join(moves.merged, length, order[position], after)
        after |= moves.highs[position]
    return length
