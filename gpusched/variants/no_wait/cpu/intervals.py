"""Forbidden starts as ranges, at a cost that no time scale changes. A lane is a range of one pair.

A new job tries the start 0, and jumps to the end of any range that holds its start. It goes round the placed
jobs that are near enough to matter until none of them makes it jump.
"""

from typing import NamedTuple

import numpy as np

from gpusched.backends.cpu.workspace import Workspace
from gpusched.backends.native.jit import inline
from gpusched.backends.native.lanes import lane_count, load, mask_bits
from gpusched.backends.native.memory import Pointer, aligned_copy, aligned_zeros, lowest_bit, shifted
from gpusched.variants.no_wait.cpu.decoding import clear, earliest, occupy
from gpusched.variants.no_wait.routes import Routes


class Ranges(NamedTuple):
    """The forbidden ranges of `Routes.differences`, for one direction after another."""

    first: Pointer  # [directions][jobs * jobs + 1]
    low: Pointer
    high: Pointer


class Placed(NamedTuple):
    """The jobs placed so far, sorted by start."""

    jobs: Pointer
    starts: Pointer


def make_ranges(directions: list[Routes]) -> tuple[Ranges, Placed]:
    n, tables = len(directions[0].lengths), [routes.differences for routes in directions]
    offsets = np.cumsum([0, *(len(table.low) for table in tables)])
    first = np.concatenate([table.first + offset for table, offset in zip(tables, offsets, strict=False)])
    low = aligned_copy(np.concatenate([table.low for table in tables]), np.int64)
    high = aligned_copy(np.concatenate([table.high for table in tables]), np.int64)
    return Ranges(first, low, high), Placed(aligned_zeros(n, np.int64), aligned_zeros(n, np.int64))


@clear.of(Placed)
def _(timetable: Placed, space: Workspace) -> None:
    pass


@inline
def _allowed(ranges: Ranges, first: int, stop: int, difference: int) -> int:
    """The lowest difference from this one on that the ranges from `first` to `stop - 1` allow."""
    lanes = lane_count(ranges.low)
    for index in range(first, stop, lanes):
        inside = mask_bits((load(ranges.low, index) < difference) & (load(ranges.high, index) > difference))
        inside &= (1 << min(stop - index, lanes)) - 1
        if inside:
            return ranges.high[index + lowest_bit(inside)]
    return difference


@earliest.of(Placed)
def _(timetable: Placed, space: Workspace, direction: int, job: int, placed: int) -> int:
    n, ranges, lengths = space.jobs, space.variant.rules, space.variant.lengths
    firsts = shifted(ranges.first, direction * (n * n + 1) + job)
    start, tried, over = 0, -1, 0  # the jobs before `over` have ended by the start
    while start != tried:
        tried = start
        while over < placed and timetable.starts[over] + lengths[timetable.jobs[over]] <= start:
            over += 1
        for index in range(over, placed):
            other, pair = timetable.starts[index], timetable.jobs[index] * n
            if other - start >= lengths[job]:
                break
            start = other + _allowed(ranges, firsts[pair], firsts[pair + 1], start - other)
    return start


@occupy.of(Placed)
def _(timetable: Placed, space: Workspace, direction: int, job: int, start: int, placed: int) -> None:
    index = placed
    while index and timetable.starts[index - 1] > start:
        timetable.jobs[index] = timetable.jobs[index - 1]
        timetable.starts[index] = timetable.starts[index - 1]
        index -= 1
    timetable.jobs[index], timetable.starts[index] = job, start
