"""Seeded hybrid flow shops, for the GPU's self-test and the tests."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gpusched.model.problem import Problem, problem_of
from gpusched.model.shop import ticks_of
from gpusched.variants.hybrid.decoding import PERMUTATION
from gpusched.variants.hybrid.line import NO_FAMILY
from gpusched.variants.hybrid.shop import HybridFlowShop, line_of
from gpusched.variants.hybrid.variant import with_line

FAMILIES = 3


def sample_hybrid(
    objective: str,
    jobs: int,
    widths: Sequence[int],
    *,
    decoder: str = PERMUTATION,
    setups: bool = False,
    downtime: bool = False,
    unit: int = 1,
    seed: int = 0,
) -> Problem:
    """A line with so many machines at each stage, on which some work is under way.

    Its numbers are small multiples of `unit`, so that there are ties, zero times, and work that ends just as
    a stop starts or that spans several.
    """
    machines, span = sum(widths), 4 * (jobs + len(widths))
    draw = np.random.default_rng([seed, jobs, *widths]).integers
    usable = draw(4, size=(jobs, machines)) > 0
    usable[range(jobs), draw(machines, size=jobs)] = True
    changes = draw(1, 6, (machines, FAMILIES, FAMILIES)) * (1 - np.eye(FAMILIES, dtype=int))
    starts = draw(0, span, (machines, span // 5))
    stops = np.dstack((starts, starts + draw(1, 4, starts.shape))) * unit
    shop = HybridFlowShop(
        np.where(usable, (draw(0, 9, usable.shape) * unit).astype(object), np.array(None)),
        np.repeat(np.arange(len(widths)), widths).tolist(),
        due=draw(-4, span, jobs) * unit,
        weights=draw(0, 10, jobs),
        release=draw(0, 2 * jobs, jobs) * unit,
        families=draw(FAMILIES, size=jobs).tolist() if setups else None,
        setups=changes * unit if setups else None,
        downtime=[own if machine % 3 != 2 else [] for machine, own in enumerate(stops)] if downtime else None,
    )
    line = line_of(shop)
    prepared = draw(NO_FAMILY, line.setups.shape[1], machines)
    line = replace(line, available=draw(0, 8, machines) * unit, prepared=prepared)
    problem = problem_of(with_line(ticks_of(shop), line), objective)
    return replace(problem, variant=problem.variant.with_decoder(decoder))
