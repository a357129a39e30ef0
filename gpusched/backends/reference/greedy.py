"""Iterated greedy (Ruiz and Stützle 2007)."""

from gpusched.backends.draws import below, derive
from gpusched.backends.interface import DESCENT_MOVES, DESCENT_PASSES, GreedyRule, Move
from gpusched.backends.moves import Order, moved, neighbourhood
from gpusched.backends.reference.walkers import ThresholdWalker


class GreedyWalker(ThresholdWalker):
    rule: GreedyRule

    def next_order(self, key: int) -> Order:
        trial, removed = list(self.order), []
        for _ in range(self.rule.removed):
            removed.append(trial.pop(below(derive(key, 0), len(trial), len(trial))))
        if self.rule.partial:
            trial = self.descend(trial, derive(key, 1))
        for job in reversed(removed):
            # Many places tie. The first from a random one on is taken, which keeps the walker moving.
            places = len(trial) + 1
            first = below(derive(key, 2), len(trial), places)
            trials = [
                moved([*trial, job], Move.INSERT, places - 1, (first + p) % places) for p in range(places)
            ]
            trial = min(trials, key=self.evaluate)
        trial = self.descend(trial, derive(key, 3))
        return trial if self.accepts(trial, key) else self.order

    def descend(self, order: Order, key: int) -> Order:
        """Goes round the positions, and moves each job to the first best place in its window, if better."""
        n, window = len(order), min(self.rule.window, len(order))
        first, failures = below(key, 0, n), 0
        for tried in range(DESCENT_PASSES * n):
            i = (first + tried) % n
            low = max(0, min(i - window // 2, n - window))
            best = min((moved(order, Move.INSERT, i, j) for j in range(low, low + window)), key=self.evaluate)
            order, failures = (
                (best, 0) if self.evaluate(best) < self.evaluate(order) else (order, failures + 1)
            )
            if failures == n:
                break
        return order


class SteepestGreedyWalker(GreedyWalker):
    def descend(self, order: Order, key: int) -> Order:
        """For makespan: makes the best insert while that improves the order. Ties go as in tabu search."""
        n = len(order)
        for made in range(DESCENT_MOVES if n > 1 else 0):
            first_i, first_j = below(key, 2 * made, n), below(key, 2 * made + 1, n)
            value, _, _, i, j = min(
                (self.evaluate(moved(order, Move.INSERT, i, j)), (i - first_i) % n, (j - first_j) % n, i, j)
                for i, j in neighbourhood(Move.INSERT, n)
            )
            if value >= self.evaluate(order):
                break
            order = moved(order, Move.INSERT, i, j)
        return order
