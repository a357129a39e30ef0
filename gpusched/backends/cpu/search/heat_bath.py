"""Heat-bath annealing, as `gpusched.backends.reference.heat_bath` defines it. A lane is a move."""

from typing import NamedTuple

import numpy as np
from numba import int64

from gpusched.backends.cpu.evaluation.block_moves import (
    BlockMoves,
    BlockScratch,
    evaluate_block_moves,
    make_block_scratch,
)
from gpusched.backends.cpu.moves import write_exchanged
from gpusched.backends.cpu.search.walkers import Walk, record, step_key
from gpusched.backends.cpu.workspace import Workspace
from gpusched.backends.interface import CANDIDATES, CHANCES, LONGEST_BLOCK, THRESHOLDS, HeatBathRule
from gpusched.backends.native.draws import below
from gpusched.backends.native.jit import Kernel, inline, routine
from gpusched.backends.native.lanes import lane_count, store
from gpusched.backends.native.memory import Pointer, aligned_zeros, copy, raw, shifted
from gpusched.backends.native.work_counter import is_set, shared_range
from gpusched.backends.reference.heat_bath import (
    BLOCKS,
    BY_FAMILY,
    EXTENT,
    NOISE,
    PHASE,
    PHASES,
    POSITION,
    SWAPS,
)
from gpusched.model.numbers.units import Ints


class HeatBath(NamedTuple):
    """The rule, and one thread's scratch."""

    swaps: int
    blocks: int
    by_family: int
    thresholds: Pointer
    families: Pointer  # [jobs]
    values: Pointer  # [walkers]: of their present orders
    ring: Pointer  # [jobs + 1]: the places that suit a step's block
    places: Pointer  # [CANDIDATES]: those that it tries
    trial: Pointer  # [jobs]
    scratch: BlockScratch


def make_heat_bath(
    space: Workspace, rule: HeatBathRule, thresholds: Ints, families: Pointer, values: Ints
) -> HeatBath:
    """All threads share the thresholds, the families and the values."""
    ring, places = (aligned_zeros(size, np.int64) for size in (space.jobs + 1, CANDIDATES))
    own = ring, places, aligned_zeros(space.jobs, np.int32), make_block_scratch(space)
    return HeatBath(rule.swaps, rule.blocks, rule.by_family, thresholds, families, values, *own)


@Kernel
def advance_heat_bath(arrays: Workspace, settings: HeatBath, steps: Walk) -> None:
    space, bath, walk = raw(arrays), raw(settings), raw(steps)
    n, lanes = space.jobs, lane_count(space.front)
    for row in shared_range(space.counter, walk.walkers, 1):
        order, value = shifted(walk.orders, row * n), bath.values[row]
        best = min(walk.best_values[row], value)
        for step in range(walk.start, walk.stop):
            if is_set(space.halt):
                return
            key = step_key(walk, row, step)
            start, stop, swaps, count = _draw_moves(bath, order, n, key)
            # Staying loses a tie, and a move must beat the moves before it.
            chosen, lowest = -1, value - _noise(bath, key, 0) + 1
            for first in range(0, count, lanes):
                some = min(lanes, count - first)
                moves = BlockMoves(order, start, stop, swaps, shifted(bath.places, first), some)
                store(space.values, 0, evaluate_block_moves(space, moves, bath.scratch))
                for lane in range(some):
                    noisy = int64(space.values[lane]) - _noise(bath, key, 1 + first + lane)
                    if noisy < lowest:
                        chosen, lowest, value = moves.places[lane], noisy, int64(space.values[lane])
            if chosen >= 0:
                write_exchanged(bath.trial, order, n, start, stop, chosen, chosen + swaps)
                copy(order, bath.trial, n)
            best = record(walk, row, step, value, best)
        bath.values[row] = value


@inline
def _noise(bath: HeatBath, key: int, choice: int) -> int:
    return bath.thresholds[below(key, NOISE + choice, THRESHOLDS)]


@routine
def _draw_moves(bath: HeatBath, order: Pointer, n: int, key: int) -> tuple[int, int, int, int]:
    """Fills `bath.places`. Returns the block's start and stop, whether it is swapped, and how many places."""
    by_family = below(key, BY_FAMILY, CHANCES) < bath.by_family
    swaps, start = int64(below(key, SWAPS, CHANCES) < bath.swaps), below(key, POSITION, n)
    stop, family = start + 1, bath.families[order[start]]
    if not swaps and below(key, BLOCKS, CHANCES) < bath.blocks:
        if by_family:
            extent = below(key, EXTENT, 4)
            while extent != 0 and start > 0 and bath.families[order[start - 1]] == family:
                start -= 1
            while extent != 1 and stop < n and bath.families[order[stop]] == family:
                stop += 1
        else:
            stop = min(n, start + 2 + below(key, EXTENT, LONGEST_BLOCK - 1))

    later = n - stop  # how many places follow the block
    size = _list_places(bath, order, n, start, stop, swaps) if by_family else later + start
    count, half = min(size, CANDIDATES), CANDIDATES // 2
    spare, phase = size // 2 - half + 1, below(key, PHASE, PHASES)
    for lane in range(count):
        at = lane
        if size > CANDIDATES:
            step = lane % half
            at = step + spare * (step * PHASES + phase) ** 2 // (half * PHASES) ** 2
            at = at if lane < half else size - 1 - at
        any_place = stop + 1 - swaps + at if at < later else at - later
        bath.places[lane] = bath.ring[at] if by_family else any_place
    return start, stop, swaps, count


@inline
def _list_places(bath: HeatBath, order: Pointer, n: int, start: int, stop: int, swaps: int) -> int:
    """Fills `bath.ring` with the places that suit the block's family, the later ones first. Counts them."""
    own, size = bath.families[order[start]], 0
    joins_a_run = stop == start + 1
    for low, high in ((stop + 1 - swaps, n + 1 - swaps), (int64(0), start)):
        before = bath.families[order[low - 1]] if 0 < low <= n else -1
        for place in range(low, high):
            family = bath.families[order[place]] if place < n else -1
            bath.ring[size] = place
            size += ((family != before) & (swaps == 0)) | ((family == own) & joins_a_run)
            before = family
    return size
