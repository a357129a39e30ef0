"""What all walkers have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

import numpy as np

from gpusched.backends.draws import below, derive
from gpusched.backends.interface import ALLOWANCES, Orders, TolerantWalkers, Walkers
from gpusched.backends.moves import Order, Valuer
from gpusched.model.numbers.units import Ints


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


class TolerantWalker(Walker):
    """Accepts a worse order now and then."""

    allowances: Sequence[int] = (0,) * ALLOWANCES

    def accepts(self, trial: Order, key: int) -> bool:
        return self.value(trial) - self.value(self.order) <= self.allowances[below(key, 4, ALLOWANCES)]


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


class TolerantGroup(WalkerGroup[TolerantWalker], TolerantWalkers):
    def allow(self, allowances: Ints) -> None:
        table = allowances.tolist()
        for walker in self.walkers:
            walker.allowances = table
