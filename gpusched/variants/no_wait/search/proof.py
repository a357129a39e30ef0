"""Branch and bound over all schedules of a shop that fits one window."""

import numpy as np

from gpusched.backends.native.jit import Kernel
from gpusched.backends.native.memory import raw
from gpusched.model.numbers.units import Ints
from gpusched.variants.no_wait.search import branching
from gpusched.variants.no_wait.search.branching import CEILING, DEPTH, Tree
from gpusched.variants.no_wait.search.window import FIRST_JOB, ORIGIN, SIDE, SINK, Window
from gpusched.variants.no_wait.search.workers import Workers
from gpusched.variants.no_wait.starts import earlier_twins

TURN_NODES = 10_000
GIVEN_AWAY = (ORIGIN, ORIGIN, 1)  # a branch that fails at once
NO_ROOT = -2  # the depth of a tree whose root has yet to be made


class Proof:
    """Each worker has a tree. One that has run out of nodes takes over the largest branch of another."""

    def __init__(self, workers: Workers) -> None:
        self._workers, self._window = workers, Window(workers.routes, workers.best)
        longest = int(self._window.starts[SINK])
        self._trees = [branching.make_tree(self._window, longest) for _ in range(workers.size)]
        for tree in self._trees:
            tree.state[DEPTH] = -1
        first, identical = self._trees[0], earlier_twins(workers.routes)
        first.state[DEPTH] = NO_ROOT
        first.base[FIRST_JOB + identical[identical >= 0], FIRST_JOB + np.flatnonzero(identical >= 0)] = 0

    def advance(self, nodes: int) -> None:
        """Each worker takes about `nodes` nodes. Ends the run once the best schedule is proved."""
        workers = self._workers
        for _ in range(-(-nodes // TURN_NODES)):
            busy = self._share_work()
            if not busy:
                return
            ceiling = workers.run.best_value - 1
            for tree in busy:
                tree.state[CEILING] = ceiling
            arguments = (np.arange(SIDE), self._window.starts, min(nodes, TURN_NODES))
            workers.run.evaluations += sum(workers.turn([(_advance, (tree, *arguments)) for tree in busy]))
            for tree in busy:
                if tree.state[CEILING] < ceiling:
                    workers.offer(tree.found[FIRST_JOB : tree.size])
            if all(tree.state[DEPTH] < 0 and not tree.state[branching.TOO_DEEP] for tree in self._trees):
                workers.raise_bound(workers.run.best_value)

    def _share_work(self) -> list[Tree]:
        """Returns the trees that have work."""
        branches = sorted(
            (depth, number)
            for number, tree in enumerate(self._trees)
            for depth in range(tree.state[DEPTH])
            if tuple(tree.branches[depth]) != GIVEN_AWAY
        )
        idle = [tree for tree in self._trees if tree.state[DEPTH] == -1]
        for taker, (depth, number) in zip(idle, branches, strict=False):
            giver = self._trees[number]
            taker.nodes[0], taker.branches[0] = giver.nodes[depth], giver.branches[depth]
            taker.failures[:], taker.state[DEPTH] = giver.failures, 0
            giver.branches[depth] = GIVEN_AWAY
        return [tree for tree in self._trees if tree.state[DEPTH] != -1]


@Kernel
def _advance(tree: Tree, groups: Ints, starts: Ints, budget: int) -> int:
    tree = raw(tree)
    if tree.state[DEPTH] == NO_ROOT:
        branching.make_root(tree, raw(groups), raw(starts), tree.state[CEILING])
    return branching.explore(tree, budget, 0)
