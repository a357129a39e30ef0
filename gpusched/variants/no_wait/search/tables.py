"""Makes the arrays that `beam_pass` reads and writes."""

import numpy as np

from gpusched.backends.draws import derive
from gpusched.backends.native.lanes import VECTOR_BYTES
from gpusched.backends.native.memory import Pointer, aligned_zeros
from gpusched.model.numbers.units import Ints
from gpusched.model.operations import NO_MACHINE
from gpusched.variants.no_wait.routes import Differences, Routes
from gpusched.variants.no_wait.search import beam_pass
from gpusched.variants.no_wait.search.beam_pass import Pass, Tables
from gpusched.variants.no_wait.starts import earlier_twins, lane_type

SLACK_STEPS = 2  # a job may be pushed by so many mean operations
BUSIEST_WEIGHT = 16  # of a machine in a score; the others' follow their loads
SCORE_ROOM = 16  # for the floor and the price, in units of the machines' part of a score


def work_of(routes: Routes) -> Ints:
    """Each job's total time on each machine, as [machine, job]."""
    real = routes.machines != NO_MACHINE
    work = np.zeros((routes.num_machines, len(routes.times)), np.int64)
    np.add.at(work, (routes.machines[real], real.nonzero()[0]), routes.times[real])
    return work


def make_tables(routes: Routes, ranges: Differences, mirrored: bool) -> Tables:
    """The tables of the shop, or of its mirror image."""
    n, lengths = len(routes.times), routes.lengths
    far = 2 * int(lengths.max()) + 1
    kind = lane_type(far)
    lanes = VECTOR_BYTES // np.dtype(kind).itemsize
    columns = -(-n // lanes) * lanes

    counts = np.diff(ranges.first)
    first_row = np.r_[0, counts.reshape(n, n).max(axis=1).cumsum()]
    pairs = np.repeat(np.arange(n * n), counts)
    (i, j), index = np.divmod(pairs, n), np.arange(len(pairs))
    low, high = aligned_zeros((2, first_row[-1], columns), kind)
    low[:] = high[:] = -far
    if mirrored:
        rows, turn = first_row[i] + index - ranges.first[pairs], lengths[i] - lengths[j]
        low[rows, j], high[rows, j] = turn - ranges.high, turn - ranges.low
    else:
        rows = first_row[i] + ranges.first[pairs + 1] - 1 - index
        low[rows, j], high[rows, j] = ranges.low, ranges.high

    real = routes.machines != NO_MACHINE
    leaves = lengths[:, None] - routes.offsets if mirrored else routes.offsets + routes.times
    ends = aligned_zeros((routes.num_machines, columns), kind)
    np.maximum.at(ends, (routes.machines[real], real.nonzero()[0]), leaves[real].astype(kind))
    loads = work_of(routes).sum(axis=1).tolist()
    busiest = max(1, *loads)
    weights = np.array([(2 * BUSIEST_WEIGHT * load + busiest) // (2 * busiest) for load in loads], np.int64)
    return Tables(
        jobs=n,
        machines=routes.num_machines,
        columns=columns,
        far=far,
        coarse=(SCORE_ROOM * far * int(weights.sum()) // beam_pass.MAX_SCORE).bit_length(),
        slack=min(far // 2, SLACK_STEPS * sum(loads) // int(real.sum())),
        first_row=first_row,
        low=low,
        high=high,
        highest=high.max(axis=1),
        ends=ends,
        lengths=lengths,
        identical=earlier_twins(routes),
        weights=weights,
        salts=np.array([derive(0, machine) >> 1 | 1 for machine in range(routes.num_machines)], np.int64),
    )


def bytes_per_node(shop: Tables) -> int:
    """What `make_pass` needs for each unit of width, about."""
    return shop.jobs * (4 + 7 * shop.low.itemsize) + 300


def make_pass(shop: Tables, width: int, floor_weight: int, prices: Ints, halt: Pointer) -> Pass:
    n, kind = shop.jobs, shop.low.dtype
    lanes, scores = VECTOR_BYTES // kind.itemsize, np.int64 if kind == np.int64 else np.int32
    room, seen_size = 2 * width + beam_pass.GAPS * n, 1 << (2 * width).bit_length()
    lane_prices = aligned_zeros(shop.columns, scores)
    lane_prices[:n] = np.clip(prices, -beam_pass.MAX_SCORE // 2, beam_pass.MAX_SCORE // 2)
    return Pass(
        width=width,
        halt=halt,
        floor_weight=floor_weight,
        prices=lane_prices,
        header=aligned_zeros((2, width, beam_pass.PLACED + -(-n // 64)), np.int64),
        actives=aligned_zeros((2, width, 3 * n), kind),
        children=aligned_zeros((room, beam_pass.CHILD), np.int64),
        ranked=aligned_zeros((room, beam_pass.CHILD), np.int64),
        buckets=aligned_zeros(width + beam_pass.MIN_BUCKETS + 1, np.int32),
        seen=aligned_zeros(seen_size, np.int32),
        seen_size=seen_size,
        origins=aligned_zeros((n, width), np.int32),
        offsets=aligned_zeros((n, width), kind),
        fronts=aligned_zeros(shop.machines, kind),
        owners=aligned_zeros(shop.machines, np.int64),
        ranges=aligned_zeros((len(shop.low), 2, lanes), kind),
        last_rows=aligned_zeros(n, np.int64),
        pushes=aligned_zeros((n + 1, lanes), kind),
        lane_times=aligned_zeros((2, lanes), kind),
        lane_scores=aligned_zeros(lanes, scores),
        path=aligned_zeros(n, np.int64),
        starts=aligned_zeros(n, np.int64),
        waits=aligned_zeros(n, np.int64),
    )
