"""The contract's operations, on lists."""

import numpy as np

from gpusched.backends.beams import Beam
from gpusched.backends.contract import (
    Backend,
    Breeding,
    GreedyRule,
    GreedyWalkers,
    Move,
    Orders,
    TabuRule,
    Walkers,
)
from gpusched.backends.reference.beam import ReferenceBeam
from gpusched.backends.reference.breeding import next_generation
from gpusched.backends.reference.greedy import GreedyGroup, GreedyWalker
from gpusched.backends.reference.moves import moved, neighbourhood
from gpusched.backends.reference.tabu import TabuWalker
from gpusched.backends.reference.values import valuer
from gpusched.backends.reference.walkers import WalkerGroup
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import Problem
from gpusched.model.units import Ints


class ReferenceBackend(Backend):
    name = "reference"

    def __init__(self, problem: Problem, stopwatch: Stopwatch) -> None:
        super().__init__(problem, stopwatch)
        self._value = valuer(problem, stopwatch)

    def evaluate(self, orders: Orders) -> Ints:
        return np.array([self._value(order) for order in orders.tolist()], dtype=np.int64)

    def scan(self, orders: Orders, move: Move) -> Ints:
        count, n = orders.shape
        if move == Move.ADJACENT:
            cells, shape = neighbourhood(move, n), [count, n - 1]
        else:
            cells, shape = [(i, j) for i in range(n) for j in range(n)], [count, n, n]
        values = [self._value(moved(order, move, i, j)) for order in orders.tolist() for i, j in cells]
        return np.array(values, dtype=np.int64).reshape(shape)

    def insert_jobs(self, orders: Orders, start: int, stop: int, latest: bool) -> None:
        for order in orders:
            for last in range(start, stop):
                partial = order[: last + 1].tolist()
                places = range(last, -1, -1) if latest else range(last + 1)
                trials = [moved(partial, Move.INSERT, last, place) for place in places]
                order[: last + 1] = min(trials, key=self._value)

    def breed(self, population: Orders, ranking: Ints, rule: Breeding, seed: int) -> Orders:
        return np.array(next_generation(population[ranking].tolist(), rule, seed), dtype=np.int32)

    def tabu_walkers(self, orders: Orders, rule: TabuRule, seed: int) -> Walkers:
        return WalkerGroup(orders, seed, lambda order, key: TabuWalker(order, self._value, key, rule))

    def greedy_walkers(self, orders: Orders, rule: GreedyRule, seed: int) -> GreedyWalkers:
        makespan = self.problem.objective == "makespan"
        return GreedyGroup(
            orders, seed, lambda order, key: GreedyWalker(order, self._value, key, rule, makespan)
        )

    def beam(self, width: int, cutoff: int) -> Beam:
        return ReferenceBeam(self.problem, self.stopwatch, width, cutoff)
