"""A no-wait shop in which no job can pass another. A move costs O(1).

The makespan is the length of a round trip from the blank job through the order, whose *links* are the delays
between starts, and at last the final job's length. The mirrored shop gives that of the same trip backward,
which is direction 1.
"""

from typing import NamedTuple

import numpy as np
from numba import int64

from gpusched.backends.cpu.evaluation.heads_and_tails import trace_as
from gpusched.backends.cpu.evaluation.serial import SerialLine, value_addition, value_changed, value_move
from gpusched.backends.cpu.moves import INSERT, SWAP
from gpusched.backends.cpu.workspace import Line, MakespanLine, narrowest
from gpusched.backends.native.jit import inline
from gpusched.backends.native.memory import Pointer, aligned_zeros, shifted
from gpusched.model.numbers.units import INT64_MAX
from gpusched.variants.no_wait.routes import Routes


class ChainLine(SerialLine, MakespanLine): ...  # type: ignore[misc]


class Chain(NamedTuple):
    directions: int
    links: Pointer  # [jobs + 1][jobs + 1]


class Trip(NamedTuple):
    """The traced order."""

    stops: Pointer  # [jobs + 2]: its jobs, between two blanks
    distances: Pointer  # [jobs + 2][2]: to each stop, by the links of each direction


def make_chain(routes: Routes, directions: int) -> tuple[Chain, Trip]:
    n = len(routes.lengths)
    links = aligned_zeros((n + 1, n + 1), narrowest(int(routes.lengths.max()), np.int32, np.int64))
    links[:n, :n], links[:n, n] = routes.delays, routes.lengths
    trip = Trip(aligned_zeros(n + 2, np.int64), aligned_zeros(2 * (n + 2), np.int64))
    return Chain(directions, links.ravel()), trip


@inline
def _link(line: Line, direction: int, job: int, following: int) -> int:
    row, column = (following, job) if direction else (job, following)
    return int64(line.variant.links[row * (line.jobs + 1) + column])


@inline
def _via(line: Line, direction: int, before: int, job: int, after: int) -> int:
    return _link(line, direction, before, job) + _link(line, direction, job, after)


@inline
def _between(line: Line, direction: int, first: int, last: int) -> int:
    """The distance between two stops."""
    distances = line.variant_scratch.distances
    return distances[2 * last + direction] - distances[2 * first + direction]


@inline
def _detour(line: Line, direction: int, stop: int, job: int) -> int:
    """What the job adds if it comes right after the stop."""
    stops = line.variant_scratch.stops
    return _via(line, direction, stops[stop], job, stops[stop + 1]) - _between(
        line, direction, stop, stop + 1
    )


@trace_as.of(ChainLine)
def _(line: Line, order: Pointer, count: int, kept: int) -> int:
    stops, distances = line.variant_scratch
    stops[0] = line.jobs
    for stop in range(kept + 1, count + 2):
        stops[stop] = order[stop - 1] if stop <= count else line.jobs
        reached = shifted(distances, 2 * stop - 2)
        for direction in range(2):
            reached[2 + direction] = reached[direction] + _link(line, direction, stops[stop - 1], stops[stop])
    return min(_between(line, 0, 0, count + 1), _between(line, line.variant.directions - 1, 0, count + 1))


@value_changed.of(ChainLine)
def _(line: Line, order: Pointer, count: int, start: int, resume: int, cutoff: int) -> int:
    """Only whole orders come here."""
    best = INT64_MAX
    for direction in range(line.variant.directions):
        length = _via(line, direction, order[count - 1], line.jobs, order[0])
        for position in range(1, count):
            length += _link(line, direction, order[position - 1], order[position])
        best = min(best, length)
    return best


@value_addition.of(ChainLine)
def _(line: Line, order: Pointer, count: int, place: int, cutoff: int) -> int:
    best = INT64_MAX
    for direction in range(line.variant.directions):
        best = min(
            best, _between(line, direction, 0, count + 1) + _detour(line, direction, place, order[count])
        )
    return best


@value_move.of(ChainLine)
def _(line: Line, order: Pointer, count: int, move: int, i: int, j: int, cutoff: int) -> int:
    best = INT64_MAX
    for direction in range(line.variant.directions):
        change = _change(line, direction, move, i + 1, j + 1) if i != j else 0
        best = min(best, _between(line, direction, 0, count + 1) + change)
    return best


@inline
def _change(line: Line, direction: int, move: int, i: int, j: int) -> int:
    """What a move between two different stops adds to the trip."""
    stops, low, high = line.variant_scratch.stops, min(i, j), max(i, j)
    if move == INSERT:
        saved = _between(line, direction, i - 1, i + 1) - _link(line, direction, stops[i - 1], stops[i + 1])
        return _detour(line, direction, j - (j < i), stops[i]) - saved
    if move == SWAP and high - low > 1:
        inside = (
            _link(line, direction, stops[high], stops[low + 1])
            + _between(line, direction, low + 1, high - 1)
            + _link(line, direction, stops[high - 1], stops[low])
        )
    else:
        inside = _between(line, 1 - direction, low, high)
    ends = _link(line, direction, stops[low - 1], stops[high]) + _link(
        line, direction, stops[low], stops[high + 1]
    )
    return inside + ends - _between(line, direction, low - 1, high + 1)
