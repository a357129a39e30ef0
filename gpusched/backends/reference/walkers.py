"""What all walkers have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

import numpy as np

from gpusched.backends.draws import below, derive
from gpusched.backends.interface import THRESHOLDS, Orders, ThresholdWalkers, Walkers
from gpusched.backends.moves import Evaluate, Order
from gpusched.model.numbers.units import Ints


class Walker(ABC):
    def __init__(self, order: Order, value: Evaluate, key: int) -> None:
        self.value, self.key = value, key
        self.order = self.best_order = order
        self.best_value = value(order)
        self.step = 0

    @abstractmethod
    def next_order(self, key: int) -> Order:
        """Where this step leads. `key` is for its random draws."""

    def take_step(self) -> None:
        self.order = self.next_order(derive(self.key, self.step))
        self.step += 1
        if self.value(self.order) < self.best_value:
            self.best_order, self.best_value = self.order, self.value(self.order)


class ThresholdWalker(Walker):
    """Accepts a worse order now and then."""

    thresholds: Sequence[int] = (0,) * THRESHOLDS

    def accepts(self, trial: Order, key: int) -> bool:
        return self.value(trial) - self.value(self.order) <= self.thresholds[below(key, 4, THRESHOLDS)]


W = TypeVar("W", bound=Walker)


class WalkerGroup(Walkers, Generic[W]):
    def __init__(self, orders: Orders, seed: int, walker: Callable[[Order, int], W]) -> None:
        self.orders, self.best_orders = orders.copy(), orders.copy()
        self.walkers = [walker(order, derive(seed, row)) for row, order in enumerate(orders.tolist())]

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
