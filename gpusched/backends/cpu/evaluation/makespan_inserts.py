"""Every insert move for makespan, in O(m) each.

A job that moves forward leaves the tail beyond its new place as it was. So a lane carries the head of the
order without its job, tries the job after that head, and joins the result to the traced tail. A move backward
is a move forward in the mirrored shop. Each pair of lanes is a position i: the even lane takes the job at i
forward, and the odd lane takes the job at n - 1 - i backward, over just as many places.
"""

from gpusched.backends.cpu.evaluation.heads_and_tails import head_at, step_at
from gpusched.backends.cpu.evaluation.lane_jobs import Either, LaneJobs, Own, Same
from gpusched.backends.cpu.workspace import Workspace
from gpusched.backends.native.jit import generic, inline
from gpusched.backends.native.lanes import (
    VECTOR_BYTES,
    Lanes,
    lane_count,
    lane_numbers,
    store,
    store_where,
    widened,
)
from gpusched.backends.native.memory import Pointer, shifted
from gpusched.backends.native.pairs import doubled, even_lanes, odd_lanes_reversed, splat_pair
from gpusched.backends.native.transpose import TRANSPOSE_BYTES, transpose_pairs
from gpusched.backends.native.work_counter import is_set

OVERHANG = 16  # a sweep reads and writes back this many cells beyond either end of its table


@inline
def sweep_inserts(space: Workspace, count: int, table: Pointer, stride: int) -> None:
    """Sets table[j][i] for the `count` traced jobs."""
    m, lanes, last = space.machines, lane_count(space.front), count - 1
    pair, pairs = doubled(lane_numbers(space.front)), lanes // 2
    for first in range(0, count, pairs):
        if is_set(space.halt):
            return
        own = _own_jobs(space, first)
        for k in range(m):
            store(space.front, k * lanes, splat_pair(head_at(space, first), k))
        forced = splat_pair(head_at(space, first), m)
        for j in range(first, count, 2):
            a, b, c = Same(step_at(space, j)), Same(step_at(space, j + 1)), Same(step_at(space, j + 2))
            if j < first + pairs:  # some lanes have not yet reached their job
                job, job2 = Either(pair > j - first, a, b), Either(pair > j + 1 - first, b, c)
                value, value2, forced = try_two_places(space, own, last - j, job, job2, forced)
            else:
                value, value2, forced = try_two_places(space, own, last - j, b, c, forced)
            _record(space, table, stride, last, first, j, value)
            if j < last:
                _record(space, table, stride, last, first, j + 1, value2)


@inline
def _own_jobs(space: Workspace, first: int) -> Own:
    lanes = lane_count(space.tile)
    for pair in range(lanes // 2):
        space.starts[pair] = 2 * (first + pair) * space.mirror_length
    for column in range(0, space.machines + 2, lanes * TRANSPOSE_BYTES // VECTOR_BYTES // 2):
        transpose_pairs(shifted(space.tile, column * lanes), shifted(space.steps, 2 * column), space.starts)
    return Own(space.tile)


@generic
def try_two_places(
    space: Workspace, own: Own, behind: int, job: LaneJobs, job2: LaneJobs, forced: Lanes
) -> tuple[Lanes, ...]:
    """The makespan of the head, the own job and the last `behind` jobs; then the head takes in `job`.

    The same follows with `job2`, in the same pass over the machines. `forced` is the makespan that the head
    forces by itself.
    """


@inline
def _record(
    space: Workspace, table: Pointer, stride: int, last: int, first: int, j: int, value: Lanes
) -> None:
    pairs = lane_count(space.front) // 2
    forward, backward = j * stride + first, (last - j) * stride + last - first - (pairs - 1)
    if j < first + pairs:
        pair = doubled(lane_numbers(space.front))
        store_where(table, forward, even_lanes(pair) <= j - first, widened(even_lanes(value), table))
        reached = odd_lanes_reversed(pair) <= j - first
        store_where(table, backward, reached, widened(odd_lanes_reversed(value), table))
    else:
        store(table, forward, widened(even_lanes(value), table))
        store(table, backward, widened(odd_lanes_reversed(value), table))
