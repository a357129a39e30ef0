"""The shortest tour by dynamic programming over subsets (Bellman; Held and Karp 1962).

Unlike branch and bound, it takes the same time on any costs. Bit j of a subset is city j + 1.
"""

from collections.abc import Iterator

import numpy as np

from gpusched.backends.native.jit import Kernel
from gpusched.backends.native.memory import lowest_bit
from gpusched.model.numbers.units import Ints
from gpusched.variants.no_wait.search.workers import Call

MAX_JOBS = 20  # the table then takes 168 MB
TURN_SUBSETS = 2**16


class Subsets:
    def __init__(self, costs: Ints) -> None:
        self._costs, jobs = costs, len(costs) - 1
        self._paths = np.zeros((1 << jobs, jobs), np.int64)  # the shortest from city 0: [subset, last]

    def calls(self) -> Iterator[Call]:
        """These fill the table, if they are made one after another."""
        for first in range(0, len(self._paths), TURN_SUBSETS):
            yield _extend, (self._costs, self._paths, first, min(first + TURN_SUBSETS, len(self._paths)))

    def tour(self) -> Ints:
        backwards, left = [0], np.arange(self._paths.shape[1])
        while len(left):
            lengths = self._paths[(1 << left).sum(), left] + self._costs[left + 1, backwards[-1]]
            backwards.append(left[lengths.argmin()] + 1)
            left = np.delete(left, lengths.argmin())
        return np.array(backwards[::-1], np.int64)


@Kernel
def _extend(costs: Ints, paths: Ints, first: int, stop: int) -> None:
    for subset in range(first, stop):
        lasts = subset
        while lasts:
            last = lowest_bit(lasts)
            lasts &= lasts - 1
            before = others = subset ^ 1 << last
            shortest = 2**62 if before else costs[0, last + 1]
            while others:
                other = lowest_bit(others)
                others &= others - 1
                shortest = min(shortest, paths[before, other] + costs[other + 1, last + 1])
            paths[subset, last] = shortest
