"""The three kernels of a beam's level: shortlist the children, merge the shortlists, build the chosen."""

from typing import Any, NamedTuple

from numba import int64

from gpusched.backends.cpu.beam import levels
from gpusched.backends.cpu.beam.levels import Level, Nodes
from gpusched.backends.cpu.beam.ranking import Children, rank_children
from gpusched.backends.cpu.beam.shortlist import Shortlist, cut
from gpusched.backends.cpu.workspace import RELEASE, TARGET, WEIGHT
from gpusched.backends.native.costs import with_job
from gpusched.backends.native.jit import Kernel, generic, inline, routine
from gpusched.backends.native.lanes import lane_count, load_beside, mask_bits
from gpusched.backends.native.memory import Pointer, copy, count_bits, lowest_bit, raw, shifted
from gpusched.backends.native.work_counter import is_set, shared_range
from gpusched.model.numbers.units import INT64_MAX

BUILD_NODES = 256  # a thread takes this many at a time


class Selection(NamedTuple):
    """A range of nodes, and how many of their children to keep."""

    first: int
    stop: int
    step: int
    keep: int


class Parts(NamedTuple):
    """A level's nodes, split into parts with a shortlist each. An entry is parent << 32 | slot << 1 | end."""

    number: int
    width: int
    capacity: int  # of each shortlist
    sample: Selection  # of all the nodes
    shortlists: Shortlist
    lengths: Pointer  # [part]
    alive: Pointer  # [part]: how many children the cutoff left


@inline
def _shortlist(parts: Parts, part: int) -> Shortlist:
    (ranks, entries, scratch), start = parts.shortlists, part * parts.capacity
    return Shortlist(shifted(ranks, start), shifted(entries, start), shifted(scratch, start))


@Kernel
def shortlist_children(arrays: Level, ranking: Any, scratch: Children, runs: Parts) -> None:
    """A thread takes one part at a time.

    A shortlist is dear until its limit is low. So the thread first ranks a sample of the nodes, for a limit
    that somewhat more children should pass than the beam can keep. The caller must check that enough did.
    """
    level, guide, children, parts = raw(arrays), raw(ranking), raw(scratch), raw(runs)
    for part in shared_range(level.counter, parts.number, 1):
        shortlist = _shortlist(parts, part)
        limit = _best(level, guide, children, shortlist, parts.sample, int64(INT64_MAX))[2]
        first, stop = level.size * part // parts.number, level.size * (part + 1) // parts.number
        own = Selection(first, stop, 1, parts.width)
        parts.lengths[part], parts.alive[part], _ = _best(level, guide, children, shortlist, own, limit)


@routine
def _best(
    level: Level, guide: Any, children: Children, shortlist: Shortlist, selection: Selection, limit: int
) -> tuple[int, int, int]:
    """Shortlists the best of the children that rank below `limit`.

    Returns how many those are, how many children the cutoff left, and the limit by the end.
    """
    lanes, keep, length, alive = lane_count(level.columns), selection.keep, 0, 0
    for node in range(selection.first, selection.stop, selection.step):
        if is_set(level.halt):
            break
        side, offset = rank_children(guide, level, node, children, limit)
        for vector in range(level.vectors):
            bits = children.alive[side * level.vectors + vector]
            alive += count_bits(bits)
            bits &= mask_bits(load_beside(children.ranks, vector * lanes, level.columns) + offset < limit)
            while bits:
                slot, bits = vector * lanes + lowest_bit(bits), bits & bits - 1
                shortlist.ranks[length] = children.ranks[slot] + offset
                shortlist.entries[length] = node << 32 | slot << 1 | side
                length += 1
        if length >= 2 * keep:
            limit, length = cut(shortlist, length, keep), keep
    if length > keep:
        limit, length = cut(shortlist, length, keep), keep
    return length, alive, limit


@Kernel
def merge_shortlists(runs: Parts) -> None:
    """Runs on one thread, and leaves the best of all in the first shortlist."""
    parts = raw(runs)
    merged, length = _shortlist(parts, 0), parts.lengths[0]
    for part in range(1, parts.number):
        copy(shifted(merged.ranks, length), _shortlist(parts, part).ranks, parts.lengths[part])
        copy(shifted(merged.entries, length), _shortlist(parts, part).entries, parts.lengths[part])
        length += parts.lengths[part]
    if length > parts.width:
        cut(merged, length, parts.width)


@Kernel
def build_children(arrays: Level, entries: Pointer, target: Nodes) -> None:
    """Writes to `target` the child that each of the shortlist's `entries` describes."""
    level, children = raw(arrays), raw(target)
    lanes, parents, length, vectors = lane_count(level.columns), level.nodes, level.node_length, level.vectors
    for start in shared_range(level.counter, len(entries), BUILD_NODES):
        if is_set(level.halt):
            return
        for child in range(start, min(start + BUILD_NODES, len(entries))):
            parent, slot, side = entries[child] >> 32, (entries[child] & 0xFFFFFFFF) >> 1, entries[child] & 1
            blocks = shifted(children.blocks, child * length)
            copy(blocks, shifted(parents.blocks, parent * length), length)
            copy(shifted(children.free, child * vectors), shifted(parents.free, parent * vectors), vectors)
            children.free[child * vectors + slot // lanes] ^= 1 << slot % lanes
            job = shifted(levels.columns_of(level, slot // lanes), slot % lanes)
            children.values[child] = _place(level, blocks, job, side, parents.values[parent])


@generic
def _place(level: Level, blocks: Pointer, job: Pointer, side: int, value: int) -> int:
    """Updates a node's blocks and returns its new value. The job's columns are a vector apart."""


@_place.of(levels.SumLevel)
def _(level: Level, blocks: Pointer, job: Pointer, side: int, value: int) -> int:
    m, lanes = level.machines, lane_count(job)
    end = job[(m + RELEASE) * lanes]
    for k in range(m):
        end = max(end, blocks[k]) + job[k * lanes]
        blocks[k] = end = levels.departure(end, levels.held_until(level.buffers, blocks, k, 0))
    return with_job(level.rule, value, end, job[(m + TARGET) * lanes], job[(m + WEIGHT) * lanes])


@_place.of(levels.MakespanLevel)
def _(level: Level, blocks: Pointer, job: Pointer, side: int, value: int) -> int:
    m, lanes = level.machines, lane_count(job)
    release = job[(m + RELEASE) * lanes]
    end, front = release * (1 - side), shifted(blocks, side * m)
    for visit in range(m):
        k = levels.machine_at(level, side, visit)
        time, held = job[k * lanes], levels.held_until(level.buffers, front, k, side)
        front[k] = end = levels.departure(max(end, front[k]) + time, held)
        blocks[levels.UNPLACED_WORK * m + k] -= time
        value = max(value, end + blocks[levels.UNPLACED_WORK * m + k] + blocks[(1 - side) * m + k])
        blocks[levels.PREFIX_WORK * m + k] += time * (1 - side)
    return max(value, end + release * side)
