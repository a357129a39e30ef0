"""Appending to a front, and joining it to a tail, with setups and no-idle machines.

A no-idle machine that would wait for a job starts all its earlier work later instead. Every path to a later
machine runs through it, so all that those have done shifts by as much. A front is therefore the machines'
free times and one more number. For a head that is its *drift*, the total shift of the last machine so far.
For a tail, built by the same rule with time running backward, it is the makespan that its releases force.

`space.heads[p]` is the front of the first p jobs, and `space.tails[p]` that of the others, each number twice.
"""

from typing import Any, NamedTuple

from numba import int64

from gpusched.backends.cpu.evaluation.heads_and_tails import head_at, tail_at, trace_as
from gpusched.backends.cpu.evaluation.lane_jobs import cell, same
from gpusched.backends.cpu.setup_table import start_between
from gpusched.backends.cpu.workspace import RELEASE, TARGET, WEIGHT, Workspace, job_at
from gpusched.backends.native.costs import with_job
from gpusched.backends.native.jit import generic, inline
from gpusched.backends.native.lanes import Lanes, first_lane, lanes_in, maximum, store, zeros
from gpusched.backends.native.memory import Pointer, shifted
from gpusched.backends.native.pairs import load_pair
from gpusched.variants.setups.cpu.tables import SetupsCostWorkspace, SetupsMakespanWorkspace


class Row(NamedTuple):
    """A plain row, in every lane."""

    numbers: Pointer


class Pair(NamedTuple):
    """A row of a pair table, in a vector of two lanes. In scalar code its maxima would become branches."""

    row: Pointer


class PlainPair(NamedTuple):
    """Likewise for a plain row."""

    numbers: Pointer


@cell.of(Row)
def _(jobs: Row, column: int) -> Lanes:
    return zeros(jobs.numbers) + jobs.numbers[column]


@cell.of(Pair)
def _(jobs: Pair, column: int) -> Lanes:
    return load_pair(jobs.row, column)


@cell.of(PlainPair)
def _(jobs: PlainPair, column: int) -> Lanes:
    return load_pair(jobs.numbers, 0) * 0 + jobs.numbers[column]


@inline
def setup_start(space: Workspace, previous: int, job: int) -> int:
    return start_between(space.variant.setups, previous, job)


@inline
def setups_between(space: Workspace, previous: int, job: int) -> Pointer:
    return shifted(space.variant.setups.times, setup_start(space, previous, job))


@inline
def _meet(no_idle: Pointer, k: int, arrival: Lanes, ready: Lanes, shift: Lanes) -> tuple[Lanes, Lanes]:
    """When machine k starts a job, and the shift from then on."""
    if no_idle is None:
        return maximum(arrival, ready), shift
    start = maximum(arrival, ready + shift)
    return start, start - ready if no_idle[k] else shift


@generic
def extend(space: Workspace, source: Any, target: Pointer, setups: Any, job: Any, backward: bool) -> Lanes:
    """Writes the front `source` with one more job to `target`. Returns its end. `cell` reads the inputs."""


@extend.of(SetupsMakespanWorkspace, SetupsCostWorkspace)
def _(space: Workspace, source: Any, target: Pointer, setups: Any, job: Any, backward: bool) -> Lanes:
    m, release = space.machines, cell(job, space.machines + RELEASE)
    shift, lanes = release - release, lanes_in(release)
    end = shift if backward else release
    for visit in range(m):
        k = m - 1 - visit if backward else visit
        start, shift = _meet(space.variant.no_idle, k, end, cell(source, k) + cell(setups, k), shift)
        end = start + cell(job, k)
        store(target, k * lanes, end)
    extra = cell(source, m) + shift
    store(target, m * lanes, maximum(extra, end + release) if backward else extra)
    return end


@inline
def joined(space: Workspace, head: Any, setups: Any, tail: Any) -> Lanes:
    """The makespan of a head and a tail. A path that is longer elsewhere shifts a no-idle machine too."""
    longest = cell(tail, space.machines)
    shift = longest - longest
    for k in range(space.machines):
        path = cell(head, k) + cell(setups, k) + cell(tail, k)
        longest, shift = _meet(space.variant.no_idle, k, longest, path, shift)
    return longest


@generic
def joined_by(space: Workspace, head: Any, before: Any, job: Any, after: Any, tail: Any, then: Any) -> Lanes:
    """`extend` and `joined` in one pass: the makespan with `job` between a head and a tail.

    Unless `then` is None, it holds the setups and the job that `space.front`, which is the head, takes in
    next. That work comes almost free, while the pass waits for its setups and tails to be loaded.
    """


@joined_by.of(SetupsMakespanWorkspace, SetupsCostWorkspace)
def _(space: Workspace, head: Any, before: Any, job: Any, after: Any, tail: Any, then: Any) -> Lanes:
    m, no_idle = space.machines, space.variant.no_idle
    end, longest = cell(job, m + RELEASE), cell(tail, m)
    shift = tail_shift = next_shift = next_end = end - end
    if then is not None:
        next_end = cell(then[1], m + RELEASE)
    for k in range(m):
        free = cell(head, k)
        start, shift = _meet(no_idle, k, end, free + cell(before, k), shift)
        end = start + cell(job, k)
        longest, tail_shift = _meet(no_idle, k, longest, end + cell(after, k) + cell(tail, k), tail_shift)
        if then is not None:
            start, next_shift = _meet(no_idle, k, next_end, free + cell(then[0], k), next_shift)
            next_end = start + cell(then[1], k)
            store(space.front, k * lanes_in(end), next_end)
    return longest


@trace_as.of(SetupsMakespanWorkspace, SetupsCostWorkspace)
def _(space: Workspace, order: Pointer, count: int, kept: int) -> int:
    """`space.costs[p]` is the end of the job at p, less the drift at that moment."""
    for position in range(kept, count):
        setups = PlainPair(setups_between(space, job_at(space, order, count, position - 1), order[position]))
        head, after = head_at(space, position), head_at(space, position + 1)
        end = extend(space, Pair(head), after, setups, Pair(same(space, order[position]).row), False)
        space.costs[position] = first_lane(end) - after[2 * space.machines]
    return finish_trace(space, order, count)


@generic
def finish_trace(space: Workspace, order: Pointer, count: int) -> int:
    """The traced order's value."""


@finish_trace.of(SetupsMakespanWorkspace)
def _(space: Workspace, order: Pointer, count: int) -> int:
    for k in range(2 * (space.machines + 1)):
        tail_at(space, count)[k] = 0
    for position in range(count - 1, -1, -1):
        setups = PlainPair(setups_between(space, order[position], job_at(space, order, count, position + 1)))
        tail, job = Pair(tail_at(space, position + 1)), Pair(same(space, order[position]).row)
        extend(space, tail, tail_at(space, position), setups, job, True)
    return head_at(space, count)[2 * (space.machines - 1)]


@finish_trace.of(SetupsCostWorkspace)
def _(space: Workspace, order: Pointer, count: int) -> int:
    m, cost = space.machines, space.base_cost
    drift = head_at(space, count)[2 * m]
    for position in range(count):
        row, end = same(space, order[position]).row, int64(space.costs[position]) + drift
        cost = with_job(space.rule, cost, end, row[2 * (m + TARGET)], row[2 * (m + WEIGHT)])
    return cost
