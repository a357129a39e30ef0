"""Each machine's busy times, for so many jobs that a table of all pairs would take too long to make.

A new job tries the start 0 and goes round its steps. One that meets a busy time pushes the start past it. The
start only rises, so no step ever looks back in its machine's list.
"""

from typing import NamedTuple

import numpy as np

from gpusched.backends.cpu.workspace import Workspace
from gpusched.backends.native.jit import inline
from gpusched.backends.native.memory import Pointer, aligned_zeros
from gpusched.model.operations import NO_MACHINE
from gpusched.variants.no_wait.cpu.decoding import clear, earliest, occupy
from gpusched.variants.no_wait.routes import Routes


class Steps(NamedTuple):
    first: Pointer  # [directions * jobs + 1]: where each job's steps begin
    machines: Pointer  # by step
    begins: Pointer  # from the start of the job
    ends: Pointer
    lists: Pointer  # [machines]: where each machine's list begins


class Busy(NamedTuple):
    """Each list is sorted by beginning and then by end, which sorts the ends too."""

    stops: Pointer  # [machines]: where each list stops
    begins: Pointer
    ends: Pointer
    cursors: Pointer  # for each step of the new job, the first entry that may be in its way


def make_lists(directions: list[Routes]) -> tuple[Steps, Busy]:
    tables = [(routes.machines, routes.offsets, routes.times) for routes in directions]
    machines, begins, times = map(np.concatenate, zip(*tables, strict=True))
    real, m = machines != NO_MACHINE, directions[0].num_machines
    visits = np.bincount(machines[real], minlength=m) // len(directions)
    first, lists = np.r_[0, real.sum(axis=1).cumsum()], visits.cumsum() - visits
    steps = Steps(first, machines[real], begins[real], (begins + times)[real], lists)
    sizes = (m, visits.sum(), visits.sum(), real.shape[1])
    return steps, Busy(*(aligned_zeros(size, np.int64) for size in sizes))


@inline
def _steps_of(space: Workspace, direction: int, job: int) -> tuple[int, int]:
    """The index of the job's first step, and how many it has."""
    first, row = space.variant.rules.first, direction * space.jobs + job
    return first[row], first[row + 1] - first[row]


@clear.of(Busy)
def _(busy: Busy, space: Workspace) -> None:
    for machine in range(space.machines):
        busy.stops[machine] = space.variant.rules.lists[machine]


@earliest.of(Busy)
def _(busy: Busy, space: Workspace, direction: int, job: int, placed: int) -> int:
    steps, (first, count) = space.variant.rules, _steps_of(space, direction, job)
    for step in range(count):
        busy.cursors[step] = steps.lists[steps.machines[first + step]]
    start = step = fitting = 0
    while fitting < count:
        begin, end = steps.begins[first + step], steps.ends[first + step]
        entry, stop = busy.cursors[step], busy.stops[steps.machines[first + step]]
        while entry < stop and (busy.ends[entry] <= start + begin or busy.begins[entry] < start + end):
            if busy.ends[entry] > start + begin:
                start, fitting = busy.ends[entry] - begin, 0
            entry += 1
        busy.cursors[step], fitting = entry, fitting + 1
        step = step + 1 if step + 1 < count else 0
    return start


@occupy.of(Busy)
def _(busy: Busy, space: Workspace, direction: int, job: int, start: int, placed: int) -> None:
    steps, (first, count) = space.variant.rules, _steps_of(space, direction, job)
    for step in range(first, first + count):
        machine, begin, end = steps.machines[step], start + steps.begins[step], start + steps.ends[step]
        entry = busy.stops[machine]
        while entry > steps.lists[machine] and (busy.begins[entry - 1] > begin or busy.ends[entry - 1] > end):
            busy.begins[entry], busy.ends[entry] = busy.begins[entry - 1], busy.ends[entry - 1]
            entry -= 1
        busy.begins[entry], busy.ends[entry] = begin, end
        busy.stops[machine] += 1
