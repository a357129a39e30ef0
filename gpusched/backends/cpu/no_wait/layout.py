"""Chooses how a no-wait shop's orders are decoded. All the ways give the same values."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gpusched.backends.cpu.line import Line
from gpusched.backends.cpu.memory import aligned_zeros
from gpusched.backends.cpu.no_wait.chain import ChainLine, make_chain
from gpusched.backends.cpu.no_wait.decoding import Decoder, DecodingLine, Loading
from gpusched.backends.cpu.no_wait.intervals import make_ranges
from gpusched.backends.cpu.no_wait.lists import make_lists
from gpusched.backends.cpu.no_wait.masks import make_masks, mask_length
from gpusched.backends.cpu.serial import serial_line
from gpusched.model.operations import NO_MACHINE
from gpusched.model.problem import Problem
from gpusched.model.routes import Routes
from gpusched.model.units import Ints

MOST_CLASHES = 500_000  # pairs of operations on one machine; so many are merged in about a tenth of a second
LONGEST_MASK = 128  # in words; from here on ranges are faster
MOST_MASK_WORDS = 1 << 21


def no_wait_line(problem: Problem, routes: Routes, halt: Ints, tickets: Ints) -> tuple[Line, int]:
    """The line, and about how many vector operations it takes to value an order."""
    n, directions = problem.num_jobs, 1 + problem.pseudo_active
    if routes.chained:
        return serial_line(
            ChainLine, problem, halt, tickets, *make_chain(routes, directions)
        ), 4 * n * directions
    make, work = _best_timetable(routes)
    rules, timetable = make([routes, routes.mirrored] if problem.pseudo_active else [routes])
    decoder = Decoder(directions, problem.reverse_loading, routes.lengths, rules)
    loading = Loading(aligned_zeros(n, np.int32), aligned_zeros((directions, n), np.int64), timetable)
    return serial_line(DecodingLine, problem, halt, tickets, decoder, loading), work * directions


def _best_timetable(routes: Routes) -> tuple[Callable[[list[Routes]], tuple[Any, Any]], int]:
    """What makes it, and the work of loading an order into it."""
    pairs, visits = len(routes.lengths) ** 2, np.bincount(routes.machines[routes.machines != NO_MACHINE])
    clashes, words = int(visits @ visits), mask_length(routes)
    if max(pairs, clashes) > MOST_CLASHES:
        return make_lists, 8 * clashes
    if words <= min(LONGEST_MASK, MOST_MASK_WORDS // pairs):
        return make_masks, pairs * words // 4
    return make_ranges, 30 * pairs
