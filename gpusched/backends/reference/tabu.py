"""Tabu search over a whole neighbourhood."""

import numpy as np

from gpusched.backends.contract import Move, Orders, TabuRule, Walkers
from gpusched.backends.draws import below, derive
from gpusched.backends.reference.moves import moved, neighbourhood
from gpusched.backends.reference.values import Order, Valuer
from gpusched.model.units import Ints


class TabuWalker:
    def __init__(self, order: Order, value: Valuer, rule: TabuRule, key: int) -> None:
        self.value, self.rule, self.key = value, rule, key
        self.order = self.best_order = order
        self.best_value = value(order)
        self.free_from = [0] * len(order)  # the step from which each job may move again
        self.step = 0

    def take_step(self) -> None:
        """Makes the best move that is not tabu, or that beats the best value (aspiration).

        If there is none, makes the best move of all. Ties go to the lowest i and then the lowest j, each
        counted round from a random position, so that a walker on a plateau has no favourite end.
        """
        order, rule, n = self.order, self.rule, len(self.order)
        key = derive(self.key, self.step)
        first_i, first_j = below(key, 0, n), below(key, 1, n)

        def jobs_moved(i: int, j: int) -> list[int]:
            return [order[i]] if rule.move == Move.INSERT else [order[i], order[j]]

        candidates = []
        for i, j in neighbourhood(rule.move, n):
            value = self.value(moved(order, rule.move, i, j))
            tabu = any(self.step < self.free_from[job] for job in jobs_moved(i, j))
            forbidden = tabu and value >= self.best_value
            candidates.append((forbidden, value, (i - first_i) % n, (j - first_j) % n, i, j))
        _, value, _, _, i, j = min(candidates)

        self.step += 1
        tenure = rule.shortest + below(key, 2, rule.longest - rule.shortest + 1)
        for job in jobs_moved(i, j):
            self.free_from[job] = self.step + tenure
        self.order = moved(order, rule.move, i, j)
        if value < self.best_value:
            self.best_order, self.best_value = self.order, value


class TabuWalkers(Walkers):
    def __init__(self, orders: Orders, value: Valuer, rule: TabuRule, seed: int) -> None:
        self.best_orders = orders.copy()
        self._walkers = [
            TabuWalker(order, value, rule, derive(seed, row)) for row, order in enumerate(orders.tolist())
        ]

    def advance(self, steps: int) -> Ints:
        trace = np.empty((len(self._walkers), steps), dtype=np.int64)
        for row, walker in enumerate(self._walkers):
            for step in range(steps):
                walker.take_step()
                trace[row, step] = walker.best_value
            self.best_orders[row] = walker.best_order
        return trace
