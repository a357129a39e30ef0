"""Simulated annealing: a step proposes one random move."""

from functools import cached_property

import numpy as np

from gpusched.backends.interface import AnnealingRule
from gpusched.backends.moves import Order, randomly_moved
from gpusched.backends.ranks import even_keys
from gpusched.backends.reference.ranks import decoded, rekeyed
from gpusched.backends.reference.walkers import ThresholdWalker


class AnnealingWalker(ThresholdWalker):
    rule: AnnealingRule

    def next_order(self, key: int) -> Order:
        trial = randomly_moved(self.order, self.rule.move, key, 0, self.rule.gap)
        return trial if self.accepts(trial, key) else self.order


class RankedWalker(ThresholdWalker):
    @cached_property
    def keys(self) -> list[int]:
        return even_keys(np.array([self.order]))[0].tolist()

    def next_order(self, key: int) -> Order:
        trial = rekeyed(self.keys, key, 0)
        if self.accepts(decoded(trial), key):
            self.keys = trial
        return decoded(self.keys)
