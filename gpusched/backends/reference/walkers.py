"""What the local searches have in common. A *walker* is one search, with its present and its best order."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, TypeVar

import numpy as np

from gpusched.backends.draws import below, derive
from gpusched.backends.interface import THRESHOLDS, Orders, ThresholdWalkers, Walkers
from gpusched.backends.moves import Evaluate, Order
from gpusched.model.numbers.units import Ints


class Walker(ABC):
    def __init__(self, order: Order, evaluate: Evaluate, rule: Any, key: int) -> None:
        self.evaluate, self.rule, self.key = evaluate, rule, key
        self.order = self.best_order = order
        self.best_value = evaluate(order)
        self.step = 0

    @abstractmethod
    def next_order(self, key: int) -> Order:
        """Where this step leads. `key` is for its random draws."""

    def take_step(self) -> None:
        self.order = self.next_order(derive(self.key, self.step))
        self.step += 1
        if self.evaluate(self.order) < self.best_value:
            self.best_order, self.best_value = self.order, self.evaluate(self.order)


class ThresholdWalker(Walker):
    """Accepts a worse order now and then."""

    thresholds: Sequence[int] = (0,) * THRESHOLDS

    def accepts(self, trial: Order, key: int) -> bool:
        return self.evaluate(trial) - self.evaluate(self.order) <= self.thresholds[below(key, 4, THRESHOLDS)]


W = TypeVar("W", bound=Walker)


class WalkerGroup(Walkers, Generic[W]):
    def __init__(self, kind: type[W], orders: Orders, evaluate: Evaluate, rule: Any, seed: int) -> None:
        self.orders, self.best_orders = orders.copy(), orders.copy()
        rows = enumerate(orders.tolist())
        self.walkers = [kind(order, evaluate, rule, derive(seed, row)) for row, order in rows]

    def advance(self, steps: int) -> Ints:
        trace = np.empty((len(self.walkers), steps), dtype=np.int64)
        for row, walker in enumerate(self.walkers):
            for step in range(steps):
                walker.take_step()
                trace[row, step] = walker.best_value
            self.orders[row], self.best_orders[row] = walker.order, walker.best_order
        return trace


class ThresholdGroup(WalkerGroup[ThresholdWalker], ThresholdWalkers):
    def set_thresholds(self, thresholds: Ints) -> None:
        table = thresholds.tolist()
        for walker in self.walkers:
            walker.thresholds = table
