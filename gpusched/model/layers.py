"""Uncertain times as layers of certain ones, and how an order's values in the layers make one value."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from numpy.typing import NDArray

from gpusched.model.units import Ints


class Blend(IntEnum):
    """Of the values v[s] in the layers."""

    SUM = 0  # sum(weights * v): the fuzzy ranking, and the mean of scenarios
    RANK = 1  # sorted(v)[rank]: a quantile of scenarios
    ROOT = 2  # weights[0] * v[0] + isqrt(weights[1] * v[1]): the normal ranking, with variances in layer 1


@dataclass(frozen=True, eq=False)
class Layers:
    times: NDArray[Any]  # [layer, job, machine], none negative, in a signed integer type of any width
    blend: Blend
    weights: Ints  # by layer
    rank: int = 0
    divisor: int = 1  # a blended value is so many times the number of ticks that it stands for

    def __len__(self) -> int:
        return len(self.times)

    def blended(self, values: Sequence[int]) -> int:
        weights = self.weights.tolist()
        if self.blend == Blend.RANK:
            return sorted(values)[self.rank]
        if self.blend == Blend.ROOT:
            return weights[0] * values[0] + math.isqrt(weights[1] * values[1])
        return sum(weight * value for weight, value in zip(weights, values, strict=True))
