"""A beam's guide for the makespan with blocking, which extends profile fitting (McCormick et al. 1989).

Every job goes to the same end of the order. A partial order's rank is a weighted mean of the times at which
the machines are free, plus a price for each unplaced job: its work, and the idle and blocked time that it is
expected to cause. Where some machines have buffers, the lower bound counts as well.

The constants were fitted by an evolution strategy, on generated shops of 50x10 to 200x20 only. Their times
were uniform from 1 to 99, some scaled by machine or by job, and 15% to all of their machines blocked.
"""

from collections.abc import Callable, Iterator

import numpy as np

from gpusched.backends import beams
from gpusched.backends.beams import MACHINE_WEIGHT_TOTAL, Guide, PricedGuide
from gpusched.model.problem import Problem
from gpusched.search.arithmetic import Floats, exp, mean, total
from gpusched.variants.blocking.variant import blocks_of

MAX_STAGES = 256  # a longer order uses the same prices for several levels
GROUP = 512  # jobs are paired within groups of so many at most, which bounds time and memory
SOFTNESS = 0.05  # of the pairing, in standard deviations of the times
BALANCING_ROUNDS = 8


class ProfileGuide:
    """For passes that build the order from its start, or with `backward` from its end.

    Pricing thousands of jobs takes seconds, so it calls `check_time` often, which may raise.
    """

    def __init__(
        self, problem: Problem, backward: bool, check_time: Callable[[], None] = lambda: None
    ) -> None:
        (n, m), step = problem.times.shape, -1 if backward else 1
        times, blocks = problem.times[:, ::step].astype(np.float64), blocks_of(problem)[0, :-1][::step]
        loads = mean(times, axis=0)
        self.backward = backward
        self.deviation = np.sqrt(mean(mean((times - loads) * (times - loads)))) + 1e-9
        buffered = 1 - np.count_nonzero(blocks) / max(1, m - 1)
        nearness = (m - 1 - 2 * np.arange(m)) / max(1, m - 1)  # from 1 for the first machine to -1

        # Busy machines set the pace, and so do long chains of machines with no buffer between them.
        chain = np.r_[0, np.cumsum(~blocks)]
        usual = exp(1.7 * (loads - loads.max()) / self.deviation - 2.85 / np.sqrt(np.bincount(chain)[chain]))
        usual = usual / total(usual)

        # The line fills during the first levels and drains during the last.
        level = (np.arange(min(n, MAX_STAGES)) * n // min(n, MAX_STAGES))[:, None]
        early = 1 - 2 * level / n
        filling, draining = (np.square(m / (m + 2 * jobs)) for jobs in (level, n - 1 - level))
        tilt = 1.8 * filling + 1.6 * draining - 0.3 * early + 0.3 * buffered * (1 + early)
        weights = usual * exp(tilt * nearness - 0.6 * (1 - buffered) * nearness * nearness)
        weights = (weights / total(weights)[:, None] * MACHINE_WEIGHT_TOTAL).astype(np.int64)[:, ::step]

        size = total((times - loads) * usual)
        shape = times - loads - size[:, None]
        misfit = _misfit(times, blocks * (usual[1:] + usual[:-1]) / 4, self.deviation, check_time)
        terms = [  # each is a factor by stage and a trait by job
            (0.8 - 0.23 * early + 0.85 * draining + 0.47 * buffered, size),
            (
                -0.21 * early * (1 - buffered),
                size * size / (2 * self.deviation * np.sqrt(total(usual * usual))),
            ),
            (0.23 - 0.1 * early, np.sqrt(total(shape * shape * usual))),
            (0.54 - 0.18 * early, misfit),
            (-2.25 * draining - buffered * (0.75 - 0.3 * early), total(shape * usual * nearness)),
            (-0.24, total(shape * usual * nearness * nearness)),
        ]
        self._prices = sum(factor * (trait - mean(trait)) for factor, trait in terms)

        value_unit, time_unit = 2.0 ** beams.value_shift(problem), 2.0 ** beams.time_shift(problem)
        self._scale = 2.0**24 / max(value_unit, time_unit / MACHINE_WEIGHT_TOTAL)
        self._front_weight = round(self._scale * time_unit / MACHINE_WEIGHT_TOTAL)
        self._value_weights = np.rint(0.56 * buffered * np.arange(n) / n * value_unit * self._scale)
        self._weights = np.stack([weights, 0 * weights][::step], axis=1)
        self._stages = np.searchsorted(level[:, 0], np.arange(n), side="right") - 1

    def levels(self, learnt: Floats) -> Iterator[Guide]:
        """`learnt` is added to each job's price, in ticks."""
        most, no_probe = 2.0**60 / len(learnt), np.zeros(self._weights.shape[2], np.int64)
        prices = np.clip((self._prices + learnt) * self._scale, -most, most).astype(np.int64)
        for stage, weight in zip(self._stages[:-1].tolist(), self._value_weights.tolist(), strict=False):
            yield PricedGuide(
                self.backward, int(weight), self._front_weight, self._weights[stage], prices[stage], no_probe
            )
        # The bound is exact by now.
        yield PricedGuide(self.backward, 1, 0, self._weights[-1], 0 * prices[-1], no_probe)


def _misfit(times: Floats, gap_weights: Floats, deviation: float, check_time: Callable[[], None]) -> Floats:
    """How hard it is to find each job a predecessor and a successor, when all jobs compete for them.

    A job is on machine k while its predecessor is on k + 1, and the difference between those two times is
    wasted. These are the duals of assigning successors at the least waste, by Sinkhorn's balancing.
    """
    misfit, groups, softness = np.zeros(len(times)), -(-len(times) // GROUP), SOFTNESS * deviation
    for group in range(groups if len(times) > 2 else 0):
        jobs = times[group::groups].T.copy()
        waste = np.zeros((jobs.shape[1],) * 2)
        for k in np.flatnonzero(gap_weights):
            check_time()
            waste += abs(gap_weights[k] * jobs[k] - gap_weights[k] * jobs[k + 1, :, None])
        np.fill_diagonal(waste, np.inf)
        least = waste.min(axis=1)
        affinity, rows = exp((least[:, None] - waste) / softness), np.ones(len(waste))
        for _ in range(BALANCING_ROUNDS):
            columns = 1 / total(affinity * rows[:, None], axis=0)
            rows = 1 / total(affinity * columns)
        duals = least + softness * _log(rows * columns)
        misfit[group::groups] = duals - mean(duals)
    return misfit


def _log(numbers: Floats) -> Floats:
    """Close to the natural logarithm, by square roots, which are the same on every machine."""
    for _ in range(10):
        numbers = np.sqrt(numbers)
    return 1024 * (numbers - 1)
