"""Loads jobs one by one, each at the earliest start that no placed job forbids.

A *timetable* holds the placed jobs, in the form that suits its way of finding that start. It serves the shop
in direction 0, and its mirror image in direction 1.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import int64
from numpy.typing import NDArray

from gpusched.backends.cpu.evaluation.heads_and_tails import trace, trace_as
from gpusched.backends.cpu.evaluation.serial import SerialWorkspace, evaluate_changed
from gpusched.backends.cpu.workspace import MakespanWorkspace, Workspace
from gpusched.backends.native.jit import Kernel, generic, routine
from gpusched.backends.native.memory import Pointer, raw, shifted
from gpusched.backends.native.work_counter import is_set
from gpusched.model.numbers.units import INT64_MAX, Ints


class DecodingWorkspace(SerialWorkspace, MakespanWorkspace): ...  # type: ignore[misc]


class Decoder(NamedTuple):
    directions: int  # 2 for pseudo-active schedules
    reverse: bool  # whether direction 1 loads an order from its end
    lengths: Pointer  # [jobs]
    rules: Any  # what keeps jobs apart, as the timetable reads it


class Loading(NamedTuple):
    trial: Pointer  # [jobs]
    starts: Pointer  # [directions][jobs]: of the traced order's jobs, in the sequence of loading
    timetable: Any


@generic
def clear(timetable: Any, space: Workspace) -> None:
    """Takes all the jobs out."""


@generic
def earliest(timetable: Any, space: Workspace, direction: int, job: int, placed: int) -> int:
    """The first start from 0 on at which the job collides with none of the `placed` jobs."""


@generic
def occupy(timetable: Any, space: Workspace, direction: int, job: int, start: int, placed: int) -> None:
    """Adds the job to the `placed` ones."""


@routine
def _decode(
    space: Workspace, order: Pointer, count: int, head: int, tail: int, cutoff: int, tracing: bool
) -> int:
    """The lowest makespan of any direction. The first `head` and last `tail` jobs are the traced order's."""
    timetable, best = space.variant_scratch.timetable, INT64_MAX
    for direction in range(space.variant.directions):
        starts, makespan = shifted(space.variant_scratch.starts, direction * space.jobs), 0
        backward = direction == 1 and space.variant.reverse
        kept = tail if backward else head
        clear(timetable, space)
        for position in range(count):
            if is_set(space.halt) or makespan > cutoff:
                break
            job = int64(order[count - 1 - position if backward else position])
            start = (
                starts[position] if position < kept else earliest(timetable, space, direction, job, position)
            )
            occupy(timetable, space, direction, job, start, position)
            makespan = max(makespan, start + space.variant.lengths[job])
            if tracing:
                starts[position] = start
        best = min(best, makespan)
        cutoff = cutoff if tracing else min(cutoff, best - 1)
    return best


@trace_as.of(DecodingWorkspace)
def _(space: Workspace, order: Pointer, count: int, kept: int) -> int:
    return _decode(space, order, count, kept, int64(0), int64(INT64_MAX), bool(1))


@evaluate_changed.of(DecodingWorkspace)
def _(space: Workspace, order: Pointer, count: int, start: int, resume: int, cutoff: int) -> int:
    return _decode(space, order, count, int64(start), int64(count - resume), int64(cutoff), bool(0))


@Kernel
def trace_order(arrays: Workspace, order: NDArray[np.int32]) -> None:
    trace(raw(arrays), raw(order), len(order), 0)


def traced_starts(space: Workspace, order: NDArray[np.int32]) -> Ints:
    """Each job's start in the traced order. The mirror image counts only if it is shorter."""
    starts = space.variant_scratch.starts[:, np.argsort(order)]
    if space.variant.reverse:
        starts[1] = space.variant_scratch.starts[1, np.argsort(order[::-1])]
    ends = starts + space.variant.lengths
    return ends[-1].max() - ends[-1] if ends[-1].max() < ends[0].max() else starts[0]
