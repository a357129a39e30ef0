"""A level of a beam, laid out for the kernels. A lane is a job that a node may place next.

Only the jobs that some node has not yet placed get a *slot*. A node is a partial order, grown at end 0
(its prefix) or end 1 (its suffix). The nodes have placed mostly the same jobs, so the slots stay few.
"""

from typing import Any, NamedTuple

from gpusched.backends.cpu.workspace import EXTRA_COLUMNS
from gpusched.backends.native.costs import CostRule
from gpusched.backends.native.jit import generic, inline
from gpusched.backends.native.lanes import Lanes, lane_count, maximum
from gpusched.backends.native.memory import Pointer, shifted

# A node's blocks, each with a number per machine. For a sum objective it has only the first.
PREFIX, SUFFIX, UNPLACED_WORK, PREFIX_WORK = range(4)


class Nodes(NamedTuple):
    blocks: Pointer  # [node][node_length]
    values: Pointer  # [node]: the cost so far, or for makespan the lower bound
    free: Pointer  # [node][vectors]: a bit for each slot whose job is unplaced


class Level(NamedTuple):
    machines: int
    size: int  # how many nodes there are
    node_length: int
    vectors: int
    cutoff: int
    time_shift: int
    value_shift: int
    columns: Pointer  # [vectors][machines + EXTRA_COLUMNS][lanes]: the jobs' rows, by slot
    work: Pointer  # [machines]: that of all the jobs
    buffers: Any  # the variant's `beam_buffers`, which chooses the version of `held_until`
    nodes: Nodes
    halt: Pointer
    counter: Pointer
    rule: CostRule | None


class MakespanLevel(Level): ...


class SumLevel(Level): ...


@inline
def block_of(level: Level, node: int, block: int) -> Pointer:
    return shifted(level.nodes.blocks, node * level.node_length + block * level.machines)


@inline
def columns_of(level: Level, vector: int) -> Pointer:
    return shifted(level.columns, vector * (level.machines + EXTRA_COLUMNS) * lane_count(level.columns))


@inline
def machine_at(level: Level, backward: int, visit: int) -> int:
    return level.machines - 1 - visit if backward else visit


@generic
def held_until(buffers: Any, front: Pointer, k: int, backward: int) -> Any:
    """Until when machine k must keep a job that follows those of the front. None compiles the wait away."""


@inline
def departures(ends: Lanes, held: Any) -> Lanes:
    """When jobs with these ends leave a machine. `held` is from `held_until`."""
    if held is None:
        return ends
    return maximum(ends, held)


@inline
def departure(end: int, held: Any) -> int:
    if held is None:
        return end
    return max(end, held)
