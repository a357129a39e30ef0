"""Chooses how many decimals scenarios get beyond those of the shop's times.

A drawn time is rounded to a whole tick. That adds about 1/12 to its variance, counted in ticks, and a
deviation of well under a tick is lost altogether. Rounding also lets an end fall exactly on a due date, where
it counts as on time: the chance of being late is then too low by up to 0.25 / (the deviation in ticks).
"""

import logging
from collections.abc import Callable
from enum import IntEnum

import numpy as np

from gpusched.model.numbers.ticks import Ticks
from gpusched.model.numbers.units import INT64_MAX, MAX_DECIMALS, Floats
from gpusched.model.objectives import objective_named
from gpusched.model.problem import problem_of

logger = logging.getLogger("gpusched")


class Purpose(IntEnum):
    """What scenarios are for. Each purpose has its own random draws and its own size of tick."""

    SEARCH = 0  # the scenarios that a search optimises on
    ESTIMATE = 1  # the fresh scenarios behind reported figures
    COPIES = 2  # the copies of the shop that the stability measure solves one by one


# For an estimate, the smallest deviation spans at least so many ticks.
ESTIMATE_TICKS = 4096
# For a search, how many ticks two deviations span: the median one, and the root mean square one of the job
# that varies least. It settles for fewer where finer ticks would no longer fit in 16-bit integers.
SEARCH_TICKS = (8, 2)
FEWEST_TICKS = {Purpose.SEARCH: (1, 1), Purpose.COPIES: (4, 2)}
LARGEST_16_BITS = 2**16 - 1
LARGEST = INT64_MAX // 2  # scaled numbers stay below this, so that two of them can be added


def estimate_decimals(deviations: Floats) -> int:
    """`deviations` are in the shop's ticks. No limit of 64 bits applies: see `Sampler.fits_64_bits`."""
    smallest = deviations[deviations > 0].min(initial=np.inf)
    return decimals_until(lambda scale: smallest * scale >= ESTIMATE_TICKS, 2 * MAX_DECIMALS)


def search_decimals(longest: Ticks, objective: str, deviations: Floats, purpose: Purpose, summed: int) -> int:
    """`longest` has each time at its longest draw. The search adds the values of `summed` scenarios."""
    positive = np.sort(deviations[deviations > 0])
    if not len(positive):
        return 0
    by_job = np.sqrt(np.cumsum(deviations * deviations, axis=1)[:, -1] / deviations.shape[1])
    spans = np.array([positive[len(positive) // 2], by_job[by_job > 0].min(initial=np.inf)])
    if objective_named(objective).is_makespan:  # unlike a weighted sum, it cannot hinge on a small job
        spans[1] = np.inf

    def fine_enough(scale: int) -> bool:
        widens = longest.horizon * scale < LARGEST_16_BITS <= latest_end(longest) * 10 * scale
        return bool((spans * scale >= (FEWEST_TICKS[purpose] if widens else SEARCH_TICKS)).all())

    largest = largest_number(longest, objective, summed)
    extra = decimals_until(lambda scale: fine_enough(scale) or largest * 10 * scale >= LARGEST, MAX_DECIMALS)
    if (spans * 10**extra < 1).any():
        logger.warning("The times range too widely for 64 bits: the search misses their smallest deviations.")
    return extra


def latest_end(longest: Ticks) -> int:
    """A bound on every end, even if each time in `longest` was rounded down by up to a tick."""
    return longest.horizon + sum(longest.times.shape)


def largest_number(longest: Ticks, objective: str, summed: int) -> int:
    """The same for every end, every negative due date, and the sum of `summed` objective values."""
    weight = 1 if objective_named(objective).is_makespan else sum(longest.weights.tolist())
    value = problem_of(longest, objective).ceiling + weight * sum(longest.times.shape)
    return max(value * summed, latest_end(longest), 0 if longest.due is None else -int(longest.due.min()))


def decimals_until(enough: Callable[[int], bool], most: int) -> int:
    """The fewest decimals, up to `most`, whose power of ten is `enough`."""
    return next((decimals for decimals in range(most) if enough(10**decimals)), most)
