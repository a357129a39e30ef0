"""Predicts how wide a pass of beam search can be in a given time, from the passes before it.

A pass's time is modelled as a fixed part for each level, and a part for each node and child.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from gpusched.search.arithmetic import Floats

NODE_OVERHEAD = 48  # a node costs as much as so many children
OVERHEAD_OF_QUICKEST_LEVEL = 0.9  # the share of its time that is taken to be fixed
MOST_OVERHEAD = 0.99  # of a pass's time; the rest is within the noise of a timing
TRUSTED_GROWTH = 8  # a line through two widths is followed to so many times the latest


class PassClock(ABC):
    def __init__(self, num_jobs: int) -> None:
        self._node_costs = np.arange(num_jobs, 0, -1) + NODE_OVERHEAD
        self._fixed_seconds = self._seconds_per_width = 0.0

    @abstractmethod
    def learn(self, seconds: Floats, parents: list[int]) -> None:
        """From the time of each slice of a pass, and the number of nodes at each level."""

    def width_for(self, seconds: float) -> int:
        if seconds == math.inf or not self._seconds_per_width:
            return 2**62
        return int(max(0, seconds - self._fixed_seconds) / self._seconds_per_width)


class LevelClock(PassClock):
    """For a beam whose slices are single levels. The quickest of them shows the fixed part."""

    def learn(self, seconds: Floats, parents: list[int]) -> None:
        if len(seconds) < 2:  # the first level includes set-up, and is left out
            return
        seconds, per_level = seconds[1:], seconds[1:].min() * OVERHEAD_OF_QUICKEST_LEVEL
        effort = (self._node_costs[: len(parents)] * parents)[1:].sum()
        self._fixed_seconds = per_level * len(self._node_costs)
        self._seconds_per_width = (seconds - per_level).sum() / effort * self._node_costs.sum()


class _Timing(NamedTuple):
    """A pass, scaled up to all the levels if it ended early."""

    width: float  # its mean number of nodes, weighted by what a node costs at each level
    seconds: float


class TwoWidthClock(PassClock):
    """For a beam that queues its levels, so that only whole passes are timed.

    The fixed part comes from the line through the latest pass and the last one of half or twice its width.
    """

    def __init__(self, num_jobs: int) -> None:
        super().__init__(num_jobs)
        self._timings: list[_Timing] = []
        self._most_nodes = 0  # at any level of the latest pass

    def learn(self, seconds: Floats, parents: list[int]) -> None:
        costs, scale = self._node_costs, len(self._node_costs) / len(parents)
        width = scale * (costs[: len(parents)] * parents).sum() / costs.sum()
        latest = _Timing(width, scale * seconds.sum())
        fixed = OVERHEAD_OF_QUICKEST_LEVEL * latest.seconds
        for other in reversed(self._timings):
            if not width / 2 < other.width < 2 * width:
                fixed = latest.seconds - width * (latest.seconds - other.seconds) / (width - other.width)
                break
        self._fixed_seconds = min(max(0, fixed), MOST_OVERHEAD * latest.seconds)
        self._seconds_per_width = (latest.seconds - self._fixed_seconds) / width
        self._timings.append(latest)
        self._most_nodes = max(parents)

    def width_for(self, seconds: float) -> int:
        """A device works while the host queues, so the line can be too flat, and is not followed far.

        Beyond that, the time is taken to grow in proportion to the width, which errs on the safe side.
        """
        on_the_line = super().width_for(seconds)
        if seconds == math.inf or not self._seconds_per_width:
            return on_the_line
        in_proportion = int(self._timings[-1].width * seconds / self._timings[-1].seconds)
        return min(on_the_line, max(TRUSTED_GROWTH * self._most_nodes, in_proportion))
