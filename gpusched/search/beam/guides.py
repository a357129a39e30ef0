"""Guides: how a beam search ranks the partial orders of each level.

The *priced* guides estimate the final value to first order. A partial order's *front* is when each machine
finishes it. Each unit of a front has a cost, and each unplaced job a price: the least that it can still add.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from gpusched.backends import beams
from gpusched.backends.beams import (
    MACHINE_WEIGHT_TOTAL,
    TIME_BITS,
    WHOLE_SHARE,
    Guide,
    IdleGuide,
    PricedGuide,
)
from gpusched.model.numbers.units import Ints
from gpusched.model.problem import Problem
from gpusched.model.variant import Capability
from gpusched.search.arithmetic import Floats, exp, mean, total
from gpusched.search.beam.coefficients import Coefficients
from gpusched.variants.permutation.variant import flow_variant

MAX_STAGES = 256  # a longer order uses each priced guide for several levels
MAX_MAKESPAN_STAGES = 64  # since its prices change slowly
MAX_STAGE_CELLS = 2 * 10**7  # preparing a guide does not look at the clock, so it must be brief
RELEASE_PRICE = 0.25  # for makespan, this draws the jobs that are released late to the suffix


class _Estimate(NamedTuple):
    """A priced guide in floats, with a row for each stage."""

    delay: Floats  # what a tick of the weighted front costs
    machine_weights: Ints
    prices: Floats
    probe: Floats


def walpha_guides(problem: Problem, order: Ints, coefficients: Coefficients) -> Iterator[Guide]:
    """Libralesso et al. (2022): idle time leads near the root, and the bound near the leaves."""
    n = problem.num_jobs
    return (IdleGuide(placed * WHOLE_SHARE, n - placed) for placed in range(1, n + 1))


def gap_guides(problem: Problem, order: Ints, coefficients: Coefficients) -> Iterator[Guide]:
    """The same paper's gap guide, for a close cutoff: the bound leads, and idle time breaks ties."""
    return (IdleGuide(1 << 43, 1) for _ in range(problem.num_jobs))


def priced_guides(problem: Problem, order: Ints, coefficients: Coefficients) -> Iterator[Guide]:
    """For a sum objective, `order` is the forecast of when positions end and of which jobs are late."""
    if problem.objective.is_makespan and problem.can(Capability.OWN_GUIDE):
        yield from problem.variant.module("search").priced_guides(problem)
        return
    n, m = problem.times.shape
    most = MAX_MAKESPAN_STAGES if problem.objective.is_makespan else MAX_STAGES
    stages = max(1, min(n, most, MAX_STAGE_CELLS // (n * m)))
    positions = np.arange(stages) * n // stages
    estimate = _two_ended_estimate if problem.objective.is_makespan else _forward_estimate
    delay, weights, prices, probe = estimate(problem, order, positions, coefficients)

    value_weight = np.full_like(delay, 2.0 ** (beams.value_shift(problem) - problem.makespan_bits))
    front_weight = delay * 2.0 ** beams.time_shift(problem) / MACHINE_WEIGHT_TOTAL
    scale = 2.0**24 / np.maximum(value_weight, front_weight)
    factors = np.rint(np.hstack([value_weight, front_weight]) * scale).astype(np.int64).tolist()
    whole_prices = np.clip(prices * scale, -(2.0**60) / n, 2.0**60 / n).astype(np.int64)
    probes = np.clip(probe / 2.0 ** beams.time_shift(problem), 0, 2**TIME_BITS // m).astype(np.int64)
    stage_of_level = np.searchsorted(positions, np.arange(n), side="right") - 1
    for backward, stage in zip(_ends(problem, coefficients), stage_of_level.tolist(), strict=True):
        value_factor, front_factor = factors[stage]
        yield PricedGuide(
            backward, value_factor, front_factor, weights[stage], whole_prices[stage], probes[stage]
        )


GUIDES = {"priced": priced_guides, "walpha": walpha_guides, "gap": gap_guides}


def _ends(problem: Problem, coefficients: Coefficients) -> list[bool]:
    """For each level, whether its job goes before the suffix.

    With the ends strictly in turn, a beam fills up with every pairing of a few prefixes and a few suffixes.
    So each end gets a stretch of levels. The stretches are short at first, and again where the ends meet.
    """
    n = problem.num_jobs
    if not problem.objective.is_makespan:
        return [False] * n
    longest = exp(coefficients.stretch.at(np.arange(n) / n, problem)[:, 0])
    ends: list[bool] = []
    while (placed := len(ends)) < n:
        length = min(round(longest[placed]), 1 + placed, (n - placed) // 3)
        ends += [bool(ends) and not ends[-1]] * max(1, length)
    return ends


def _forward_estimate(
    problem: Problem, order: Ints, positions: Ints, coefficients: Coefficients
) -> _Estimate:
    """A job's price is the cheapest way to fit it into the rest of the forecast: its own cost at some
    position, plus the delay that it brings to the late jobs behind it.
    """
    n, progress = problem.num_jobs, (positions + 1) / problem.num_jobs
    ends = flow_variant(problem).ends(problem.ticks, order).astype(np.float64)
    fronts = _smoothed(ends, reach=int(n * min(0.5, abs(coefficients.smoothing.middle))))
    forecast = fronts[:, -1]
    lateness: Floats = np.ones(n)
    if problem.objective.target == "due":
        ramp = 1 + 2 * forecast[-1] * abs(coefficients.ramp.at(np.arange(n) / n, problem)[:, 0])
        lateness = np.clip(0.5 + (forecast - problem.targets[order]) / ramp, 0, 1)
    if not problem.objective.cost.is_time:  # a delay then makes jobs late at about the rate that they end
        lateness = np.full(n, 1 / max(1, forecast[-1]))
    behind = np.r_[np.cumsum((problem.weights[order] * lateness)[::-1])[::-1], 0][positions + 1, None]
    delay = behind * exp(coefficients.delay.at(progress, problem))

    sizes = mean(problem.times)
    nearby = _smoothed(sizes[order, None], reach=n // 10, reflect="even")[positions] / (mean(sizes) + 1e-9)
    probe = nearby * _probe(problem, progress, coefficients)
    weights = _machine_weights(problem, progress, coefficients, 1)
    size, profile = _deviations(problem, weights)
    earliest = np.where(problem.release > 0, problem.release + problem.times.sum(axis=1), 0)
    wait = np.maximum(0, earliest - forecast[positions, None])

    # How far a job moves the weighted front: by its work, or as it would after the forecast's own front.
    pace = (mean(ends[-1]) - mean(ends[0])) / max(1, n - 1)
    room = wait + coefficients.pace.at(progress, problem) * pace
    room += coefficients.size.at(progress, problem) * size
    room += coefficients.profile.at(progress, problem) * profile
    before = np.vstack([0 * fronts[0], fronts])[positions]
    room += coefficients.trial.at(progress, problem) * (_advances(problem, before, weights, probe) - room)

    own = problem.weights * problem.objective.cost.of(forecast[positions, None] + wait, problem.targets)
    costs = np.vstack([own + delay * room, np.zeros(n)])
    prices = np.minimum.accumulate(costs[-2::-1])[::-1]
    both_ends = np.stack([weights, 0 * weights], axis=1)
    return _Estimate(delay, both_ends, np.vstack([prices[1:], prices[-1:]]), probe)


def _advances(problem: Problem, fronts: Floats, weights: Ints, probe: Floats) -> Floats:
    """For each front and job, how much later the weighted front is once the job is appended."""
    end = np.tile(problem.release.astype(np.float64), (len(fronts), 1))
    probed_after, advances, probed_before = 0 * end, 0 * end, 0 * fronts[:, :1]
    for k, times in enumerate(problem.times.T.astype(np.float64)):
        np.maximum(end, fronts[:, k, None], out=end)
        end += times
        np.maximum(probed_after, end, out=probed_after)
        probed_after += probe[:, k, None]
        probed_before = np.maximum(probed_before, fronts[:, k, None]) + probe[:, k, None]
        advances += weights[:, k, None] / MACHINE_WEIGHT_TOTAL * (probed_after - probed_before)
    return advances


def _two_ended_estimate(problem: Problem, _: Ints, positions: Ints, coefficients: Coefficients) -> _Estimate:
    """A job's price is its work, less a rebate if it suits one of the two ends."""
    progress = (positions + 1) / problem.num_jobs
    delay = exp(coefficients.delay.at(progress, problem))
    weights = [_machine_weights(problem, progress, coefficients, direction) for direction in (1, -1)]
    size, forward = _deviations(problem, weights[0])
    backward = _deviations(problem, weights[1])[1]
    uneven = problem.times - mean(problem.times)[:, None]
    prices = (
        coefficients.size.at(progress, problem) * size
        + (forward + backward) / 2
        - coefficients.profile.at(progress, problem) * abs(forward - backward) / 2
        + coefficients.unevenness.at(progress, problem) * np.sqrt(mean(uneven * uneven))
        + RELEASE_PRICE * problem.release
    )
    return _Estimate(
        delay, np.stack(weights, axis=1), delay * prices, _probe(problem, progress, coefficients)
    )


def _probe(problem: Problem, progress: Floats, coefficients: Coefficients) -> Floats:
    return np.maximum(0, coefficients.probe.at(progress, problem)) * mean(problem.times, axis=0)


def _machine_weights(problem: Problem, progress: Floats, coefficients: Coefficients, direction: int) -> Ints:
    n, m = problem.times.shape
    nearness = direction * (m - 1 - 2 * np.arange(m)) / max(1, m - 1)
    loads = mean(problem.times, axis=0)
    noise = np.sqrt(mean(mean((problem.times - loads) * (problem.times - loads))) / n)
    excess = (loads - loads.max()) / (noise + 1e-9)  # in standard errors
    exponent = coefficients.tilt.at(progress, problem) * nearness
    exponent += coefficients.rim.at(progress, problem) * nearness * nearness
    weights = exp(exponent + coefficients.load.at(progress, problem) * excess)
    return (weights / total(weights)[:, None] * MACHINE_WEIGHT_TOTAL).astype(np.int64)


def _deviations(problem: Problem, weights: Ints) -> tuple[Floats, Floats]:
    """How much longer each job is than the average: over all machines alike, and beyond that as weighted."""
    shift = beams.time_shift(problem)
    weighted = np.einsum("sk,jk->sj", weights, problem.times >> shift) * 2.0**shift / MACHINE_WEIGHT_TOTAL
    size = mean(problem.times) - mean(mean(problem.times))
    return size, weighted - mean(weighted)[:, None] - size


def _smoothed(rows: Floats, reach: int, reflect: Literal["odd", "even"] = "odd") -> Floats:
    """A moving average of the rows, which are reflected at both ends. An odd reflection keeps those ends."""
    padded = np.pad(rows, ((reach, reach), (0, 0)), mode="reflect", reflect_type=reflect)
    sums = np.vstack([0 * rows[0], np.cumsum(padded, axis=0)])
    return (sums[2 * reach + 1 :] - sums[: -2 * reach - 1]) / (2 * reach + 1)
