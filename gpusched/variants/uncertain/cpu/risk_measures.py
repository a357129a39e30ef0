"""Makes one value of an order's *outcomes*, its values in the layers. A lane is a layer."""

from numba import int64

from gpusched.backends.native.jit import inline, routine
from gpusched.backends.native.lanes import (
    Lanes,
    first_lane,
    lane_count,
    lane_max,
    lane_min,
    lane_sum,
    load,
    load_beside,
    mask_bits,
    maximum,
    minimum,
    rough_root,
    where,
    widened,
    zeros,
)
from gpusched.backends.native.memory import Pointer, count_bits
from gpusched.variants.uncertain.cpu.tables import Measure
from gpusched.variants.uncertain.variant import RiskMeasure

RANK, ROOT = int(RiskMeasure.RANK), int(RiskMeasure.ROOT)


@routine
def blended(blending: Measure, outcomes: Pointer, front: Pointer, cutoff: int) -> int:
    """A block has as many layers as a vector at `front` has lanes."""
    weights = blending.weights
    if blending.kind == RANK:
        return _select(blending, outcomes, front, cutoff)
    if blending.kind == ROOT:
        return weights[0] * outcomes[0] + first_lane(root(zeros(weights) + weights[1] * outcomes[1]))
    total = zeros(weights)
    for first in range(0, blending.unweighted, lane_count(weights)):
        total = total + widened(load_beside(outcomes, first, weights), weights)
    for first in range(blending.unweighted, blending.width, lane_count(weights)):
        total = total + widened(load_beside(outcomes, first, weights), weights) * load(weights, first)
    return lane_sum(total)


@inline
def root(squares: Lanes) -> Lanes:
    """The integer square root."""
    guess = rough_root(squares)
    rest = squares - guess * guess
    return where(rest < 0, guess - 1, where(rest > guess + guess, guess + 1, guess))


@inline
def _count_within(blending: Measure, outcomes: Pointer, front: Pointer, limit: int) -> int:
    count = 0
    for first in range(0, blending.width, lane_count(front)):
        count += count_bits(mask_bits(load_beside(outcomes, first, front) <= limit))
    return count


@inline
def _select(blending: Measure, outcomes: Pointer, front: Pointer, cutoff: int) -> int:
    """Halves the range of values, since counting is what vectors do well."""
    lowest = highest = load_beside(outcomes, 0, front)
    for first in range(0, blending.width, lane_count(front)):
        block = load_beside(outcomes, first, front)
        lowest, highest = minimum(lowest, block), maximum(highest, block)
    low, high = int64(lane_min(lowest)), int64(lane_max(highest))
    if cutoff < high:
        if cutoff < low or _count_within(blending, outcomes, front, cutoff) <= blending.rank:
            return high
        high = cutoff
    while low < high:
        middle = low + (high - low >> 1)
        count = _count_within(blending, outcomes, front, middle)
        if count == blending.rank + 1:
            return _highest_within(blending, outcomes, front, middle)
        low, high = (low, middle) if count > blending.rank else (middle + 1, high)
    return low


@inline
def _highest_within(blending: Measure, outcomes: Pointer, front: Pointer, limit: int) -> int:
    highest = load_beside(outcomes, 0, front) * 0
    for first in range(0, blending.width, lane_count(front)):
        block = load_beside(outcomes, first, front)
        highest = maximum(highest, where(block <= limit, block, 0))
    return int64(lane_max(highest))
