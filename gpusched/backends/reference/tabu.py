"""Tabu search over a whole neighbourhood."""

from gpusched.backends.draws import below
from gpusched.backends.interface import Move, TabuRule
from gpusched.backends.moves import Evaluate, Order, moved, neighbourhood
from gpusched.backends.reference.walkers import Walker


class TabuWalker(Walker):
    def __init__(self, order: Order, evaluate: Evaluate, rule: TabuRule, key: int) -> None:
        super().__init__(order, evaluate, rule, key)
        self.free_from = [0] * len(order)  # the step from which each job may move again

    def next_order(self, key: int) -> Order:
        """Makes the best move that is not tabu, or that beats the best value (aspiration).

        If there is none, makes the best move of all. Ties go to the lowest i and then the lowest j, each
        counted round from a random position, so that a walker on a plateau has no favourite end.
        """
        order, rule, n = self.order, self.rule, len(self.order)
        first_i, first_j = below(key, 0, n), below(key, 1, n)

        def jobs_moved(i: int, j: int) -> list[int]:
            return [order[i]] if rule.move == Move.INSERT else [order[i], order[j]]

        candidates = []
        for i, j in neighbourhood(rule.move, n):
            if abs(i - j) <= rule.gap:
                continue
            value = self.evaluate(moved(order, rule.move, i, j))
            tabu = any(self.step < self.free_from[job] for job in jobs_moved(i, j))
            forbidden = tabu and value >= self.best_value
            candidates.append((forbidden, value, (i - first_i) % n, (j - first_j) % n, i, j))
        *_, i, j = min(candidates)

        tenure = rule.shortest + below(key, 2, rule.longest - rule.shortest + 1)
        for job in jobs_moved(i, j):
            self.free_from[job] = self.step + 1 + tenure
        return moved(order, rule.move, i, j)
