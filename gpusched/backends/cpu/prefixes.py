"""Traces one order: what all its neighbours share before and after the stretch that a move changes."""

from gpusched.backends.cpu.jit import generic, routine
from gpusched.backends.cpu.lanes import first_lane, maximum, short_splat, splat_shifted, store_splat
from gpusched.backends.cpu.line import RELEASE, TARGET, WEIGHT, Line, MakespanLine, SumLine
from gpusched.backends.cpu.memory import Pointer
from gpusched.backends.cpu.picks import same


@generic
def _trace(line: Line, order: Pointer, count: int) -> None: ...


@routine
def trace(line: Line, order: Pointer, count: int) -> int:
    """Fills the heads, tails and costs for the first `count` jobs of `order`, and returns their value."""
    _trace(line, order, count)
    return line.costs[count]


@_trace.of(SumLine)
def _(line: Line, order: Pointer, count: int) -> None:
    m = line.machines
    line.costs[0] = line.base_cost
    for position in range(count):
        row, head = same(line, order[position]).row, splat_shifted(line.heads, position * m)
        end = short_splat(row, m + RELEASE)
        for k in range(m):
            end = maximum(end, short_splat(head, k)) + short_splat(row, k)
            store_splat(head, m + k, end)
        target, weight = short_splat(row, m + TARGET), short_splat(row, m + WEIGHT)
        excess = maximum(end, target) - target
        line.costs[position + 1] = line.costs[position] + first_lane(excess) * first_lane(weight)


@_trace.of(MakespanLine)
def _(line: Line, order: Pointer, count: int) -> None:
    """Heads and tails (Taillard 1990), in one loop so that their two chains overlap.

    tails[p][k] is the time from when machine k starts position p until all is done. tails[p][machines] is the
    makespan that the releases from position p on force by themselves.
    """
    m = line.machines
    nothing = forced = short_splat(line.heads, 0)
    for k in range(m + 1):
        store_splat(line.tails, count * (m + 1) + k, nothing)
    for position in range(count):
        mirror = count - 1 - position
        row, head = same(line, order[position]).row, splat_shifted(line.heads, position * m)
        mirror_row, tail = same(line, order[mirror]).row, splat_shifted(line.tails, mirror * (m + 1))
        end, rest = short_splat(row, m + RELEASE), nothing
        for k in range(m):
            end = maximum(end, short_splat(head, k)) + short_splat(row, k)
            store_splat(head, m + k, end)
            back = m - 1 - k
            rest = maximum(rest, short_splat(tail, m + 1 + back)) + short_splat(mirror_row, back)
            store_splat(tail, back, rest)
        forced = maximum(forced, rest + short_splat(mirror_row, m + RELEASE))
        store_splat(tail, m, forced)
        line.costs[position + 1] = first_lane(end)
