"""The assignment bound of a tour, and branch and bound on its subtours (Carpaneto and Toth 1980).

An assignment gives each city a successor of its own, but may fall into several cycles. A node branches on the
cycle with the fewest free arcs: child t keeps the first t - 1 of them and bans the next. One shortest
augmenting path then mends the assignment.
"""

from typing import NamedTuple

import numpy as np

from gpusched.backends.native.jit import Kernel, inline, routine
from gpusched.backends.native.memory import Pointer, aligned_zeros, copy, raw, shifted
from gpusched.model.numbers.units import Ints

MAX_DEPTH = 512
NONE = -1
UNREACHED = 2**63 - 1

# A node is a row for each of these. The cost of an arc is at least the sum of its two cities' duals.
SUCCESSOR, PREDECESSOR, LEAVING, ENTERING = range(4)
ROWS = 4
# The entries of `Assignments.state`.
DEPTH = 0  # of the node whose children are being made; -1 when the search is over
CEILING = 1  # only cheaper tours are of interest
ASSIGNED = 2  # how many cities have a successor in the root
TOO_DEEP = 3  # whether a node was dropped for lack of room, so that the search proves nothing


class Assignments(NamedTuple):
    size: int
    costs: Pointer  # [from, to]
    banned: Pointer  # [from, to], as bytes
    kept: Pointer  # [city]: 1 + the depth of the node that has fixed its successor, or 0
    nodes: Pointer  # [depth, ROWS, city]
    bounds: Pointer  # [depth]
    cities: Pointer  # [depth]: whose arc the node's current child bans, or NONE before the first child
    distances: Pointer
    via: Pointer
    waiting: Pointer
    found: Pointer  # the successors in the best tour
    state: Pointer


def make_assignments(costs: Ints, banned: Pointer) -> Assignments:
    size = len(costs)
    nodes = aligned_zeros((MAX_DEPTH, ROWS, size), np.int64)
    nodes[0, SUCCESSOR] = nodes[0, PREDECESSOR] = NONE
    kept, distances, via, waiting, found = aligned_zeros((5, size), np.int64)
    bounds, cities = aligned_zeros((2, MAX_DEPTH), np.int64)
    nodes[0, ENTERING] = costs.min(axis=0, where=banned == 0, initial=UNREACHED)
    bounds[0] = nodes[0, ENTERING].sum()
    cities[0], state = NONE, aligned_zeros(4, np.int64)
    scratch = distances, via, waiting
    return Assignments(size, costs, banned, kept, nodes, bounds, cities, *scratch, found, state)


@Kernel
def assign(tree: Assignments, budget: int) -> None:
    """Goes on with the root's assignment, until about `budget` arcs are examined."""
    tree = raw(tree)
    while budget > 0 and tree.state[ASSIGNED] < tree.size:
        budget -= _augment(tree, 0, tree.state[ASSIGNED], UNREACHED)
        tree.state[ASSIGNED] += 1


@Kernel
def branch(tree: Assignments, budget: int) -> int:
    """Searches depth first until about `budget` arcs are examined. Returns how many nodes it made."""
    tree = raw(tree)
    size, state, depth, made = tree.size, tree.state, tree.state[DEPTH], 0
    while depth >= 0 and budget > 0:
        node, city = _row(tree, depth, SUCCESSOR), tree.cities[depth]
        if city == NONE:
            city = _tightest_cycle(tree, depth)
        else:
            tree.banned[city * size + node[city]], tree.kept[city] = 0, depth + 1
        city = _next_free(tree, node, city) if city != NONE and tree.bounds[depth] < state[CEILING] else NONE
        if city == NONE or depth + 1 == MAX_DEPTH:
            state[TOO_DEEP] |= city != NONE
            for other in range(size):
                tree.kept[other] = 0 if tree.kept[other] == depth + 1 else tree.kept[other]
            depth -= 1
            continue
        tree.banned[city * size + node[city]], tree.cities[depth] = 1, city
        copy(_row(tree, depth + 1, SUCCESSOR), node, ROWS * size)
        _row(tree, depth + 1, PREDECESSOR)[node[city]] = NONE
        tree.bounds[depth + 1], tree.cities[depth + 1] = tree.bounds[depth], NONE
        budget -= 8 * size + _augment(tree, depth + 1, city, state[CEILING])
        depth += tree.bounds[depth + 1] < state[CEILING]
        made += 1
    state[DEPTH] = depth
    return made


@inline
def _row(tree: Assignments, depth: int, row: int) -> Pointer:
    return shifted(tree.nodes, (depth * ROWS + row) * tree.size)


@inline
def _next_free(tree: Assignments, successors: Pointer, first: int) -> int:
    """The first city of the cycle from there on whose successor is not fixed, or NONE."""
    city = first
    while tree.kept[city]:
        city = successors[city]
        if city == first:
            return NONE
    return city


@inline
def _tightest_cycle(tree: Assignments, depth: int) -> int:
    """A city of the cycle with the fewest free arcs. A whole tour is recorded instead, and gives NONE."""
    successors, seen = _row(tree, depth, SUCCESSOR), tree.via
    for city in range(tree.size):
        seen[city] = 0
    best, fewest, cycles = NONE, UNREACHED, 0
    for first in range(tree.size):
        if not seen[first]:
            city, free, cycles = first, 0, cycles + 1
            while not seen[city]:
                seen[city], free, city = 1, free + (tree.kept[city] == 0), successors[city]
            if free < fewest:
                best, fewest = first, free
    if cycles == 1 and tree.bounds[depth] < tree.state[CEILING]:
        tree.state[CEILING] = tree.bounds[depth]
        copy(tree.found, successors, tree.size)
    return best if cycles > 1 else NONE


@routine
def _augment(tree: Assignments, depth: int, source: int, ceiling: int) -> int:
    """Finds the city a successor by Dijkstra's method, and raises the node's bound by the path's length.

    If that reaches the ceiling, only the bound is set. Returns how many arcs were looked at.
    """
    successors, predecessors = _row(tree, depth, SUCCESSOR), _row(tree, depth, PREDECESSOR)
    leaving, entering = _row(tree, depth, LEAVING), _row(tree, depth, ENTERING)
    distances, waiting, count = tree.distances, tree.waiting, 0
    for target in range(tree.size):
        distances[target], waiting[count] = UNREACHED, target
        count += predecessors[target] == NONE or tree.kept[predecessors[target]] == 0
    total, city, length, looks = count, source, 0, 0
    while city != NONE:
        nearest, least, offset = 0, UNREACHED, length - leaving[city]
        for index in range(count):
            target = waiting[index]
            distance = offset + tree.costs[city * tree.size + target] - entering[target]
            if distance < distances[target] and not tree.banned[city * tree.size + target]:
                distances[target], tree.via[target] = distance, city
            if distances[target] < least or (distances[target] == least and predecessors[target] == NONE):
                nearest, least = index, distances[target]
        looks += count
        if least >= ceiling - tree.bounds[depth]:
            tree.bounds[depth] = ceiling
            return looks
        count -= 1
        waiting[nearest], waiting[count] = waiting[count], waiting[nearest]
        city, length = predecessors[waiting[count]], least

    tree.bounds[depth] += length
    leaving[source] += length
    for index in range(count + 1, total):
        target = waiting[index]
        entering[target] -= length - distances[target]
        leaving[predecessors[target]] += length - distances[target]
    target = waiting[count]
    while city != source:
        city = predecessors[target] = tree.via[target]
        successors[city], target = target, successors[city]
    return looks
