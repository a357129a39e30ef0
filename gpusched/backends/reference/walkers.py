"""What all walkers have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np

from gpusched.backends.contract import Orders, Walkers
from gpusched.backends.draws import derive
from gpusched.backends.reference.values import Order, Valuer
from gpusched.model.units import Ints


class Walker(ABC):
    def __init__(self, order: Order, value: Valuer, key: int) -> None:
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


W = TypeVar("W", bound=Walker)


class WalkerGroup(Walkers, Generic[W]):
    def __init__(self, orders: Orders, seed: int, walker: Callable[[Order, int], W]) -> None:
        self.best_orders = orders.copy()
        self.walkers = [walker(order, derive(seed, row)) for row, order in enumerate(orders.tolist())]

    def advance(self, steps: int) -> Ints:
        trace = np.empty((len(self.walkers), steps), dtype=np.int64)
        for row, walker in enumerate(self.walkers):
            for step in range(steps):
                walker.take_step()
                trace[row, step] = walker.best_value
            self.best_orders[row] = walker.best_order
        return trace
