"""The backend interface, implemented on Python lists."""

import numpy as np

from gpusched.backends import interface
from gpusched.backends.beams import Beam
from gpusched.backends.interface import Backend, Keys, Move, Orders, ThresholdWalkers, Walkers
from gpusched.backends.moves import moved, neighbourhood
from gpusched.backends.reference.annealing import AnnealingWalker, RankedWalker
from gpusched.backends.reference.beam import ReferenceBeam
from gpusched.backends.reference.breeding import RANK_CODING, next_generation, order_coding
from gpusched.backends.reference.greedy import GreedyWalker, SteepestGreedyWalker
from gpusched.backends.reference.heat_bath import Bath, HeatBathWalker
from gpusched.backends.reference.ranks import decoded
from gpusched.backends.reference.tabu import TabuWalker
from gpusched.backends.reference.walkers import ThresholdGroup, WalkerGroup
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem


class ReferenceBackend(Backend):
    name = "reference"

    def __init__(self, problem: Problem, stopwatch: Stopwatch) -> None:
        super().__init__(problem, stopwatch)
        self._evaluate = problem.variant.module(self.name).evaluator(problem, stopwatch)

    def evaluate(self, orders: Orders) -> Ints:
        return np.array([self._evaluate(order) for order in orders.tolist()], dtype=np.int64)

    def scan(self, orders: Orders, move: Move) -> Ints:
        count, n = orders.shape
        if move == Move.ADJACENT:
            cells, shape = neighbourhood(move, n), [count, n - 1]
        else:
            cells, shape = [(i, j) for i in range(n) for j in range(n)], [count, n, n]
        values = [self._evaluate(moved(order, move, i, j)) for order in orders.tolist() for i, j in cells]
        return np.array(values, dtype=np.int64).reshape(shape)

    def insert_jobs(self, orders: Orders, start: int, stop: int, latest: bool) -> None:
        for order in orders:
            for last in range(start, stop):
                partial = order[: last + 1].tolist()
                places = range(last, -1, -1) if latest else range(last + 1)
                trials = [moved(partial, Move.INSERT, last, place) for place in places]
                order[: last + 1] = min(trials, key=self._evaluate)

    def breed(self, population: Orders, ranking: Ints, rule: interface.Breeding, seed: int) -> Orders:
        rows = next_generation(population[ranking].tolist(), order_coding(rule), rule, seed)
        return np.array(rows, dtype=np.int32)

    def breed_ranked(
        self, population: Orders, keys: Keys, ranking: Ints, rule: interface.Breeding, seed: int
    ) -> tuple[Orders, Keys]:
        rows = next_generation(keys[ranking].tolist(), RANK_CODING, rule, seed)
        return np.array([decoded(row) for row in rows], dtype=np.int32), np.array(rows, dtype=np.int32)

    def annealing_walkers(self, orders: Orders, rule: interface.AnnealingRule, seed: int) -> ThresholdWalkers:
        return ThresholdGroup(
            RankedWalker if rule.ranked else AnnealingWalker, orders, self._evaluate, rule, seed
        )

    def heat_bath_walkers(self, orders: Orders, rule: interface.HeatBathRule, seed: int) -> ThresholdWalkers:
        bath = Bath(rule, self.problem.ticks.setup_rows.tolist())
        return ThresholdGroup(HeatBathWalker, orders, self._evaluate, bath, seed)

    def tabu_walkers(self, orders: Orders, rule: interface.TabuRule, seed: int) -> Walkers:
        return WalkerGroup(TabuWalker, orders, self._evaluate, rule, seed)

    def greedy_walkers(self, orders: Orders, rule: interface.GreedyRule, seed: int) -> ThresholdWalkers:
        kind = SteepestGreedyWalker if self.problem.objective.is_makespan else GreedyWalker
        return ThresholdGroup(kind, orders, self._evaluate, rule, seed)

    def beam(self, width: int, cutoff: int) -> Beam:
        return ReferenceBeam(self.problem, self.stopwatch, width, cutoff)
