"""Branch and bound on the differences of starts in a `Window`, whose items are its jobs and two ends.

Each pair of items has forbidden ranges: the differences at which they would collide on a machine.
A node is three matrices, in which the cell of items i and j is number i * SIDE + j:

- *least*, a lower bound on t_j - t_i. It is transitively closed, and lies in no forbidden range.
- *limit*, how far that bound can rise before it enters the next range.
- *widest*, the widest range that the pair can still be on either side of, or 0.

A branch chooses a side of one range. Where no choice is left, the origin's row is the best schedule of the
node. A lane is a column j, and a tree belongs to one thread.
"""

from typing import NamedTuple

import numpy as np

from gpusched.backends.native.jit import inline, routine
from gpusched.backends.native.lanes import lane_count, load, mask_bits, maximum, store
from gpusched.backends.native.memory import Pointer, aligned_copy, aligned_zeros, copy, lowest_bit, shifted
from gpusched.variants.no_wait.search.window import FIRST_JOB, ORIGIN, SIDE, SINK, Window
from gpusched.variants.no_wait.starts import lane_type

CELLS = SIDE * SIDE
LIMIT, WIDEST, NODE = CELLS, 2 * CELLS, 3 * CELLS  # where a node's matrices begin, and its size
MAX_DEPTH = 1024
MAX_FAILURES = 2**30
SCORE_BITS = 15  # lengths of time are cut to so many bits when pairs are compared

# The entries of `Tree.state`.
DEPTH = 0  # of the node to take next; -1 when the search is over
CEILING = 1  # the latest start of the sink that is of interest
CHOICES = 2  # how many of `pairs` are in use
TOO_DEEP = 3  # whether a node was dropped for lack of room, so that the search proves nothing


class Tree(NamedTuple):
    size: int  # how many items there are
    far: int  # beyond any difference
    coarse: int  # the shift that leaves SCORE_BITS
    first: Pointer  # [cell]: the pair's first range. After its last comes one from `far` to `far`.
    low: Pointer
    high: Pointer
    base: Pointer  # [cell]: the least differences in any schedule
    nodes: Pointer  # [depth, NODE]
    branches: Pointer  # [depth, 3]: i, j and the least t_j - t_i, not yet applied to the node
    failures: Pointer  # [cell]: 1 more than the number of nodes that failed at the pair
    pairs: Pointer  # the cells with j < i that had a choice at the root
    found: Pointer  # the starts of the latest schedule, which is the best
    state: Pointer


def make_tree(window: Window, longest: int) -> Tree:
    """For schedules of the window in which the sink starts by `longest`."""
    size, ranges = len(window.starts), window.differences
    reach = max(longest, int(ranges.high.max(initial=0)))
    kind = lane_type(reach + 1)

    first = np.zeros((SIDE, SIDE), np.int64)
    first[:size, :size] = (ranges.first[:-1] + np.arange(size * size)).reshape(size, size)
    base = np.full((SIDE, SIDE), -longest)
    base[ORIGIN, FIRST_JOB:size], base[:size, SINK] = 0, window.lengths
    base[ORIGIN, SINK] = window.shortest
    np.fill_diagonal(base, 0)
    return Tree(
        size=size,
        far=reach + 1,
        coarse=max(0, (2 * reach).bit_length() - SCORE_BITS),
        first=first,
        low=aligned_copy(np.insert(ranges.low, ranges.first[1:], reach + 1), kind),
        high=aligned_copy(np.insert(ranges.high, ranges.first[1:], reach + 1), kind),
        base=aligned_copy(base, kind),
        nodes=aligned_zeros((MAX_DEPTH, NODE), kind),
        branches=aligned_zeros((MAX_DEPTH, 3), np.int64),
        failures=np.ones(CELLS, np.int64),
        pairs=aligned_zeros(CELLS, np.int64),
        found=aligned_zeros(SIDE, np.int64),
        state=aligned_zeros(4, np.int64),
    )


@routine
def make_root(tree: Tree, groups: Pointer, starts: Pointer, ceiling: int) -> None:
    """Makes the root. Two items of one group stay on the sides of their ranges that they have in `starts`."""
    root, size = tree.nodes, tree.size
    copy(root, tree.base, size * SIDE)
    for cell in range(size * SIDE):
        root[LIMIT + cell], root[WIDEST + cell] = tree.far, 0
    for i in range(size):
        for j in range(size):
            cell = i * SIDE + j
            if groups[i] == groups[j]:
                root[cell] = max(root[cell], side_below(tree, cell, starts[j] - starts[i]))
            else:
                root[LIMIT + cell] = -tree.far
    for middle in range(size):
        _join(root, size, middle, middle, 0)
    tree.state[DEPTH], tree.state[CEILING], tree.state[CHOICES] = 0, ceiling, 0
    set_branch(tree, 0, ORIGIN, ORIGIN, 0)


@routine
def explore(tree: Tree, budget: int, random_bits: int) -> int:
    """Searches depth first for `budget` nodes at most, and returns how many it took.

    Each schedule found lowers the ceiling. The `random_bits` say in turn which side comes first.
    """
    state, depth, taken = tree.state, tree.state[DEPTH], 0
    while depth >= 0 and taken < budget:
        node, branch = shifted(tree.nodes, depth * NODE), shifted(tree.branches, 3 * depth)
        taken += 1
        if not (
            _tighten(tree, node, branch[0], branch[1], branch[2])
            and _tighten(tree, node, SINK, ORIGIN, -state[CEILING])
            and _leave_ranges(tree, node)
        ):
            depth -= 1
            continue
        if depth == 0:
            _list_choices(tree)
        cell = _hardest_pair(tree, node)
        if cell < 0:
            for item in range(tree.size):
                tree.found[item] = node[ORIGIN * SIDE + item]
            state[CEILING] = tree.found[SINK] - 1
            depth -= 1
        elif depth + 1 == MAX_DEPTH:
            state[TOO_DEEP] = 1
            depth -= 1
        else:
            _split(tree, depth, cell, random_bits >> (taken & 63) & 1)
            depth += 1
    state[DEPTH] = depth
    return taken


@inline
def side_below(tree: Tree, cell: int, difference: int) -> int:
    """How far an allowed difference can fall without entering a range."""
    r = _next_range(tree, cell, difference)
    return tree.high[r - 1] if r > tree.first[cell] else -tree.far


@inline
def set_branch(tree: Tree, depth: int, i: int, j: int, least: int) -> None:
    tree.branches[3 * depth], tree.branches[3 * depth + 1], tree.branches[3 * depth + 2] = i, j, least


@inline
def _opposite(cell: int) -> int:
    return (cell & SIDE - 1) * SIDE + cell // SIDE


@inline
def _next_range(tree: Tree, cell: int, difference: int) -> int:
    """The pair's first range that ends above the difference."""
    r = tree.first[cell]
    while True:
        above = mask_bits(load(tree.high, r) > difference)
        if above:
            return r + lowest_bit(above)
        r += lane_count(tree.high)


@inline
def _join(node: Pointer, size: int, i: int, j: int, least: int) -> None:
    """Raises every bound to the path that leads to i, takes `least` from there to j, and goes on."""
    for column in range(0, SIDE, lane_count(node)):
        if column < size:
            onward = load(node, j * SIDE + column) + least
            for item in range(size):
                row = shifted(node, item * SIDE)
                store(row, column, maximum(load(row, column), onward + row[i]))


@inline
def _tighten(tree: Tree, node: Pointer, i: int, j: int, least: int) -> bool:
    """Requires t_j - t_i >= least. Says whether that is possible."""
    if least + node[j * SIDE + i] > 0:
        cell = max(i, j) * SIDE + min(i, j)
        tree.failures[cell] = min(tree.failures[cell] + 1, MAX_FAILURES)
        return False
    if least > node[i * SIDE + j]:
        _join(node, tree.size, i, j, least)
    return True


@inline
def _leave_ranges(tree: Tree, node: Pointer) -> bool:
    """Lifts each bound that is inside a range to its end, until none is. Says whether that is possible."""
    i = settled = 0
    while settled < tree.size:
        passed = 0
        for column in range(0, SIDE, lane_count(node)):
            at = i * SIDE + column
            passed |= mask_bits(load(node, at) > load(node, LIMIT + at)) << column
        while passed:
            j = lowest_bit(passed)
            passed &= passed - 1
            cell, opposite = i * SIDE + j, j * SIDE + i
            r = _next_range(tree, cell, node[cell])
            if tree.low[r] < node[cell]:
                if not _tighten(tree, node, i, j, tree.high[r]):
                    return False
                r, settled = r + 1, -1
            node[LIMIT + cell], widest = tree.low[r], 0
            while tree.low[r] < -node[opposite]:
                r, widest = r + 1, max(widest, tree.high[r] - tree.low[r])
            node[WIDEST + cell] = node[WIDEST + opposite] = widest
        i, settled = i + 1 if i + 1 < tree.size else 0, settled + 1
    return True


@inline
def _list_choices(tree: Tree) -> None:
    count = 0
    for i in range(tree.size):
        for cell in range(i * SIDE, i * SIDE + i):
            tree.pairs[count] = cell
            count += tree.nodes[WIDEST + cell] > 0
    tree.state[CHOICES] = count


@inline
def _hardest_pair(tree: Tree, node: Pointer) -> int:
    """The first cell with the highest failures * widest range / room for the difference, or -1."""
    best, best_weight, best_room = -1, 0, 1
    for index in range(tree.state[CHOICES]):
        cell = tree.pairs[index]
        weight = tree.failures[cell] * -(-node[WIDEST + cell] >> tree.coarse)
        room = 1 + (-node[_opposite(cell)] - node[cell] >> tree.coarse)
        if weight * best_room > best_weight * room:
            best, best_weight, best_room = cell, weight, room
    return best


@inline
def _split(tree: Tree, depth: int, cell: int, below_first: int) -> None:
    """Copies the node to the next depth, and gives each of the two a side of the pair's widest range."""
    node = shifted(tree.nodes, depth * NODE)
    r = _next_range(tree, cell, node[cell])
    while tree.high[r] - tree.low[r] != node[WIDEST + cell]:
        r += 1
    for matrix in range(0, NODE, CELLS):
        copy(shifted(node, NODE + matrix), shifted(node, matrix), tree.size * SIDE)
    i, j = cell // SIDE, cell & SIDE - 1
    set_branch(tree, depth + 1 - below_first, i, j, tree.high[r])
    set_branch(tree, depth + below_first, j, i, -tree.low[r])
