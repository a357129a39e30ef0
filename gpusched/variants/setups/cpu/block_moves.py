"""Evaluates one block of jobs at many places, with setups. A lane is a place.

The lanes follow a common supersequence. Nearly all of them come to a job from the same job, so its setups are
broadcast like its times. A lane that comes from another job gets its own setups first.
"""

from gpusched.backends.cpu.evaluation.block_moves import (
    BlockMoves,
    BlockScratch,
    by_batch,
    evaluate_block_moves,
    merge,
)
from gpusched.backends.cpu.evaluation.fronts import charged, start_empty
from gpusched.backends.cpu.evaluation.lane_jobs import Only, cell, same
from gpusched.backends.cpu.workspace import RELEASE, Workspace
from gpusched.backends.native.jit import inline
from gpusched.backends.native.lanes import Lanes, lane_count, load, mask_of, maximum, store
from gpusched.backends.native.memory import Pointer, lowest_bit
from gpusched.variants.setups.cpu.fronts import Row, setups_between
from gpusched.variants.setups.cpu.tables import SetupsCostWorkspace, SetupsMakespanWorkspace

_by_batch = inline(by_batch)


@evaluate_block_moves.of(SetupsMakespanWorkspace, SetupsCostWorkspace)
def _(space: Workspace, moves: BlockMoves, scratch: BlockScratch) -> Lanes:
    return _evaluate(space, space.variant.no_idle, moves, scratch)


@inline
def _evaluate(space: Workspace, no_idle: Pointer, moves: BlockMoves, scratch: BlockScratch) -> Lanes:
    if no_idle is None:
        return _follow(space, scratch.merged.jobs, scratch.merged.masks, merge(moves, scratch, space.jobs))
    return _by_batch(space, moves, scratch)  # an end is not final until the last job has come


@inline
def _follow(space: Workspace, jobs: Pointer, masks: Pointer, length: int) -> Lanes:
    """The `usual` lanes have appended `previous` last, and each of the others its job of `lasts`."""
    front, lanes, lasts = space.front, lane_count(space.front), space.variant_scratch.previous
    cost, previous, usual = start_empty(space, front), space.jobs, (1 << lanes) - 1
    for position in range(length):
        job, mask = jobs[position], masks[position]
        odd = mask & ~usual
        while odd:
            own = Only(mask_of(odd & -odd, front), Row(setups_between(space, lasts[lowest_bit(odd)], job)))
            for k in range(space.machines):
                store(front, k * lanes, load(front, k * lanes) + cell(own, k))
            odd &= odd - 1

        setups = Only(mask_of(mask & usual, front), Row(setups_between(space, previous, job)))
        times = Only(mask_of(mask, front), same(space, job))
        end = cell(times, space.machines + RELEASE)
        for k in range(space.machines):
            end = maximum(end, load(front, k * lanes) + cell(setups, k)) + cell(times, k)
            store(front, k * lanes, end)
        cost = charged(space, cost, times, end)

        if mask & (mask - 1):  # several lanes took the job
            left = usual & ~mask
            while left:
                lasts[lowest_bit(left)] = previous
                left &= left - 1
            previous, usual = job, mask
        else:
            lasts[lowest_bit(mask)], usual = job, usual & ~mask
    return cost
