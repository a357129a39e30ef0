"""Simulated annealing on a window, whose every step frees a few jobs and solves for them again.

The other jobs may slide, but each pair stays on its side of its forbidden ranges (see `branching`). One pair
is forced to change sides, and branch and bound looks for the best schedule within the acceptance threshold.
"""

from typing import NamedTuple

import numpy as np
from numba import int64

from gpusched.backends.interface import THRESHOLDS
from gpusched.backends.native.draws import below, derive
from gpusched.backends.native.jit import Kernel, inline
from gpusched.backends.native.memory import Pointer, aligned_zeros, copy, raw
from gpusched.model.numbers.units import Ints
from gpusched.variants.no_wait.search import branching
from gpusched.variants.no_wait.search.branching import Tree
from gpusched.variants.no_wait.search.window import FIRST_JOB, SIDE, SINK, Window

# Which jobs a step frees: any, those near a moment, or those near two. At *cuts* the stretches of the
# schedule between the moments may change places too.
ANY, ONE_MOMENT, TWO_MOMENTS, ONE_CUT, TWO_CUTS = range(5)
STYLES = 5

ONE_JOB = 128  # the number of jobs to free is kept in fixed point
MORE, FEWER = 4, 12  # what it changes by after a search that was finished, and one that was not
FIRST_FREED = 6
STEP_NODES = 200  # a step's search ends after so many
ROOT_NODES = 16  # making a root costs about as much as so many nodes
MOMENTS = 1024  # times are compared in so many parts of the window


class Chain(NamedTuple):
    key: int
    longest: int  # no schedule of the chain is longer
    lengths: Pointer
    starts: Pointer
    best: Pointer
    freed: Pointer  # [style]
    steps: Pointer  # how many have been taken
    groups: Pointer
    middles: Pointer
    distances: Pointer


def make_chain(window: Window, key: int, longest: int) -> Chain:
    starts, best, groups, middles, distances = aligned_zeros((5, SIDE), np.int64)[:, : len(window.starts)]
    starts[:] = best[:] = window.starts
    freed, steps = aligned_zeros(STYLES, np.int64), aligned_zeros(1, np.int64)
    freed[:] = FIRST_FREED * ONE_JOB
    return Chain(key >> 1, longest, window.lengths, starts, best, freed, steps, groups, middles, distances)


@Kernel
def resolve(tree: Tree, chain: Chain, thresholds: Ints, budget: int) -> None:
    """Takes steps until they have cost `budget` nodes."""
    tree, chain = raw(tree), raw(chain)
    while budget > 0:
        key = derive(chain.key, chain.steps[0])
        chain.steps[0] += 1
        style = below(key, 0, STYLES)
        job = _choose_groups(tree.size, chain, style, derive(key, 1))
        ceiling = min(chain.longest, chain.starts[SINK] + thresholds[below(key, 2, THRESHOLDS)])
        branching.make_root(tree, chain.groups, chain.starts, ceiling)
        _force_change(tree, chain, job, below(key, 3, 2))
        for cell in range(branching.CELLS):
            tree.failures[cell] = 1
        budget -= ROOT_NODES + branching.explore(tree, STEP_NODES, int64(derive(key, 4)))

        freed = chain.freed[style] + (MORE if tree.state[branching.DEPTH] < 0 else -FEWER)
        chain.freed[style] = max(ONE_JOB, min(freed, (tree.size - FIRST_JOB) * ONE_JOB))
        if tree.state[branching.CEILING] < ceiling:
            copy(chain.starts, tree.found, tree.size)
            if chain.starts[SINK] < chain.best[SINK]:
                copy(chain.best, chain.starts, tree.size)


@inline
def _choose_groups(size: int, chain: Chain, style: int, key: int) -> int:
    """Gives each freed job a group of its own, and returns one of them."""
    tick, jobs = chain.starts[SINK] // MOMENTS + 1, size - FIRST_JOB
    moments = chain.starts[SINK] // tick + 1
    first = below(key, 0, moments)
    second = below(key, 1, moments) if style in (TWO_MOMENTS, TWO_CUTS) else first
    for item in range(size):
        middle = chain.middles[item] = (chain.starts[item] + chain.lengths[item] // 2) // tick
        distance = 0 if style == ANY else min(abs(middle - first), abs(middle - second))
        chain.distances[item] = distance + below(key, SIDE + item, 1 + 3 * moments // (2 * jobs))
        stretch = int64(middle > first) + int64(middle > second) if style >= ONE_CUT else 0
        chain.groups[item] = item if item < FIRST_JOB else SIDE + stretch

    count = min(jobs, (chain.freed[style] + below(key, 2, ONE_JOB)) // ONE_JOB)
    chosen, drawn = FIRST_JOB, below(key, 3, count)
    for turn in range(count):
        nearest = -1
        for item in range(FIRST_JOB, size):
            fixed = chain.groups[item] != item
            if fixed and (nearest < 0 or chain.distances[item] < chain.distances[nearest]):
                nearest = item
        chain.groups[nearest] = nearest
        chosen = nearest if turn == drawn else chosen
    return chosen


@inline
def _force_change(tree: Tree, chain: Chain, job: int, later: int) -> None:
    """Makes the job pass a range that it has with its nearest neighbour, to a later start or an earlier."""
    nearest = 2 * MOMENTS
    for other in range(FIRST_JOB, tree.size):
        i, j = (job, other) if later else (other, job)
        side = branching.side_below(tree, i * SIDE + j, chain.starts[j] - chain.starts[i])
        distance = abs(chain.middles[i] - chain.middles[j])
        if side > -tree.far and distance < nearest:
            nearest = distance
            branching.set_branch(tree, 0, j, i, 1 - side)
