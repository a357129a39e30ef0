"""Iterated greedy (Ruiz and Stützle 2007)."""

from gpusched.backends.draws import below, derive
from gpusched.backends.interface import DESCENT_MOVES, DESCENT_PASSES, GreedyRule, Move
from gpusched.backends.moves import Evaluate, Order, moved, neighbourhood
from gpusched.backends.reference.walkers import ThresholdWalker


class GreedyWalker(ThresholdWalker):
    def __init__(self, order: Order, value: Evaluate, key: int, rule: GreedyRule, makespan: bool) -> None:
        super().__init__(order, value, key)
        self.rule = rule
        self.descend = self._descend_steeply if makespan else self._descend_job_by_job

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
            trial = min(trials, key=self.value)
        trial = self.descend(trial, derive(key, 3))
        return trial if self.accepts(trial, key) else self.order

    def _descend_steeply(self, order: Order, key: int) -> Order:
        """Makes the best insert while it gains. Ties are broken as in tabu search."""
        n = len(order)
        for made in range(DESCENT_MOVES if n > 1 else 0):
            first_i, first_j = below(key, 2 * made, n), below(key, 2 * made + 1, n)
            value, _, _, i, j = min(
                (self.value(moved(order, Move.INSERT, i, j)), (i - first_i) % n, (j - first_j) % n, i, j)
                for i, j in neighbourhood(Move.INSERT, n)
            )
            if value >= self.value(order):
                break
            order = moved(order, Move.INSERT, i, j)
        return order

    def _descend_job_by_job(self, order: Order, key: int) -> Order:
        """Goes round the positions, moving each job to the first best place in its window that gains."""
        n, window = len(order), min(self.rule.window, len(order))
        first, failures = below(key, 0, n), 0
        for tried in range(DESCENT_PASSES * n):
            i = (first + tried) % n
            low = max(0, min(i - window // 2, n - window))
            best = min((moved(order, Move.INSERT, i, j) for j in range(low, low + window)), key=self.value)
            order, failures = (best, 0) if self.value(best) < self.value(order) else (order, failures + 1)
            if failures == n:
                break
        return order
