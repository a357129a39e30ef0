"""Tabu search over inserts with a list of moves, as in section 3.2 of the paper on uncertain durations.

Taking job a to position b lists (a, b, the new value). A move is tabu while an entry has its job and position
and a value no higher than its own, unless it improves on the walker's present order. The backend scans the
neighbourhoods, and a compiled loop on the host picks the moves. Nothing is random.

The backend evaluates every insert, so `blocks` saves no time. It keeps a walker from spending its steps on
moves that leave the critical path as long as it was.
"""

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.interface import Backend, Move, Orders, Walkers
from gpusched.backends.native.jit import Kernel, routine
from gpusched.model.numbers.units import INT64_MAX, Ints
from gpusched.variants.permutation.variant import flow_variant

Rows = NDArray[np.int32]

_EMPTY = -1  # the job of an unused entry


class MoveTabu:
    """A search with a list of `length` entries. With `blocks` it skips moves that cannot lower a makespan."""

    def __init__(self, backend: Backend, length: int, blocks: bool) -> None:
        problem, n = backend.problem, backend.problem.num_jobs
        self.backend, self.length = backend, length
        self.cells = n * n + 3 * length  # what a walker holds
        self._times = flow_variant(problem).time_tables(problem).astype(np.int64, "C") if blocks else None
        self._release = np.ascontiguousarray(problem.release, np.int64)
        self._ends = np.empty(problem.times.shape, np.int64)
        cube, table, row = np.empty((0, 0, 0), np.int64), self._ends, self._release
        rows = np.empty((0, 0), np.int32)
        self._mark_zones = _mark_zones.compiled_for((cube, row, rows, table, table), backend.stopwatch)
        self.step = _step.compiled_for((cube, table, cube, 0, rows, rows, row, row), backend.stopwatch)

    def walkers(self, orders: Orders) -> Walkers:
        return _ListWalkers(self, orders)

    def zones(self, rows: Rows) -> Ints:
        """A number for each position of each order. No insert between two equal ones is tried."""
        zones = np.empty(rows.shape, np.int64)
        if self._times is None:
            zones[:] = np.arange(rows.shape[1])
        else:
            self._mark_zones(self._times, self._release, rows, self._ends, zones)
        return zones


class _ListWalkers(Walkers):
    def __init__(self, search: MoveTabu, orders: Orders) -> None:
        self._search, self._steps = search, 0
        self._rows: Rows = np.ascontiguousarray(search.backend.download(orders), np.int32)
        self._best_rows = self._rows.copy()
        self._best = np.full(len(orders), INT64_MAX)
        self._lists = np.full((len(orders), search.length, 3), _EMPTY, np.int64)
        self._places = np.empty(self._rows.shape[1], np.int64)
        self._publish()

    def advance(self, steps: int) -> Ints:
        search, backend, rows = self._search, self._search.backend, self._rows
        trace = np.empty((len(rows), steps), np.int64)
        for step in range(steps):
            # The cpu backend lays a table out by target position, so there this copies least.
            tables = np.ascontiguousarray(backend.scan(backend.upload(rows), Move.INSERT).transpose(0, 2, 1))
            state = rows, self._best_rows, self._best, self._places
            search.step(tables, search.zones(rows), self._lists, self._steps, *state)
            trace[:, step] = self._best
            self._steps += 1
        self._publish()
        return trace

    def _publish(self) -> None:
        upload = self._search.backend.upload
        self.orders, self.best_orders = upload(self._rows.copy()), upload(self._best_rows.copy())


@Kernel
def _mark_zones(times: Ints, release: Ints, rows: Rows, ends: Ints, zones: Ints) -> None:
    """Gives a zone to each position where a scenario's critical path turns, and one to each gap between.

    A move within a gap only reorders jobs that every path passes on one machine, or not at all. The paths
    keep their lengths, so no scenario's makespan falls, and so no risk measure does.
    """
    for walker in range(len(rows)):
        order, zone = rows[walker], zones[walker]
        zone[:] = 0
        for scenario in range(len(times)):
            _mark_turns(times[scenario], release, order, ends, zone)
        turns = 0
        for position in range(len(order)):
            turn = zone[position]
            zone[position] = 2 * turns + turn
            turns += turn


@routine
def _mark_turns(times: Ints, release: Ints, order: Rows, ends: Ints, turns: Ints) -> None:
    """Marks where the critical path changes machines, and where it begins if that is at a release.

    Of equally long paths it takes the one that, traced from its end, leaves each machine soonest.
    """
    n, m = times.shape
    for position in range(n):
        job = order[position]
        end = release[job]
        for machine in range(m):
            end = max(end, ends[position - 1, machine] if position else 0) + times[job, machine]
            ends[position, machine] = end
    position, machine = n - 1, m - 1
    while machine >= 0:
        job = order[position]
        arrival = ends[position, machine - 1] if machine else release[job]
        if ends[position, machine] - times[job, machine] > arrival:
            position -= 1
        else:
            if machine or arrival:
                turns[position] = 1
            machine -= 1


@Kernel
def _step(
    tables: Ints, zones: Ints, lists: Ints, step: int, rows: Rows, best_rows: Rows, best: Ints, places: Ints
) -> None:
    """Each walker makes its best move that is not tabu. `tables[walker, j, i]` is the value of (i, j).

    A tie goes to the lowest j, and then the lowest i. A walker with no move stays, and its oldest entry goes.
    """
    for walker in range(len(rows)):
        table, order, entries = tables[walker], rows[walker], lists[walker]
        best[walker] = min(best[walker], table[0, 0])
        _strike_out(table, order, entries, places)
        value, i, j = _lowest(table, zones[walker])
        job = _EMPTY if i == j else order[i]
        if len(entries):
            entry = entries[step % len(entries)]
            entry[0], entry[1], entry[2] = job, j, value
        if i != j:
            towards = 1 if i < j else -1
            for position in range(i, j, towards):
                order[position] = order[position + towards]
            order[j] = job
        if value < best[walker]:
            best[walker] = value
            for position in range(len(order)):
                best_rows[walker, position] = order[position]


@routine
def _strike_out(table: Ints, order: Rows, entries: Ints, places: Ints) -> None:
    """Gives the tabu moves a value that no order has."""
    present = table[0, 0]
    for position in range(len(order)):
        places[order[position]] = position
    for entry in range(len(entries)):
        job, j, value = entries[entry, 0], entries[entry, 1], entries[entry, 2]
        if job != _EMPTY and table[j, places[job]] >= max(value, present):
            table[j, places[job]] = INT64_MAX


@routine
def _lowest(table: Ints, zone: Ints) -> tuple[int, int, int]:
    """The value and (i, j) of the best move between two zones, or INT64_MAX and (0, 0)."""
    lowest, source, target = INT64_MAX, 0, 0
    for j in range(len(zone)):
        values, here, least = table[j], zone[j], INT64_MAX
        for i in range(len(zone)):  # with no branch, so that it is vectorised
            least = min(least, values[i] | INT64_MAX * (zone[i] == here))
        if least < lowest:
            lowest, source, target = least, 0, j
            while values[source] != least or zone[source] == here:
                source += 1
    return lowest, source, target
