"""Iterated greedy, as `gpusched.backends.reference.greedy` defines it.

One walker fills the lanes: with the moves of a whole scan for makespan, and with a job's places for sums.
"""

from typing import NamedTuple

from gpusched.backends.cpu.evaluation.best_place import Insertion, best_place
from gpusched.backends.cpu.evaluation.heads_and_tails import trace
from gpusched.backends.cpu.evaluation.inserts import lowest_per_source, lowest_target, scan_improving
from gpusched.backends.cpu.evaluation.scans import Neighbourhood
from gpusched.backends.cpu.moves import reinsert
from gpusched.backends.cpu.search.walkers import Walk, record, step_key, threshold
from gpusched.backends.cpu.workspace import CostWorkspace, MakespanWorkspace, Workspace
from gpusched.backends.interface import DESCENT_MOVES, DESCENT_PASSES
from gpusched.backends.native.draws import below, derive, round_from
from gpusched.backends.native.jit import Kernel, generic, inline, routine
from gpusched.backends.native.memory import Pointer, copy, raw, shifted
from gpusched.backends.native.work_counter import is_set, shared_range
from gpusched.model.numbers.units import INT64_MAX


class Greedy(NamedTuple):
    """The rule, with one thread's scratch."""

    removed: int
    partial: bool
    window: int
    thresholds: Pointer
    trial: Pointer  # [jobs]
    moves: Neighbourhood  # a table of inserts, which only makespan uses


@Kernel
def advance_greedy(arrays: Workspace, settings: Greedy, steps: Walk) -> None:
    space, rule, walk = raw(arrays), raw(settings), raw(steps)
    n = space.jobs
    for row in shared_range(space.counter, walk.walkers, 1):
        order = shifted(walk.orders, row * n)
        value = trace(space, order, n, 0)
        best = min(walk.best_values[row], value)
        for step in range(walk.start, walk.stop):
            key = step_key(walk, row, step)
            copy(rule.trial, order, n)
            trial_value = _rebuild(space, rule, key)
            if is_set(space.halt):
                return
            if trial_value - value <= threshold(rule.thresholds, key):
                value = trial_value
                copy(order, rule.trial, n)
            best = record(walk, row, step, value, best)


@inline
def _rebuild(space: Workspace, rule: Greedy, key: int) -> int:
    """Destroys, rebuilds and improves the trial order, and returns its value."""
    n, kept, trial = space.jobs, space.jobs - rule.removed, rule.trial
    for count in range(n, kept, -1):
        reinsert(trial, below(derive(key, 0), count, count), count - 1)
    if rule.partial and kept > 1:
        descend(space, rule, kept, derive(key, 1))
    place = 0
    for count in range(kept, n):
        if is_set(space.halt):
            break
        trace(space, trial, count, place)
        tie_start = below(derive(key, 2), count, count + 1)
        place, _ = best_place(space, Insertion(trial, count, count, 0, count + 1, tie_start), INT64_MAX)
        reinsert(trial, count, place)
    return descend(space, rule, n, derive(key, 3))


@generic
def _descend(space: Workspace, rule: Greedy, count: int, key: int) -> int: ...


@routine
def descend(space: Workspace, rule: Greedy, count: int, key: int) -> int:
    """Improves the first `count` jobs of the trial order by inserts, and returns their value."""
    return _descend(space, rule, count, key)


@_descend.of(MakespanWorkspace)
def _(space: Workspace, rule: Greedy, count: int, key: int) -> int:
    order, table, stride = rule.trial, rule.moves.table, rule.moves.stride
    value = trace(space, order, count, 0)
    for made in range(DESCENT_MOVES):
        if is_set(space.halt):
            break
        scan_improving(space, order, count, table, stride, value)
        lowest = lowest_per_source(space, table, stride, count)
        i = first = below(key, 2 * made, count)
        for further in range(1, count):
            if lowest[round_from(first, further, count)] < lowest[i]:
                i = round_from(first, further, count)
        if lowest[i] >= value:
            break
        reinsert(order, i, lowest_target(space, table, stride, count, i, below(key, 2 * made + 1, count)))
        value = trace(space, order, count, 0)
    return value


@_descend.of(CostWorkspace)
def _(space: Workspace, rule: Greedy, count: int, key: int) -> int:
    order, window = rule.trial, min(rule.window, count)
    value, i, failures = trace(space, order, count, 0), below(key, 0, count), 0
    for _ in range(DESCENT_PASSES * count):
        if failures == count or is_set(space.halt):
            break
        low = max(0, min(i - window // 2, count - window))
        j = best_place(space, Insertion(order, count, i, low, low + window, low), value - 1)[0]
        failures += 1
        if j >= 0:
            reinsert(order, i, j)
            value, failures = trace(space, order, count, min(i, j)), 0
        i = round_from(i, 1, count)
    return value
