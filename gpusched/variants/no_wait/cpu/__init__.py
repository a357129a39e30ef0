"""Chooses how a no-wait shop's orders are decoded. All the ways give the same values."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpusched.backends.cpu.backend import CpuBackend
from gpusched.backends.cpu.evaluation.serial import serial_workspace
from gpusched.backends.cpu.work import Work, serial_work
from gpusched.backends.cpu.workspace import Workspace
from gpusched.backends.interface import Move
from gpusched.backends.native.memory import aligned_zeros
from gpusched.model.numbers.units import Ints
from gpusched.model.operations import NO_MACHINE
from gpusched.model.problem import Problem
from gpusched.variants.no_wait.cpu import decoding
from gpusched.variants.no_wait.cpu.chain import ChainWorkspace, make_chain
from gpusched.variants.no_wait.cpu.intervals import make_ranges
from gpusched.variants.no_wait.cpu.lists import make_lists
from gpusched.variants.no_wait.cpu.masks import make_masks, mask_length
from gpusched.variants.no_wait.routes import Routes
from gpusched.variants.no_wait.variant import no_wait_of

MOST_CLASHES = (
    500_000  # pairs of operations on one machine; this many are merged in about a tenth of a second
)
LONGEST_MASK = 128  # in words; from here on ranges are faster
MOST_MASK_WORDS = 1 << 21


def prepare(problem: Problem, halt: Ints, counter: Ints) -> tuple[Workspace, Work]:
    variant = no_wait_of(problem)
    routes, n, directions = variant.routes, problem.num_jobs, 1 + variant.pseudo_active
    if routes.chained:
        space = serial_workspace(ChainWorkspace, problem, halt, counter, *make_chain(routes, directions))
        return space, serial_work(space, 4 * n * directions, dict.fromkeys(Move, 30))
    make, work = _best_timetable(routes)
    rules, timetable = make([routes, routes.mirrored] if variant.pseudo_active else [routes])
    decoder = decoding.Decoder(directions, variant.reverse_loading, routes.lengths, rules)
    trial, starts = aligned_zeros(n, np.int32), aligned_zeros((directions, n), np.int64)
    loading = decoding.Loading(trial, starts, timetable)
    space = serial_workspace(decoding.DecodingWorkspace, problem, halt, counter, decoder, loading)
    space, work = space._replace(machines=routes.num_machines), work * directions
    return space, serial_work(space, work, dict.fromkeys(Move, work))


def decode(backend: CpuBackend, order: NDArray[np.integer]) -> Ints:
    space = backend.space(0)
    if not isinstance(space, decoding.DecodingWorkspace):
        return no_wait_of(backend.problem).decode(order.astype(np.int64))
    jobs = backend.upload(order[None])[0]
    backend.pool.run(decoding.trace_order, lambda _: (space, jobs), 1, backend.work.vector / backend.lanes)
    return decoding.traced_starts(space, jobs)


def _best_timetable(routes: Routes) -> tuple[Callable[[list[Routes]], tuple[Any, Any]], int]:
    """The function that makes the fastest timetable for the shop, and the work of decoding an order."""
    pairs, visits = len(routes.lengths) ** 2, np.bincount(routes.machines[routes.machines != NO_MACHINE])
    clashes, words = int(visits @ visits), mask_length(routes)
    if max(pairs, clashes) > MOST_CLASHES:
        return make_lists, 8 * clashes
    if words <= min(LONGEST_MASK, MOST_MASK_WORDS // pairs):
        return make_masks, pairs * words // 4
    return make_ranges, 30 * pairs
