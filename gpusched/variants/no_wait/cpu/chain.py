"""A no-wait shop in which no job can pass another. A move costs O(1).

The makespan is the length of a round trip from the blank job through the order, whose *links* are the delays
between starts, and at last the final job's length. The mirrored shop gives that of the same trip backward,
which is direction 1.
"""

from typing import NamedTuple

import numpy as np
from numba import int64

from gpusched.backends.cpu.evaluation import serial
from gpusched.backends.cpu.evaluation.heads_and_tails import trace_as
from gpusched.backends.cpu.moves import INSERT, SWAP
from gpusched.backends.cpu.workspace import MakespanWorkspace, Workspace, narrowest
from gpusched.backends.native.jit import inline
from gpusched.backends.native.memory import Pointer, aligned_zeros, shifted
from gpusched.model.numbers.units import INT64_MAX
from gpusched.variants.no_wait.routes import Routes


class ChainWorkspace(serial.SerialWorkspace, MakespanWorkspace): ...  # type: ignore[misc]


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
def _link(space: Workspace, direction: int, job: int, following: int) -> int:
    row, column = (following, job) if direction else (job, following)
    return int64(space.variant.links[row * (space.jobs + 1) + column])


@inline
def _via(space: Workspace, direction: int, before: int, job: int, after: int) -> int:
    return _link(space, direction, before, job) + _link(space, direction, job, after)


@inline
def _between(space: Workspace, direction: int, first: int, last: int) -> int:
    """The distance between two stops."""
    distances = space.variant_scratch.distances
    return distances[2 * last + direction] - distances[2 * first + direction]


@inline
def _detour(space: Workspace, direction: int, stop: int, job: int) -> int:
    """What the job adds if it comes right after the stop."""
    stops = space.variant_scratch.stops
    via = _via(space, direction, stops[stop], job, stops[stop + 1])
    return via - _between(space, direction, stop, stop + 1)


@trace_as.of(ChainWorkspace)
def _(space: Workspace, order: Pointer, count: int, kept: int) -> int:
    stops, distances = space.variant_scratch
    stops[0] = space.jobs
    for stop in range(kept + 1, count + 2):
        stops[stop] = order[stop - 1] if stop <= count else space.jobs
        reached = shifted(distances, 2 * stop - 2)
        for direction in range(2):
            link = _link(space, direction, stops[stop - 1], stops[stop])
            reached[2 + direction] = reached[direction] + link
    return min(_between(space, 0, 0, count + 1), _between(space, space.variant.directions - 1, 0, count + 1))


@serial.evaluate_changed.of(ChainWorkspace)
def _(space: Workspace, order: Pointer, count: int, start: int, resume: int, cutoff: int) -> int:
    """Only whole orders come here."""
    best = INT64_MAX
    for direction in range(space.variant.directions):
        length = _via(space, direction, order[count - 1], space.jobs, order[0])
        for position in range(1, count):
            length += _link(space, direction, order[position - 1], order[position])
        best = min(best, length)
    return best


@serial.evaluate_addition.of(ChainWorkspace)
def _(space: Workspace, order: Pointer, count: int, place: int, cutoff: int) -> int:
    best = INT64_MAX
    for direction in range(space.variant.directions):
        length = _between(space, direction, 0, count + 1) + _detour(space, direction, place, order[count])
        best = min(best, length)
    return best


@serial.evaluate_move.of(ChainWorkspace)
def _(space: Workspace, order: Pointer, count: int, move: int, i: int, j: int, cutoff: int) -> int:
    best = INT64_MAX
    for direction in range(space.variant.directions):
        change = _change(space, direction, move, i + 1, j + 1) if i != j else 0
        best = min(best, _between(space, direction, 0, count + 1) + change)
    return best


@inline
def _change(space: Workspace, direction: int, move: int, i: int, j: int) -> int:
    """What a move between two different stops adds to the trip."""
    stops, low, high = space.variant_scratch.stops, min(i, j), max(i, j)
    if move == INSERT:
        saved = _between(space, direction, i - 1, i + 1) - _link(space, direction, stops[i - 1], stops[i + 1])
        return _detour(space, direction, j - (j < i), stops[i]) - saved
    if move == SWAP and high - low > 1:
        inside = (
            _link(space, direction, stops[high], stops[low + 1])
            + _between(space, direction, low + 1, high - 1)
            + _link(space, direction, stops[high - 1], stops[low])
        )
    else:
        inside = _between(space, 1 - direction, low, high)
    ends = _link(space, direction, stops[low - 1], stops[high])
    ends += _link(space, direction, stops[low], stops[high + 1])
    return inside + ends - _between(space, direction, low - 1, high + 1)
