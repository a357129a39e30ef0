"""A population of the genetic algorithm that a backend advances, and the form of it that the host ranks."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Protocol

import numpy as np

from gpusched.model.numbers.units import INT64_MAX, Ints

if TYPE_CHECKING:
    from gpusched.backends.interface import Backend, Breeding, Keys, Orders


def ranking(values: Ints) -> Ints:
    """The rows from best to worst. A tie goes to the later row, so that a child displaces an equal elder."""
    rows = np.arange(len(values) - 1, -1, -1)
    bits = len(values).bit_length()
    if values.max() > INT64_MAX >> bits:
        return rows[np.argsort(values[::-1], kind="stable")]
    keys = values << bits | rows  # sorting these is several times faster than a stable argsort
    keys.sort()
    return rows[keys & (1 << bits) - 1]


class Population(Protocol):
    def advance(self, seeds: Iterable[int]) -> "tuple[Ints, Orders]":
        """Ranks, breeds and evaluates a generation for each of the first few seeds, and for one at least.

        The backend decides how many make a slice of time. Returns each generation's lowest value, and its
        first order of that value. The next call may overwrite those orders.
        """


class HostPopulation:
    """Defines what a population does. It takes one generation at a time, and ranks it on the host."""

    def __init__(
        self, backend: "Backend", orders: "Orders", keys: "Keys | None", values: Ints, rule: "Breeding"
    ) -> None:
        self._backend, self._keys, self._rule = backend, keys, rule
        self.orders, self.values = orders, values

    def advance(self, seeds: Iterable[int]) -> "tuple[Ints, Orders]":
        backend, how = self._backend, (ranking(self.values), self._rule, next(iter(seeds)))
        if self._keys is None:
            self.orders = backend.breed(self.orders, *how)
        else:
            self.orders, self._keys = backend.breed_ranked(self.orders, self._keys, *how)
        self.values = backend.evaluate(self.orders)
        row = int(self.values.argmin())
        return self.values[row : row + 1].copy(), self.orders[row : row + 1]
