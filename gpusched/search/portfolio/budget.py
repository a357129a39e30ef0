"""Shares a run's budget among several methods, by what each has lately gained for its part of it.

The run goes in rounds, in which the methods take turns. A turn starts from the best order of any. The early
rounds are short and shared evenly, to measure. The long ones follow the measurements, since a wide beam or a
slow cooling is worth more than many short ones.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from gpusched.search.run import Run


class Method(ABC):
    prior = 1.0  # its weight where no method has gained anything

    @abstractmethod
    def take_turn(self, share: float) -> None:
        """Tries to improve the run's best order, with about that share of the whole budget."""


class Round(NamedTuple):
    share: float  # of what is left of the budget
    even: float  # the part of that which is shared evenly
    memory: float  # how much a method's earlier gains count beside those of this round


ROUNDS = (
    Round(share=0.015, even=1, memory=0),
    Round(share=0.04, even=1, memory=0),  # the easy gains went to whichever method came first
    Round(share=0.11, even=0.8, memory=0.2),
    Round(share=0.9, even=0, memory=0.1),
    Round(share=1, even=0, memory=0),
)
LEAST_WEIGHT = 0.12  # of a round; a method that has earned less misses its turn


def share_out(run: Run, methods: Sequence[Method]) -> None:
    rates = [0.0] * len(methods)  # the gain for each share of the budget
    for each in ROUNDS:
        run.adopts = not each.even  # a partner's orders would hide what the methods gain
        budget, weights = each.share * (1 - run.spent()), _weights(methods, rates, each.even)
        for number, (method, weight) in enumerate(zip(methods, weights, strict=True)):
            if weight:
                start, before = run.spent(), run.best_value
                method.take_turn(min(budget * weight, 1 - start))
                spent = max(run.spent() - start, budget * weight, 1e-9)
                rates[number] = each.memory * rates[number] + (before - run.best_value) / spent
                run.iterations_left()


def _weights(methods: Sequence[Method], rates: Sequence[float], even: float) -> list[float]:
    """Each method's part of a round. Squaring the rates favours the leader."""
    earned = _shares([rate * rate for rate in rates] if any(rates) else [method.prior for method in methods])
    weights = [even / len(methods) + (1 - even) * share for share in earned]
    return _shares([weight if weight >= LEAST_WEIGHT else 0 for weight in weights])


def _shares(weights: Sequence[float]) -> list[float]:
    whole = math.fsum(weights)
    return [weight / whole for weight in weights]
