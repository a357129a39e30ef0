"""Risk measures: one value from an order's *outcomes*, its values in the scenarios. A lane is a scenario."""

from numba import int64

from gpusched.backends.native import lanes as simd
from gpusched.backends.native.jit import inline, routine
from gpusched.backends.native.lanes import Lanes
from gpusched.backends.native.memory import Pointer, count_bits
from gpusched.variants.uncertain.cpu.tables import Measure
from gpusched.variants.uncertain.variant import RiskMeasure

RANK, ROOT = int(RiskMeasure.RANK), int(RiskMeasure.ROOT)


@routine
def risk_value(measure: Measure, outcomes: Pointer, front: Pointer, cutoff: int) -> int:
    """The risk measure of the outcomes. A block has as many of them as a vector at `front` has lanes."""
    weights = measure.weights
    if measure.kind == RANK:
        return _select(measure, outcomes, front, cutoff)
    if measure.kind == ROOT:
        squares = simd.zeros(weights) + weights[1] * outcomes[1]
        return weights[0] * outcomes[0] + simd.first_lane(root(squares))
    total = simd.zeros(weights)
    for first in range(0, measure.unweighted, simd.lane_count(weights)):
        total = total + simd.widened(simd.load_beside(outcomes, first, weights), weights)
    for first in range(measure.unweighted, measure.width, simd.lane_count(weights)):
        block = simd.widened(simd.load_beside(outcomes, first, weights), weights)
        total = total + block * simd.load(weights, first)
    return simd.lane_sum(total)


@inline
def root(squares: Lanes) -> Lanes:
    """The integer square root."""
    guess = simd.rough_root(squares)
    rest = squares - guess * guess
    return simd.where(rest < 0, guess - 1, simd.where(rest > guess + guess, guess + 1, guess))


@inline
def _count_within(measure: Measure, outcomes: Pointer, front: Pointer, limit: int) -> int:
    count = 0
    for first in range(0, measure.width, simd.lane_count(front)):
        count += count_bits(simd.mask_bits(simd.load_beside(outcomes, first, front) <= limit))
    return count


@inline
def _select(measure: Measure, outcomes: Pointer, front: Pointer, cutoff: int) -> int:
    """The outcome of the measure's rank, by bisection on values, since vectors count quickly."""
    lowest = highest = simd.load_beside(outcomes, 0, front)
    for first in range(0, measure.width, simd.lane_count(front)):
        block = simd.load_beside(outcomes, first, front)
        lowest, highest = simd.minimum(lowest, block), simd.maximum(highest, block)
    low, high = int64(simd.lane_min(lowest)), int64(simd.lane_max(highest))
    if cutoff < high:
        if cutoff < low or _count_within(measure, outcomes, front, cutoff) <= measure.rank:
            return high
        high = cutoff
    while low < high:
        middle = low + (high - low >> 1)
        count = _count_within(measure, outcomes, front, middle)
        if count == measure.rank + 1:
            return _highest_within(measure, outcomes, front, middle)
        low, high = (low, middle) if count > measure.rank else (middle + 1, high)
    return low


@inline
def _highest_within(measure: Measure, outcomes: Pointer, front: Pointer, limit: int) -> int:
    highest = simd.load_beside(outcomes, 0, front) * 0
    for first in range(0, measure.width, simd.lane_count(front)):
        block = simd.load_beside(outcomes, first, front)
        highest = simd.maximum(highest, simd.where(block <= limit, block, 0))
    return int64(simd.lane_max(highest))
