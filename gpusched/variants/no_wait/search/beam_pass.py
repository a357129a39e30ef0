"""One pass of a beam search that adds a job in each level, in the order of their starts.

A node's *floor* is the start of its latest job, and its *active* jobs are those that end later. Its times
count from the floor, so they stay small in any shop. A child starts a job in one of the first gaps that the
active jobs leave it. It may also push these to a later start, each within its *slack*: the best schedules
often hold a job back so that the next one fits.

A lane is a job that the node may add. A thread takes a whole pass.
"""

from typing import NamedTuple

from numba import int64

from gpusched.backends.native import lanes as simd
from gpusched.backends.native.draws import derive
from gpusched.backends.native.jit import Kernel, inline, routine
from gpusched.backends.native.lanes import Lanes
from gpusched.backends.native.memory import Pointer, copy, lowest_bit, raw, shifted
from gpusched.backends.native.work_counter import is_set

# A node is a row of `header`, and a row of `actives`: a job, its start and its slack for each.
FLOOR, PAID, SET_KEY, ACTIVE, PLACED = range(5)  # PLACED begins a bit for each job
# A child that has been scored, but not made.
SCORE, KEY, ORIGIN, START = range(4)  # ORIGIN is the parent's number * JOB_NUMBERS + the job
CHILD = 4
JOB_NUMBERS = 1 << 10

GAPS = 3  # how many gaps a job is tried in
NO_CUT = 2**62
MAX_SCORE = 2**30  # of what a lane adds to its parent's
MIN_BUCKETS = 256
SURVEYED = 32  # this many of each level's best nodes count for `waits`


class Tables(NamedTuple):
    """A shop. Each row has a column for each job j."""

    jobs: int
    machines: int
    columns: int
    far: int  # beyond any time
    coarse: int  # scores count time in 2**coarse
    slack: int  # how far a job may be pushed in all
    first_row: Pointer  # [i]: the rows of job i hold its ranges with each job, from the highest down
    low: Pointer
    high: Pointer
    highest: Pointer  # [row]
    ends: Pointer  # [machine, j]: when the job last leaves the machine, from its own start, or 0
    lengths: Pointer
    identical: Pointer  # [j]: an identical job that must be placed before j, or -1
    weights: Pointer  # [machine]
    salts: Pointer  # [machine]: for a key, which nodes share if they have the same jobs and machines' ends


class Pass(NamedTuple):
    width: int
    halt: Pointer
    floor_weight: int  # the weight of the floor in a score, beside those of the machines' ends
    prices: Pointer  # what insertion each job takes off a score
    header: Pointer  # [2, width, ...], for odd and even levels
    actives: Pointer
    children: Pointer
    ranked: Pointer
    buckets: Pointer
    seen: Pointer
    seen_size: int
    origins: Pointer  # [level, width], of each node
    offsets: Pointer  # [level, width]: its floor less its parent's
    fronts: Pointer  # [machine]: when the node leaves it free
    owners: Pointer  # [machine]: the active job that does so, counted from 1; or 0
    ranges: Pointer  # [row, 2, lane]: the starts that the active jobs forbid even if they are pushed
    last_rows: Pointer  # [active job]: the end of its ranges
    pushes: Pointer  # [1 + active job, lane]
    lane_times: Pointer  # [2, lane]
    lane_scores: Pointer
    path: Pointer
    starts: Pointer  # the result
    waits: Pointer  # [job]: in how many surveyed nodes it was not yet placed


@Kernel
def beam_pass(shop: Tables, beam: Pass) -> None:
    shop, beam = raw(shop), raw(beam)
    nodes = 1
    for level in range(shop.jobs):
        count, cut = 0, NO_CUT
        for parent in range(nodes):
            if is_set(beam.halt):
                return
            count = _score_children(shop, beam, level, parent, count, cut)
            if count >= 2 * beam.width or parent == nodes - 1:
                count = _keep_best(beam, count)
                cut = beam.children[(count - 1) * CHILD + SCORE] if count == beam.width else cut
        nodes = count
        for node in range(nodes):
            child = shifted(beam.children, node * CHILD)
            beam.origins[level * beam.width + node] = child[ORIGIN]
            beam.offsets[level * beam.width + node] = child[START]
            _place(shop, beam, level, child[ORIGIN], child[START], node)
        for survey in range(SURVEYED):
            header = _node(shop, beam, level + 1, survey % nodes)[0]
            for job in range(shop.jobs):
                beam.waits[job] += 1 - _is_placed(header, job)
    _retrace(shop, beam, nodes)


@inline
def _node(shop: Tables, beam: Pass, level: int, node: int) -> tuple[Pointer, Pointer]:
    row = (level & 1) * beam.width + node
    header = shifted(beam.header, row * (PLACED + (shop.jobs + 63 >> 6)))
    return header, shifted(beam.actives, row * 3 * shop.jobs)


@inline
def _is_placed(header: Pointer, job: int) -> int:
    return header[PLACED + (job >> 6)] >> (job & 63) & 1


@inline
def _score_children(shop: Tables, beam: Pass, level: int, parent: int, count: int, cut: int) -> int:
    """Adds the children that score below the cut to the `count` that there are, and returns the new count."""
    header, actives = _node(shop, beam, level, parent)
    base = _find_fronts(shop, beam, header, actives) * (header[FLOOR] >> shop.coarse) - header[PAID]
    lanes, lane_cut = simd.lane_count(shop.low), max(-MAX_SCORE, min(cut - base, MAX_SCORE))
    for column in range(0, shop.jobs, lanes):
        wanted = ~header[PLACED + (column >> 6)] >> (column & 63) & (1 << min(lanes, shop.jobs - column)) - 1
        rows = _gather_ranges(shop, beam, header, actives, column) if wanted else 0
        starts = simd.zeros(shop.low)
        for _ in range(GAPS):
            if not wanted:
                break
            starts = _first_fit(beam, rows, starts)
            following = _find_pushes(shop, beam, header, actives, starts)
            scores = _score(shop, beam, column, starts)
            wanted = good = wanted & simd.mask_bits(scores < lane_cut)
            while good:
                lane = lowest_bit(good)
                good &= good - 1
                job, child = column + lane, shifted(beam.children, count * CHILD)
                if shop.identical[job] < 0 or _is_placed(header, shop.identical[job]):
                    child[SCORE], child[START] = base + beam.lane_scores[lane], beam.lane_times[lane]
                    set_key = header[SET_KEY] ^ int64(derive(0, job))
                    child[KEY] = derive(set_key, beam.lane_times[lanes + lane])
                    child[ORIGIN] = parent * JOB_NUMBERS + job
                    count += 1
            wanted &= simd.mask_bits(following < shop.far)
            starts = simd.where(following < shop.far, following, 0)
    return count


@inline
def _find_fronts(shop: Tables, beam: Pass, header: Pointer, actives: Pointer) -> int:
    """Fills `fronts` and `owners`. Returns the summed weight of the floor and the machines in a score."""
    total = beam.floor_weight
    for machine in range(shop.machines):
        front = owner = 0
        for a in range(header[ACTIVE]):
            own = shop.ends[machine * shop.columns + actives[3 * a]]
            end = actives[3 * a + 1] + own if own else 0
            owner = a + 1 if end > front else owner
            front = max(front, end)
        beam.fronts[machine], beam.owners[machine] = front, owner
        total += shop.weights[machine]
    return total


@inline
def _gather_ranges(shop: Tables, beam: Pass, header: Pointer, actives: Pointer, column: int) -> int:
    lanes, rows = simd.lane_count(shop.low), 0
    for a in range(header[ACTIVE]):
        job, start, slack = actives[3 * a], actives[3 * a + 1], actives[3 * a + 2]
        for row in range(shop.first_row[job], shop.first_row[job + 1]):
            if start + shop.highest[row] <= 0:
                break
            low = simd.load(shop.low, row * shop.columns + column)
            simd.store(beam.ranges, 2 * rows * lanes, low + (start + slack))
            high = simd.load(shop.high, row * shop.columns + column)
            simd.store(beam.ranges, (2 * rows + 1) * lanes, high + start)
            rows += 1
        beam.last_rows[a] = rows
    return rows


@inline
def _first_fit(beam: Pass, rows: int, starts: Lanes) -> Lanes:
    lanes = simd.lane_count(beam.ranges)
    while True:
        before = starts
        for row in range(rows - 1, -1, -1):
            low, high = simd.load(beam.ranges, 2 * row * lanes), simd.load(beam.ranges, (2 * row + 1) * lanes)
            starts = simd.where(starts > low, simd.maximum(starts, high), starts)
        if not simd.mask_bits(starts > before):
            return starts


@inline
def _find_pushes(shop: Tables, beam: Pass, header: Pointer, actives: Pointer, starts: Lanes) -> Lanes:
    """Returns the next end of a range above each start, or `far`."""
    lanes, first = simd.lane_count(beam.ranges), 0
    following = simd.zeros(beam.ranges) + shop.far
    for a in range(header[ACTIVE]):
        push, reach = simd.zeros(beam.ranges), starts + actives[3 * a + 2]
        for row in range(first, beam.last_rows[a]):
            low, high = simd.load(beam.ranges, 2 * row * lanes), simd.load(beam.ranges, (2 * row + 1) * lanes)
            push = simd.where(starts < high, simd.maximum(push, reach - low), push)
            following = simd.where(starts < high, simd.minimum(following, high), following)
        simd.store(beam.pushes, (a + 1) * lanes, push)
        first = beam.last_rows[a]
    return following


@inline
def _score(shop: Tables, beam: Pass, column: int, starts: Lanes) -> Lanes:
    """The weighted sum of the machines' ends, less the job's price. Stores it with the start and a key."""
    lanes, keys = simd.lane_count(shop.low), simd.zeros(shop.low)
    scores = simd.widened(starts >> shop.coarse, beam.prices) * beam.floor_weight
    scores = scores - simd.load_beside(beam.prices, column, shop.low)
    for machine in range(shop.machines):
        front = simd.load(beam.pushes, beam.owners[machine] * lanes) + beam.fronts[machine]
        end = simd.maximum(front, starts + simd.load(shop.ends, machine * shop.columns + column))
        scores = scores + simd.widened(end >> shop.coarse, beam.prices) * shop.weights[machine]
        keys = keys + (end - starts) * shop.salts[machine]
    simd.store(beam.lane_times, 0, starts)
    simd.store(beam.lane_times, lanes, keys)
    simd.store(beam.lane_scores, 0, scores)
    return scores


@routine
def _keep_best(beam: Pass, count: int) -> int:
    """Sorts the children into buckets by score, and keeps the first `width` that have different keys."""
    least = most = beam.children[SCORE]
    for child in range(count):
        least, most = min(least, beam.children[child * CHILD]), max(most, beam.children[child * CHILD])
    shift, buckets = 0, beam.width + MIN_BUCKETS
    while most - least >> shift >= buckets:
        shift += 1
    buckets = (most - least >> shift) + 1
    for bucket in range(buckets + 1):
        beam.buckets[bucket] = 0
    for child in range(count):
        beam.buckets[(beam.children[child * CHILD] - least >> shift) + 1] += 1
    for bucket in range(buckets):
        beam.buckets[bucket + 1] += beam.buckets[bucket]
    for child in range(count):
        bucket = beam.children[child * CHILD] - least >> shift
        copy(shifted(beam.ranked, beam.buckets[bucket] * CHILD), shifted(beam.children, child * CHILD), CHILD)
        beam.buckets[bucket] += 1

    for slot in range(beam.seen_size):
        beam.seen[slot] = 0
    kept = 0
    for child in range(count):
        key = beam.ranked[child * CHILD + KEY]
        slot, mark = key & beam.seen_size - 1, key >> 32 | 1
        while beam.seen[slot] != 0 and beam.seen[slot] != mark:
            slot = slot + 1 & beam.seen_size - 1
        if beam.seen[slot] == 0 and kept < beam.width:
            beam.seen[slot] = mark
            copy(shifted(beam.children, kept * CHILD), shifted(beam.ranked, child * CHILD), CHILD)
            kept += 1
    return kept


@routine
def _place(shop: Tables, beam: Pass, level: int, origin: int, start: int, node: int) -> None:
    """Makes a child into a node of the next level. Writes the starts that this changes into `starts`."""
    job = origin % JOB_NUMBERS
    old_header, old = _node(shop, beam, level, origin // JOB_NUMBERS)
    header, actives = _node(shop, beam, level + 1, node)
    for word in range(PLACED + (shop.jobs + 63 >> 6)):
        header[word] = old_header[word]
    count, own_slack = 0, shop.slack
    for a in range(old_header[ACTIVE]):
        other, slack = old[3 * a], old[3 * a + 2]
        difference = start - old[3 * a + 1]
        above, below = 2 * shop.far, -2 * shop.far  # the ends of the gap that the job falls into
        for row in range(shop.first_row[other], shop.first_row[other + 1]):
            if shop.high[row * shop.columns + job] <= difference:
                below = shop.high[row * shop.columns + job]
                break
            above = shop.low[row * shop.columns + job]
        push = max(0, difference - above)
        difference -= push
        own_slack = min(own_slack, above - difference)
        beam.starts[other] = header[FLOOR] + start - difference
        actives[3 * count], actives[3 * count + 1] = other, -difference
        actives[3 * count + 2] = min(slack - push, difference - below)
        count += shop.lengths[other] > difference
    actives[3 * count], actives[3 * count + 1], actives[3 * count + 2] = job, 0, own_slack
    beam.starts[job] = header[FLOOR] = header[FLOOR] + start
    header[PAID] += beam.prices[job]
    header[SET_KEY] ^= int64(derive(0, job))
    header[ACTIVE] = count + 1
    header[PLACED + (job >> 6)] |= 1 << (job & 63)


@inline
def _retrace(shop: Tables, beam: Pass, nodes: int) -> None:
    """Places the jobs of the first shortest schedule once more, which leaves their starts."""
    best, shortest = 0, NO_CUT
    for node in range(nodes):
        header, actives = _node(shop, beam, shop.jobs, node)
        end = 0
        for a in range(header[ACTIVE]):
            end = max(end, header[FLOOR] + actives[3 * a + 1] + shop.lengths[actives[3 * a]])
        if end < shortest:
            best, shortest = node, end
    for level in range(shop.jobs - 1, -1, -1):
        beam.path[level] = level * beam.width + best
        best = beam.origins[beam.path[level]] // JOB_NUMBERS
    for word in range(PLACED + (shop.jobs + 63 >> 6)):
        beam.header[word] = 0
    for level in range(shop.jobs):
        at = beam.path[level]
        _place(shop, beam, level, beam.origins[at] % JOB_NUMBERS, int64(beam.offsets[at]), 0)
